import { beforeEach } from 'vitest';
import { NOT_LINUX } from './machine.js';

/** Skips a file's tests with the reason, if there is one. In CI they fail instead. */
export function needs(whyNot) {
  beforeEach(({ skip }) => {
    if (whyNot && whyNot !== NOT_LINUX && process.env.CI === 'true')
      throw new Error(`CI must run this test, but ${whyNot}`);
    if (whyNot) skip(whyNot);
  });
}
