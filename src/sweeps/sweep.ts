import { cross, mean } from 'd3-array';
import { z } from 'zod';
import { must, UserError, within } from '../base/errors';
import type { Id } from '../base/id';
import { Random } from '../base/random';
import { fields, numberBetween, oneOf, wholeNumber } from '../base/validate';
import { count } from '../base/words';
import { algorithmNamed } from '../catalogue/built-ins';
import type { Program } from '../runtime/program';
import { isElection } from '../runtime/semantics';
import { MOVING_MODELS } from '../scenario/mobility';
import { readScenario, type Scenario } from '../scenario/scenario';
import { SCENARIO_LIMITS, seedSchema, type ScenarioFile } from '../scenario/scenario-file';
import { rounded, type Metrics } from '../simulator/metrics';
import type { Simulated } from '../simulator/outcome';
import { simulate } from '../simulator/simulation';
import { predict } from '../simulator/theory';
import { dimensions } from '../topology/shapes';

export const ORDERS = ['best', 'worst', 'random'] as const;
export const STARTS = ['one', 'all'] as const;
export const MAX_SECONDS = 7200;
const MAX_POINTS = 100;

function listOf<Item extends z.ZodType>(item: Item) {
  return z
    .array(item)
    .min(1, { error: 'needs at least one value' })
    .max(MAX_POINTS, { error: `takes at most ${MAX_POINTS} values` });
}

const common = {
  algorithms: listOf(z.string()),
  /** Each point is the mean of this many seeds. */
  runs: wholeNumber(1, 1000).default(3),
  seed: seedSchema.default(1),
  budget: wholeNumber(1, SCENARIO_LIMITS.budget).optional(),
};

export const sizeSweepSchema = fields({
  ...common,
  sizes: listOf(wholeNumber(1, SCENARIO_LIMITS.nodes)).default([4, 8, 16, 32, 64]),
  orders: listOf(oneOf('order', ORDERS)).default(['random']),
  initiators: listOf(oneOf('choice of initiators', STARTS)).default(['all']),
  topology: z.string().optional(),
});

export const rangeSweepSchema = fields({
  ...common,
  ranges: listOf(numberBetween(0, 100_000)),
  model: oneOf('model', MOVING_MODELS).default('random-waypoint'),
  nodes: wholeNumber(1, SCENARIO_LIMITS.mobileNodes).default(20),
  field: numberBetween(1, 100_000).default(500),
  seconds: numberBetween(1, MAX_SECONDS).default(60),
});

export interface SizeRow {
  algorithm: string;
  order: (typeof ORDERS)[number];
  initiators: (typeof STARTS)[number];
  n: number;
  messages: number;
  time: number;
  theory: number | null;
  /** False if `theory` is only an upper bound. */
  exact: boolean | null;
}

export type RangeRow = { algorithm: string; model: string; n: number; range: number } & Metrics;

/** One point of a sweep. All points are validated before any is measured. */
export interface SweepPoint<Row> {
  label: string;
  measure(): Row;
}

function average(values: readonly (number | null | undefined)[]): number | null {
  const value = mean(values);
  return value === undefined ? null : rounded(value);
}

/** The worst case for Hirschberg-Sinclair: as many candidates as possible survive each round. */
function bitReversed(ids: readonly Id[]): Id[] {
  const bits = dimensions(ids.length);
  const rank = (at: number) =>
    parseInt(Array.from(at.toString(2).padStart(bits, '0')).reverse().join(''), 2);
  return ids.toSorted((a, b) => rank(a - 1) - rank(b - 1));
}

function arrange(
  row: Pick<SizeRow, 'algorithm' | 'order' | 'initiators' | 'n'>,
  seed: number,
): Pick<ScenarioFile, 'nodes' | 'initiators'> {
  const { algorithm, order, n } = row;
  const ids = Array.from({ length: n }, (_, at) => at + 1);
  const all = row.initiators === 'all';
  if (order === 'random')
    return { nodes: new Random(seed).shuffle(ids), initiators: all ? 'all' : 'random' };
  if (order === 'best') return { nodes: ids, initiators: all ? 'all' : [n] };
  const nodes = algorithm === 'hirschberg-sinclair' ? bitReversed(ids) : all ? ids.reverse() : ids;
  return { nodes, initiators: all ? 'all' : [1] };
}

