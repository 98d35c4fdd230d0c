// Work that takes long: the same in the command line, in the window's worker and in a script's thread.
import { z } from 'zod';
import { UserError } from '../base/errors';
import { fields, numberBetween, validate } from '../base/validate';
import { count, duration } from '../base/words';
import { algorithmNamed } from '../catalogue/built-ins';
import { check } from '../checker/check';
import type { Report } from '../checker/report';
import type { Program } from '../runtime/program';
import { ScriptError, sourceSchema, traitsSchema } from '../runtime/script';
import { readScenario } from '../scenario/scenario';
import { scenarioFileSchema, seedSchema } from '../scenario/scenario-file';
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
  progress(text: string): void;
  now(): number;
}

/** A built-in's name, or a script with what to call it until it has been read. */
const referenceSchema = z.union([
  z.string(),
  z.object({ label: z.string(), source: sourceSchema }),
]);
export type Reference = z.infer<typeof referenceSchema>;

export const checkOptionsSchema = fields({
  seed: seedSchema.default(1),
  effort: numberBetween(0.01, 20).default(1),
  /** In seconds. */
  timeout: numberBetween(0, 86_400).default(120),
});

const sweepSchema = z.looseObject({ algorithms: z.array(referenceSchema).max(100) });

export const INPUTS = {
  read: z.object({ source: sourceSchema }),
  /** `budget` is a ceiling on the scenario's own. */
  simulate: z.object({ file: z.unknown(), trace: z.boolean(), budget: z.int().optional() }),
  sizes: sweepSchema,
  ranges: sweepSchema,
  check: checkOptionsSchema.extend({ algorithm: referenceSchema }),
};

export type Task = keyof typeof INPUTS;
export type InputOf<T extends Task> = z.input<(typeof INPUTS)[T]>;
type Given<T extends Task> = z.output<(typeof INPUTS)[T]>;

async function programOf(reference: Reference, workshop: JobContext): Promise<Program> {
  if (typeof reference === 'string') return algorithmNamed<Program>(reference);
  return workshop.open(reference.source).catch((error: unknown) => {
    throw error instanceof ScriptError
      ? new UserError(`${reference.label}: ${error.message}`)
      : error;
  });
}

async function* measure<Sweep, Row>(
  given: Given<'sizes'>,
  workshop: JobContext,
  schema: z.ZodType<Sweep>,
  jobsOf: (sweep: Sweep, scripts: Program[]) => SweepPoint<Row>[],
) {
  const programs: Program[] = [];
  for (const reference of given.algorithms) programs.push(await programOf(reference, workshop));
  const algorithms = programs.map(({ name }) => name);
  const twin = programs.find((one) =>
    programs.some((other) => other !== one && other.name === one.name),
  );
  if (twin) throw new UserError(`two of the algorithms are named ${twin.name}; rename one`);
  const jobs = jobsOf(validate(schema, { ...given, algorithms }), programs);
  for (const [done, job] of jobs.entries()) {
    workshop.progress(`${done + 1} of ${jobs.length}: ${job.label}`);
    yield { row: job.measure(), total: jobs.length };
  }
}

/** Each task yields its results as it gets them. */
export const TASKS = {
  async *read({ source }: Given<'read'>, workshop: JobContext) {
    try {
      yield { script: { ...traitsSchema.parse(await workshop.open(source)), source } };
    } catch (error) {
      if (!(error instanceof ScriptError)) throw error;
      yield { fault: error.failure };
    }
  },

  async *simulate(
    { file: written, trace, budget = Infinity }: Given<'simulate'>,
    workshop: JobContext,
  ) {
    const file = validate(scenarioFileSchema, written);
    const { algorithm: label, source } = file;
    const scripts = source === undefined ? [] : [await programOf({ label, source }, workshop)];
    const scenario = readScenario({ ...file, algorithm: scripts[0]?.name ?? label }, scripts);
    const { algorithm, overlay, mobility, schedule } = scenario;
    const progress = ({ now, messages }: { now: number; messages: number }) =>
      workshop.progress(`${count(messages, 'message')} after ${duration(now)} of virtual time`);
    const result = schedule
      ? replay(scenario)
      : simulate({ ...scenario, budget: Math.min(scenario.budget, budget) }, { trace, progress });
    yield {
      ...result,
      theory: predict(scenario, result.initiators),
      about: {
        algorithm: algorithm.name,
        nodes: overlay.order.length,
        ground: mobility?.model ?? overlay.kind,
      },
    };
  },

  sizes: (given: Given<'sizes'>, workshop: JobContext) =>
    measure(given, workshop, sizeSweepSchema, sizeSweep),
  ranges: (given: Given<'ranges'>, workshop: JobContext) =>
    measure(given, workshop, rangeSweepSchema, rangeSweep),

  async *check(
    { algorithm, seed, effort, timeout }: Given<'check'>,
    workshop: JobContext,
  ): AsyncGenerator<Report> {
    const program = await programOf(algorithm, workshop);
    const deadline = workshop.now() + timeout * 1000;
    const progress = (doing: string) => {
      workshop.progress(`${program.name}: ${doing}`);
      return workshop.now() < deadline;
    };
    yield check(program, { seed, effort, progress });
  },
};

export type YieldOf<T extends Task> =
  ReturnType<(typeof TASKS)[T]> extends AsyncGenerator<infer Result> ? Result : never;
