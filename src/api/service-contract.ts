// The part of the contract that belongs to the board and the post office.
import { z } from 'zod';
import type { Id } from '../base/id';
import { wholeNumber } from '../base/validate';
import { PAGE_SIZE } from '../protocol/limits';
import { personSchema, recordIdSchema, requestIdSchema, textSchema } from '../protocol/records';
import type { BoardEntry, BoardPage } from '../services/board';
import type { Page } from '../services/page';
import type { ShownPost } from '../services/post-office';
import { command } from './command';

/** The snapshot's `labKey`. If the PC has changed lab since, the write is refused. */
const labKey = z.string().max(64).optional();
const write = { requestId: requestIdSchema.optional(), labKey };
const position = wholeNumber(1, 1_000_000).optional();

export const SERVICE_COMMANDS = [
  command('board', { last: position }),
  command('board-page', { until: position }),
  command('add-entry', { text: textSchema, ...write }),
  command('send-post', { from: personSchema, to: personSchema, text: textSchema, ...write }),
  command('receive-post', { to: personSchema, ...write }),
  command('received-posts', { to: personSchema, until: position }),
  command('clear-posts', {
    to: personSchema,
    ids: z
      .array(recordIdSchema, { error: 'must be a list of ids' })
      .max(PAGE_SIZE, { error: `must have at most ${PAGE_SIZE} ids` }),
    labKey,
  }),
] as const;

export type ServiceCommand = z.infer<(typeof SERVICE_COMMANDS)[number]>;

export function isServiceCommand(given: { type: string }): given is ServiceCommand {
  return SERVICE_COMMANDS.some(({ shape }) => shape.type.value === given.type);
}

export interface ServiceResults {
  board: BoardEntry[];
  'board-page': BoardPage;
  'add-entry': BoardEntry;
  'send-post': ShownPost;
  'receive-post': ShownPost | null;
  'received-posts': Page<ShownPost>;
  'clear-posts': undefined;
}

export type ServiceEvent =
  | { event: 'accepted'; id: string; text: string }
  | { event: 'board'; entries: BoardEntry[]; waiting: BoardEntry[] }
  | { event: 'posted' | 'received'; post: ShownPost | null };

export interface ServiceSnapshot {
  /** `sum` is a checksum of the entries. `unplaced` counts those that wait for a leader. */
  board: { sum: number; unplaced: number };
  /** `sum` is a checksum of the posts and the receipts. */
  posts: { sum: number };
  token: { holder: Id | null; ring: Id[] };
}

/** What a page watches, to know which lab it writes to and when to read its lists again. */
export interface ServiceState extends Pick<ServiceSnapshot, 'board' | 'posts'> {
  labKey: string;
}