function requireWithinBudget(scenario: Scenario): void {
  const { initiators, overlay, budget } = scenario;
  if (initiators === 'random') return;
  const theory = predict(scenario, initiators === 'all' ? overlay.order : initiators);
  if (!theory?.exact || theory.messages <= budget) return;
  throw new UserError(
    `it takes ${count(theory.messages, 'message')}, and the budget is ${count(budget, 'step')}`,
  );
}

function sweepPoint<Row>(
  label: string,
  { runs, seed }: { runs: number; seed: number },
  scripts: readonly Program[],
  file: (seed: number) => ScenarioFile,
  row: (results: (Simulated & { theory: ReturnType<typeof predict> })[]) => Row,
): SweepPoint<Row> {
  within(label, () => requireWithinBudget(readScenario(file(seed), scripts)));
  const runOnce = (run: number) => {
    const scenario = readScenario(file((seed + run) % 2 ** 32), scripts);
    const result = simulate(scenario);
    if (result.outcome.stopped)
      throw new UserError(`${label}: stopped, because ${result.outcome.stopped}`);
    return { ...result, theory: predict(scenario, result.initiators, result.requests) };
  };
  return { label, measure: () => row(Array.from({ length: runs }, (_, run) => runOnce(run))) };
}

/** Messages and time against the number of nodes. */
export function sizeSweep(
  sweep: z.infer<typeof sizeSweepSchema>,
  scripts: readonly Program[] = [],
): SweepPoint<SizeRow>[] {
  const { topology, budget } = sweep;
  const algorithms = sweep.algorithms.map((name) => algorithmNamed(name, scripts).name);
  const combinations = cross(cross(algorithms, sweep.orders), cross(sweep.initiators, sweep.sizes));
  return combinations.map(([[algorithm, order], [initiators, n]]) => {
    const point = { algorithm, order, initiators, n };
    // Every node gets one request, so that the sizes can be compared.
    const requests = isElection(algorithmNamed(algorithm, scripts)) ? undefined : n;
    return sweepPoint(
      `${algorithm} on ${count(n, 'node')}`,
      sweep,
      scripts,
      (seed) => ({ algorithm, topology, budget, seed, requests, ...arrange(point, seed) }),
      (results) => ({
        ...point,
        messages: must(average(results.map(({ outcome }) => outcome.messages))),
        time: must(average(results.map(({ outcome }) => outcome.time))),
        theory: average(results.map(({ theory }) => theory?.messages)),
        exact: results.some(({ theory }) => theory)
          ? results.every(({ theory }) => theory?.exact)
          : null,
      }),
    );
  });
}

/** The mobility metrics against the radio range. */
export function rangeSweep(
  sweep: z.infer<typeof rangeSweepSchema>,
  scripts: readonly Program[] = [],
): SweepPoint<RangeRow>[] {
  const { model, nodes, field: size, seconds, budget } = sweep;
  const algorithms = sweep.algorithms.map((name) => algorithmNamed(name, scripts).name);
  return cross(algorithms, sweep.ranges).map(([algorithm, range]) => {
    const point = { algorithm, model, n: nodes, range };
    const mobility = { model, size, range, durationMs: seconds * 1000 };
    return sweepPoint(
      `${algorithm} at a range of ${range} m`,
      sweep,
      scripts,
      (seed) => ({ algorithm, nodes, seed, budget, initiators: 'all', mobility }),
      (results) => {
        const of = (metric: keyof Metrics) =>
          average(results.map(({ outcome }) => outcome.metrics?.[metric]));
        return {
          ...point,
          instability: must(of('instability')),
          messagesPerSecond: must(of('messagesPerSecond')),
          messagesPerNodePerSecond: must(of('messagesPerNodePerSecond')),
          transmissionsPerSecond: must(of('transmissionsPerSecond')),
          pathToLeader: of('pathToLeader'),
          medianHops: of('medianHops'),
        };
      },
    );
  });
}
