import { range } from 'd3-array';
import { describe, expect, it } from 'vitest';
import { ALGORITHM_NAMES } from '../../src/catalogue/built-ins';
import { COURSE_MISTAKES, isDeep } from '../support/course-mistakes';
import { expectSmallFailure } from '../support/expect-mistake';
import { RIGHT_SCRIPTS } from '../support/sources';
import { checkScript, perform } from '../support/tasks';

describe.each(range(1, 21))('with the seed %i', (seed) => {
  const options = { seed, effort: 0.05 };

  it.each(ALGORITHM_NAMES)('%s passes', async (algorithm) => {
    expect(await perform('check', { algorithm, ...options })).toMatchObject({ verdict: 'passed' });
  });

  it('a FIFO broadcast passes', async () => {
    expect(await checkScript(RIGHT_SCRIPTS.fifo, options)).toMatchObject({ verdict: 'passed' });
  });
});

it.each(COURSE_MISTAKES.filter(isDeep))('$algorithm fails if it $name', async (mistake) => {
  await expectSmallFailure(mistake, 1);
});
