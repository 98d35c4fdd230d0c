// What the window has done in a worker, so that a long simulation never freezes it.
import { validate } from '../../src/base/validate';
import type { ScenarioFile } from '../../src/sim/scenario-file';
import { readScenario } from '../../src/sim/scenario';
import { simulate, type Outcome } from '../../src/sim/simulation';
import {
  rangeSweep,
  rangeSweepSchema,
  sizeSweep,
  sizeSweepSchema,
  type Job,
} from '../../src/sim/sweep';
import { predict, type Prediction } from '../../src/sim/theory';
import type { Trace } from '../../src/trace/trace';
import { must } from '../../src/base/errors';

/** A trace holds no more than this many steps anyway. */
const WINDOW_BUDGET = 200_000;

export interface Measured<Row> {
  row: Row;
  total: number;
}

function* measure<Row>(jobs: Job<Row>[]): Generator<Measured<Row>> {
  for (const job of jobs) yield { row: job.measure(), total: jobs.length };
}

/** Each task yields its results as it gets them. */
export const TASKS = {
  *simulate(
    file: ScenarioFile,
  ): Generator<{ outcome: Outcome; trace: Trace; theory: Prediction | null }> {
    const scenario = readScenario(file);
    const { outcome, trace, initiators } = simulate(
      { ...scenario, budget: Math.min(scenario.budget, WINDOW_BUDGET) },
      { trace: true },
    );
    yield { outcome, trace: must(trace), theory: predict(scenario, initiators) };
  },
  sizes: (sweep: unknown) => measure(sizeSweep(validate(sizeSweepSchema, sweep))),
  ranges: (sweep: unknown) => measure(rangeSweep(validate(rangeSweepSchema, sweep))),
};

export type Task = keyof typeof TASKS;
export type InputOf<T extends Task> = Parameters<(typeof TASKS)[T]>[0];
export type YieldOf<T extends Task> =
  ReturnType<(typeof TASKS)[T]> extends Generator<infer Result> ? Result : never;

export type Report =
  { type: 'result'; result: unknown } | { type: 'done' } | { type: 'failed'; message: string };
