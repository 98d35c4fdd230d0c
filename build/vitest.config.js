import { defineConfig } from 'vitest/config';
import { alias, root } from './paths.js';

const USUAL = [
  {
    name: 'pure',
    include: ['test/{unit,simulation}/**/*.test.ts'],
    maxWorkers: '100%',
    sequence: { groupOrder: 1 },
  },
  // These mostly wait. They begin when the cores are free, because they compete for the clock.
  {
    name: 'processes',
    include: ['test/{e2e/cli,e2e/lan,e2e/window,golden}/**/*.test.ts'],
    maxWorkers: 2,
    sequence: { groupOrder: 2 },
  },
  // These build and pack the program that the others run.
  {
    name: 'package',
    include: ['test/e2e/package/*.test.ts'],
    fileParallelism: false,
    sequence: { groupOrder: 3 },
  },
];

/** The long searches, and the tests that try only some of their cases in a usual run. */
const SOAK = {
  name: 'soak',
  include: ['test/soak/*.test.ts', 'test/simulation/**/{convergence,promises}.test.ts'],
  maxWorkers: '100%',
  testTimeout: 3_600_000,
};

export default defineConfig({
  root,
  resolve: { alias },
  test: {
    testTimeout: 120_000,
    hookTimeout: 120_000,
    expect: { poll: { timeout: 20_000, interval: 20 } },
    projects: (process.env.SOAK ? [SOAK] : USUAL).map((test) => ({ extends: true, test })),
  },
});
