// What may come out of the sandbox. A script shares it with our own code, so nothing is trusted.
import { distance } from 'fastest-levenshtein';
import { z } from 'zod';
import { UserError } from '../../base/errors';
import { idSchema } from '../../base/id';
import { validate } from '../../base/validate';
import { oneLine, shorten, unknown } from '../../base/words';
import { traitsSchema, type ScriptFailure, type Traits } from '../../runtime/script';
import { STEP_LIMITS, type Step } from '../../runtime/step';
import { messageSchema } from '../../trace/trace';

export const SCRIPT_FILE = 'script';

function jsonOf(schema: z.ZodType, limit: number) {
  return z
    .string()
    .max(limit)
    .refine((json) => schema.safeParse(JSON.parse(json)).success);
}

const name = z.string().max(STEP_LIMITS.name);

export const stepSchema: z.ZodType<Step> = z.object({
  memory: z.object({ state: jsonOf(z.unknown(), STEP_LIMITS.state), draws: z.int().min(0) }),
  messages: z.array(jsonOf(messageSchema, STEP_LIMITS.message)),
  actions: z
    .array(
      z.discriminatedUnion('kind', [
        z.object({
          kind: z.literal('send'),
          to: idSchema,
          route: z.enum(['link', 'direct', 'reply']),
          message: z.int().min(0),
        }),
        z.object({ kind: z.enum(['decide', 'mark']), id: idSchema }),
        z.object({ kind: z.literal('log'), text: z.string().max(STEP_LIMITS.log) }),
        z.object({ kind: z.literal('timer'), name, ms: z.number().min(0).nullable() }),
      ]),
    )
    .max(STEP_LIMITS.actions),
});

const inspectionSchema = z.object({
  traits: z.unknown(),
  fields: z.array(z.string()),
  handlers: z.array(z.string()),
});

/** Without one of these less is checked, so a slip of the pen must not pass for leaving it out. */
const PROMISES = ['elects', 'dynamic'];

/** Reads what a script says of itself. */
export function traitsOf(inspection: unknown): Traits {
  const { traits, fields, handlers } = validate(inspectionSchema, inspection);
  for (const field of fields) {
    if (/^on[A-Z]/.test(field) && !handlers.includes(field))
      throw new UserError(unknown('handler', field, handlers));
    if (PROMISES.some((name) => !fields.includes(name) && distance(name, field) === 1))
      throw new UserError(unknown('field', field, PROMISES));
  }
  return validate(traitsSchema, traits);
}

/** What to do about the errors that habits from elsewhere lead to. */
const HINTS: [RegExp, string][] = [
  [/'set(Timeout|Interval)' is not defined/, 'use node.setTimer'],
  [/not extensible/, 'node and the built-in objects are frozen, so keep it in node.state'],
];

const text = z.string().catch('');
const thrownSchema = z
  .object({ name: text, message: text, stack: text })
  .catch({ name: '', message: '', stack: '' });

/** Reads an error that was thrown inside. Its line is the innermost that is the script's own. */
export function faultOf(thrown: unknown): ScriptFailure {
  const { name: kind, message, stack } = thrownSchema.parse(thrown);
  const [, line] = new RegExp(`\\b${SCRIPT_FILE}:(\\d+)`).exec(stack) ?? [];
  const prefix = ['', 'Error', 'NoId', 'InternalError'].includes(kind) ? '' : `${kind}: `;
  const hints = HINTS.filter(([sign]) => sign.test(message)).map(([, hint]) => hint);
  return {
    cause: [shorten(oneLine(prefix + message), 300), ...hints].join('; '),
    ...(line !== undefined && { line: Number(line) }),
    ...(kind === 'NoId' && { kind: 'no id' }),
  };
}
