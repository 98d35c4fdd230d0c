import { z } from 'zod';
import { UserError } from '../base/errors';
import { idSchema, type Id } from '../base/id';
import { failFast, fields } from '../base/validate';
import { semanticsOf } from '../runtime/semantics';
import type { Traits } from '../sdk/traits';
import type { Overlay } from '../topology/overlay';

const MAX_MOVES = 100_000;

/** A run by schedule keeps a queue for each pair of nodes. */
export const MAX_SCHEDULED_NODES = 30;

export const pairSchema = z.tuple([idSchema, idSchema], {
  error: 'must be a pair of ids, such as [1, 2]',
});
export const idsSchema = failFast(z.array(idSchema, { error: 'must be a list of ids' }));
export const sidesSchema = failFast(
  z.array(idsSchema, { error: 'must be lists of ids, such as [[1, 2], [3]]' }),
);

const moveSchema = fields({
  start: idSchema,
  /** The oldest message from the first node reaches the second. */
  deliver: pairSchema,
  /** The second node notices that the first has gone down or come up. */
  notice: pairSchema,
  timer: z.tuple([idSchema, z.string()], { error: 'must be [id, "name"]' }),
  crash: idSchema,
  restart: idSchema,
  cut: pairSchema,
  link: pairSchema,
  partition: sidesSchema,
  heal: z.literal(true, { error: 'must be true' }),
})
  .partial()
  .refine((move) => Object.keys(move).length === 1, { error: 'must have exactly one field' });

/** One step of a run whose order is written out. */
export type Move = z.infer<typeof moveSchema>;

export const scheduleSchema = failFast(
  z
    .array(moveSchema, { error: 'must be a list of steps' })
    .max(MAX_MOVES, { error: `may have at most ${MAX_MOVES} steps` }),
);

export function isFault({ crash, restart, cut, link, partition, heal }: Move): boolean {
  return (crash ?? restart ?? cut ?? link ?? partition ?? heal) !== undefined;
}

export function nodesIn(move: Move): Id[] {
  return Object.values(move)
    .flat(2)
    .filter((value) => typeof value === 'number');
}

export function checkSchedule(
  schedule: readonly Move[],
  scenario: {
    overlay: Overlay;
    events: unknown[];
    mobility: unknown;
    algorithm: Traits;
  },
): void {
  const { overlay, events, mobility, algorithm } = scenario;
  if (events.length > 0 || mobility)
    throw new UserError('schedule: it takes the place of events and mobility');
  if (overlay.order.length > MAX_SCHEDULED_NODES)
    throw new UserError(`schedule: it can order at most ${MAX_SCHEDULED_NODES} nodes`);
  for (const [index, move] of schedule.entries()) {
    const unknownId = nodesIn(move).find((id) => !overlay.order.includes(id));
    if (unknownId !== undefined)
      throw new UserError(`schedule[${index}]: there is no node ${unknownId}`);
    if (isFault(move) && !semanticsOf(algorithm).survivesFaults)
      throw new UserError(`schedule[${index}]: only a dynamic algorithm is given faults`);
  }
}
