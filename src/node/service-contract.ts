// The part of the contract that belongs to the board and the post office.
import { z } from 'zod';
import type { Id } from '../base/id';
import { wholeNumber } from '../base/validate';
import { personSchema, requestIdSchema, textSchema } from '../protocol/records';
import type { BoardEntry } from '../services/board';
import type { ShownPost } from '../services/post-office';
import { command } from './command';

const write = {
  requestId: requestIdSchema.optional(),
  /** The snapshot's `labKey`. If the PC has changed lab since, the write is refused. */
  labKey: z.string().max(64).optional(),
};

export const SERVICE_COMMANDS = [
  command('board', { last: wholeNumber(1, 1_000_000).optional() }),
  command('add-entry', { text: textSchema, ...write }),
  command('send-post', { from: personSchema, to: personSchema, text: textSchema, ...write }),
  command('receive-post', { to: personSchema, ...write }),
] as const;

export type ServiceCommand = z.infer<(typeof SERVICE_COMMANDS)[number]>;

export function isServiceCommand(given: { type: string }): given is ServiceCommand {
  return SERVICE_COMMANDS.some(({ shape }) => shape.type.value === given.type);
}

export interface ServiceResults {
  board: BoardEntry[];
  'add-entry': BoardEntry;
  'send-post': ShownPost;
  'receive-post': ShownPost | null;
}

export type ServiceEvent =
  | { event: 'accepted'; id: string; text: string }
  | { event: 'board'; entries: BoardEntry[] }
  | { event: 'posted' | 'received'; post: ShownPost | null };

export interface ServiceSnapshot {
  /** `sum` changes with the entries. The unplaced ones wait for a leader. */
  board: { sum: number; unplaced: number };
  token: { holder: Id | null; ring: Id[] };
}
