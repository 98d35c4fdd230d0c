// The tasks that a job can run. They are the same in the command line, the window's worker and a
// script's thread.
import { z } from 'zod';
import { UserError } from '../base/errors';
import { fields, numberBetween, validate } from '../base/validate';
import { count, duration } from '../base/words';
import { algorithmNamed } from '../catalogue/built-ins';
import { problemNamed } from '../catalogue/problems';
import { check } from '../checker/check';
import type { Program } from '../runtime/program';
import { ScriptError, sourceSchema, traitsSchema } from '../runtime/script';
import { problemOf } from '../runtime/semantics';
import { readScenario, solving } from '../scenario/scenario';
import { scenarioFileSchema, seedSchema } from '../scenario/scenario-file';
import type { Problem } from '../sdk/problem';
import { replay } from '../simulator/replay';
import { simulate } from '../simulator/simulation';
import { predict } from '../simulator/theory';
import {
  rangeSweep,
  rangeSweepSchema,
  sizeSweep,
  sizeSweepSchema,
  type SweepPoint,
} from '../sweeps/sweep';

export interface JobContext {
  open(source: string): Promise<Program>;
  openProblem(source: string): Promise<Problem>;
  progress(text: string): void;
  now(): number;
}

/** A built-in's name, or a script's text with a label for error messages. */
const referenceSchema = z.union([
  z.string(),
  z.object({ label: z.string(), source: sourceSchema }),
]);
export type Reference = z.infer<typeof referenceSchema>;

export const checkOptionsSchema = fields({
  seed: seedSchema.default(1),
  effort: numberBetween(0.01, 20).default(1),
  /** In seconds. */
  timeout: numberBetween(0, 86_400).optional(),
});

/** The usual timeout, for each unit of effort above 1. */
const TIMEOUT_SECONDS = 120;

const sweepSchema = z.looseObject({ algorithms: z.array(referenceSchema).max(100) });

export const INPUTS = {
  read: z.object({ source: sourceSchema }),
  problem: z.object({ problem: referenceSchema }),
  /** `budget` is an upper limit on the scenario's own budget. */
  simulate: z.object({ file: z.unknown(), trace: z.boolean(), budget: z.int().optional() }),
  sizes: sweepSchema,
  ranges: sweepSchema,
  check: checkOptionsSchema.extend({
    algorithm: referenceSchema,
    problem: referenceSchema.optional(),
  }),
};

export type Task = keyof typeof INPUTS;
export type InputOf<T extends Task> = z.input<(typeof INPUTS)[T]>;
type Parsed<T extends Task> = z.output<(typeof INPUTS)[T]>;

function labelled<T>(label: string, opening: Promise<T>): Promise<T> {
  return opening.catch((error: unknown) => {
    throw error instanceof ScriptError ? new UserError(`${label}: ${error.message}`) : error;
  });
}

async function programOf(reference: Reference, context: JobContext): Promise<Program> {
  if (typeof reference === 'string') return algorithmNamed<Program>(reference);
  return labelled(reference.label, context.open(reference.source));
}

async function problemFrom(reference: Reference, context: JobContext): Promise<Problem> {
  if (typeof reference === 'string') return problemNamed(reference);
  return labelled(reference.label, context.openProblem(reference.source));
}

async function* measure<Sweep, Row>(
  input: Parsed<'sizes'>,
  context: JobContext,
  schema: z.ZodType<Sweep>,
  pointsOf: (sweep: Sweep, scripts: Program[]) => SweepPoint<Row>[],
) {
  const programs: Program[] = [];
  for (const reference of input.algorithms) programs.push(await programOf(reference, context));
  const algorithms = programs.map(({ name }) => name);
  const duplicate = programs.find((one) =>
    programs.some((other) => other !== one && other.name === one.name),
  );
  if (duplicate)
    throw new UserError(`two of the algorithms are named ${duplicate.name}; rename one`);
  const points = pointsOf(validate(schema, { ...input, algorithms }), programs);
  for (const [done, point] of points.entries()) {
    context.progress(`${done + 1} of ${points.length}: ${point.label}`);
    yield { row: point.measure(), total: points.length };
  }
}

/** Each task yields its results as it gets them. */
export const TASKS = {
  async *read({ source }: Parsed<'read'>, context: JobContext) {
    try {
      yield { script: { ...traitsSchema.parse(await context.open(source)), source } };
    } catch (error) {
      if (!(error instanceof ScriptError)) throw error;
      yield { fault: error.failure };
    }
  },

  async *problem({ problem }: Parsed<'problem'>, context: JobContext) {
    const { name, properties } = await problemFrom(problem, context);
    yield { name, properties };
  },

  async *simulate(input: Parsed<'simulate'>, context: JobContext) {
    const { trace, budget = Infinity } = input;
    const file = validate(scenarioFileSchema, input.file);
    const { algorithm: label, source } = file;
    const scripts = source === undefined ? [] : [await programOf({ label, source }, context)];
    const { problem: problemLabel = 'the problem', problemSource } = file;
    const problem =
      problemSource === undefined
        ? undefined
        : await problemFrom({ label: problemLabel, source: problemSource }, context);
    const scenario = readScenario(
      { ...file, algorithm: scripts[0]?.name ?? label },
      scripts,
      problem,
    );
    const { algorithm, overlay, mobility, schedule } = scenario;
    const progress = ({ now, messages }: { now: number; messages: number }) =>
      context.progress(`${count(messages, 'message')} after ${duration(now)} of virtual time`);
    const result = schedule
      ? replay(scenario)
      : simulate({ ...scenario, budget: Math.min(scenario.budget, budget) }, { trace, progress });
    yield {
      ...result,
      trace: result.trace && { ...result.trace, scenario: file },
      theory: predict(scenario, result.initiators),
      about: {
        algorithm: algorithm.name,
        problem: scenario.problem.name,
        scheduled: schedule !== null,
        nodes: overlay.order.length,
        topology: mobility?.model ?? overlay.kind,
      },
    };
  },

  sizes: (input: Parsed<'sizes'>, context: JobContext) =>
    measure(input, context, sizeSweepSchema, sizeSweep),
  ranges: (input: Parsed<'ranges'>, context: JobContext) =>
    measure(input, context, rangeSweepSchema, rangeSweep),

  async *check(input: Parsed<'check'>, context: JobContext) {
    const { algorithm, seed, effort, timeout = TIMEOUT_SECONDS * Math.max(1, effort) } = input;
    const named = await programOf(algorithm, context);
    const problem = await problemFrom(input.problem ?? problemOf(named), context);
    const program = solving(problem, named);
    const deadline = context.now() + timeout * 1000;
    const progress = (doing: string) => {
      context.progress(`${program.name}: ${doing}`);
      return context.now() < deadline;
    };
    yield check(program, problem, { seed, effort, progress });
  },
};

export type YieldOf<T extends Task> =
  ReturnType<(typeof TASKS)[T]> extends AsyncGenerator<infer Result> ? Result : never;
