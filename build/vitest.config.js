import { defineConfig } from 'vitest/config';
import { alias, root } from './paths.js';

/** Tests that start processes compete for the clock, so they run last, one file at a time. */
const WITH_PROCESSES = ['test/{e2e,golden}/**/*.test.ts'];

export default defineConfig({
  root,
  resolve: { alias },
  test: {
    testTimeout: 120_000,
    hookTimeout: 120_000,
    expect: { poll: { timeout: 20_000, interval: 20 } },
    projects: [
      {
        extends: true,
        test: {
          name: 'pure',
          include: ['test/**/*.test.ts'],
          exclude: WITH_PROCESSES,
          maxWorkers: '100%',
          sequence: { groupOrder: 1 },
        },
      },
      {
        extends: true,
        test: {
          name: 'processes',
          include: WITH_PROCESSES,
          fileParallelism: false,
          sequence: { groupOrder: 2 },
        },
      },
    ],
  },
});
