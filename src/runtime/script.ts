// A script is a user's algorithm. Outside its sandbox it is only a text and what that declares.
import { z } from 'zod';
import { UserError } from '../base/errors';
import { oneOf } from '../base/validate';
import { canonical } from '../base/words';
import type { Traits } from '../sdk/traits';

export const MAX_SOURCE_LENGTH = 64 * 1024;
const MAX_PARAMS = 16;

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

/** A script that has been loaded once, to read its traits. */
export type Script = Traits & { source: string };

/** Something that a script did wrong, or that is wrong with its text. */
export interface ScriptFailure {
  cause: string;
  line?: number;
  /** `limit` is a limit of time or memory, which is costly to reach again. */
  kind?: 'limit' | 'allowance' | 'bad decision';
}

export class ScriptError extends UserError {
  constructor(readonly failure: ScriptFailure) {
    super(failure.line === undefined ? failure.cause : `line ${failure.line}: ${failure.cause}`);
  }
}
