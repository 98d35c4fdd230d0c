// A user's algorithm, as the pure code knows it.
import { z } from 'zod';
import { UserError } from '../base/errors';
import { oneOf } from '../base/validate';
import { canonical } from '../base/words';
import type { Algorithm } from '../sdk/api';
import type { Step, Turn } from './step';

export const MAX_SOURCE_LENGTH = 64 * 1024;
const MAX_PARAMS = 16;

/** What an algorithm says of itself. */
export type Traits = Pick<
  Algorithm,
  'name' | 'overlay' | 'elects' | 'dynamic' | 'starts' | 'params'
>;

export const sourceSchema = z
  .string({ error: 'must be text' })
  .max(MAX_SOURCE_LENGTH, { error: `must have at most ${MAX_SOURCE_LENGTH} characters` });

const error = 'must be a word of at most 64 letters, digits and dashes, such as "my-ring"';
export const scriptNameSchema = z
  .string({ error })
  .transform(canonical)
  .pipe(
    z
      .string()
      .regex(/^[\p{L}\d][\p{L}\p{M}\d-]*$/u, { error })
      .max(64, { error })
      // Names are keys of plain objects, which all have a "constructor".
      .refine((name) => !(name in {}), { error }),
  );

export const traitsSchema = z.object({
  name: scriptNameSchema,
  overlay: oneOf('overlay', ['ring', 'tree', 'complete', 'hypercube', 'mesh', 'any']),
  elects: oneOf('winner', ['highest', 'lowest', 'central', 'any']).optional(),
  dynamic: z.boolean({ error: 'must be true or false' }).optional(),
  starts: z.literal('all', { error: "must be 'all', or be left out" }).optional(),
  params: z
    .record(z.string().max(64), z.number({ error: 'must be a number' }), {
      error: 'must give numbers by name',
    })
    .refine((params) => Object.keys(params).length <= MAX_PARAMS, {
      error: `may have at most ${MAX_PARAMS} numbers`,
    })
    .optional(),
});

export const scriptSchema = traitsSchema.extend({ source: sourceSchema });

/** A script that has been read, and is known by its source. */
export type Script = Traits & { source: string };

/** Something that a script did wrong, or that is wrong with its text. */
export interface ScriptFailure {
  cause: string;
  line?: number;
  /** `limit` is one of time or memory, which is costly to meet again. */
  kind?: 'limit' | 'no id';
}

export class ScriptError extends UserError {
  constructor(readonly fault: ScriptFailure) {
    super(fault.line === undefined ? fault.cause : `line ${fault.line}: ${fault.cause}`);
  }
}

/** A script in a sandbox on this thread. A fault is thrown as a `ScriptError`. */
export interface Sandboxed extends Script {
  /** Each node has its own copy of the script's variables, made anew with its state. */
  step(turn: Turn): Step;
  /** The same turn on a new copy, which remembers nothing but what the turn says. */
  stepAfresh(turn: Turn): Step;
  /** How much the latest step computed, in tens of thousands of calls and turns of a loop. */
  exertion(): number;
  /** Frees every node's copy. */
  forget(): void;
}

/** Runs scripts on another thread, so that none can delay a heartbeat. */
export interface ScriptHost {
  /** Gets ready, since a first step would otherwise take long. */
  prepare(): void;
  /** Calls back once, and never at once. */
  step(source: string, turn: Turn, done: (result: Step | ScriptFailure) => void): void;
}
