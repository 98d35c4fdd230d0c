import { defineConfig } from 'vitest/config';
import { alias, root } from './paths.js';

const USUAL = [
  {
    name: 'pure',
    include: ['test/{unit,simulation}/**/*.test.ts'],
    maxWorkers: '100%',
    sequence: { groupOrder: 1 },
  },
  // Tests that start processes compete for the clock, so they run last, one file at a time.
  {
    name: 'processes',
    include: ['test/{e2e,golden}/**/*.test.ts'],
    fileParallelism: false,
    sequence: { groupOrder: 2 },
  },
];

/** The long searches, and the tests that try only some of their cases in a usual run. */
const SOAK = {
  name: 'soak',
  include: [
    'test/soak/*.test.ts',
    'test/simulation/**/{checker,convergence,course,firewalls,promises,properties}.test.ts',
  ],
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
