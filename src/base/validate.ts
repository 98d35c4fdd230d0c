import { z } from 'zod';
import { UserError } from './errors';
import { unknown } from './words';

/** An object schema that rejects unknown fields, and suggests the nearest known one. */
export function fields<Shape extends z.ZodRawShape>(shape: Shape) {
  return z.strictObject(shape, {
    error: (issue) =>
      issue.code === 'unrecognized_keys'
        ? unknown('field', issue.keys[0] ?? '', Object.keys(shape))
        : 'must be an object, as in {"field": value}',
  });
}

export function oneOf<const Names extends readonly string[]>(what: string, names: Names) {
  return z.enum(names, { error: ({ input }) => unknown(what, String(input), names) });
}

export function wholeNumber(min: number, max: number) {
  const error = `must be a whole number from ${min} to ${max}`;
  return z.int({ error, abort: true }).min(min, { error }).max(max, { error });
}

export function numberBetween(min: number, max: number) {
  const error = `must be a number from ${min} to ${max}`;
  return z.number({ error }).min(min, { error }).max(max, { error });
}

/**
 * Makes a list or a record stop at its first bad item. Zod would report every bad item, and in a
 * large file those reports take gigabytes.
 */
export function failFast<Schema extends z.ZodArray | z.ZodRecord>(schema: Schema) {
  const upToFirstBad = (input: unknown): unknown => {
    if (schema instanceof z.ZodArray) {
      if (!Array.isArray(input)) return input;
      const at = input.findIndex((item) => !z.validate(schema.element, item));
      return at < 0 ? input : input.slice(0, at + 1);
    }
    if (!z.core.util.isPlainObject(input)) return input;
    const key = Object.keys(input).find((name) => !z.validate(schema.valueType, input[name]));
    return key === undefined ? input : { [key]: input[key] };
  };
  return z.preprocess<unknown, Schema, z.input<Schema>>(upToFirstBad, schema);
}

/** For a union, reports an alternative that failed on an inner field: the user likely meant it. */
function explain(issue: z.core.$ZodIssue): { path: PropertyKey[]; message: string } {
  if (issue.code !== 'invalid_union') return issue;
  const inner = issue.errors.flat().find((candidate) => candidate.path.length > 0);
  if (!inner) return issue;
  const { path, message } = explain(inner);
  return { path: [...issue.path, ...path], message };
}

/** An error in one field of the input. */
export class BadField extends UserError {
  constructor(
    readonly path: readonly PropertyKey[],
    cause: string,
    /** The unknown field in the object at `path`, if that is the error. */
    readonly unknownField?: string,
  ) {
    super(path.length > 0 ? `${z.core.toDotPath(path)}: ${cause}` : cause);
  }
}

/** Validates a user's input. The error names the field and the cause. */
export function validate<T>(schema: z.ZodType<T>, input: unknown): T {
  const result = schema.safeParse(input);
  if (result.success) return result.data;
  // A misspelt field also shows as a missing one; the misspelling is the better clue.
  const { issues } = result.error;
  const issue = issues.find(({ code }) => code === 'unrecognized_keys') ?? issues[0];
  const { path, message } = issue ? explain(issue) : { path: [], message: 'is not valid' };
  const unknownField = issue?.code === 'unrecognized_keys' ? issue.keys[0] : undefined;
  throw new BadField(path, message, unknownField);
}
