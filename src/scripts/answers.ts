// What may come out of the sandbox. A script shares it with our own code, so nothing is trusted.
import { z } from 'zod';
import type { Fault } from '../algorithms/script';
import { STEP_LIMITS, type Step } from '../algorithms/step';
import { idSchema } from '../base/id';
import { oneLine, shorten } from '../base/words';
import { messageSchema } from '../trace/trace';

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

export const inspectionSchema = z.object({
  traits: z.unknown(),
  unknownHandlers: z.array(z.string()),
  handlers: z.array(z.string()),
});

const text = z.string().catch('');
const thrownSchema = z
  .object({ name: text, message: text, stack: text })
  .catch({ name: '', message: '', stack: '' });

/** Reads an error that was thrown inside. Its line is the innermost that is the script's own. */
export function faultOf(thrown: unknown): Fault {
  const { name: kind, message, stack } = thrownSchema.parse(thrown);
  const [, line] = new RegExp(`\\b${SCRIPT_FILE}:(\\d+)`).exec(stack) ?? [];
  const prefix = ['', 'Error', 'NoId', 'InternalError'].includes(kind) ? '' : `${kind}: `;
  return {
    cause: shorten(oneLine(prefix + message), 300),
    ...(line !== undefined && { line: Number(line) }),
    ...(kind === 'NoId' && { kind: 'no id' }),
  };
}
