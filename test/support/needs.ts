import { beforeEach } from 'vitest';

/** Skips a file's tests with the reason, if there is one. In CI they fail instead. */
export function needs(whyNot) {
  beforeEach(({ skip }) => {
    if (whyNot && process.env.CI === 'true')
      throw new Error(`CI must run this test, but ${whyNot}`);
    if (whyNot) skip(whyNot);
  });
}
