// What a node takes and gives. The console, the window and the tests all speak this.
import { z } from 'zod';
import { sourceSchema, type Traits } from '../algorithms/script';
import { idSchema, type Id } from '../base/id';
import { fields, wholeNumber } from '../base/validate';
import type { Departure } from '../membership/roster';
import { weightSchema, type Link, type Overlay, type OverlayName } from '../overlay/overlay';
import { MAX_MEMBERS, routingTableSchema } from '../overlay/plan';
import { profileEditSchema, valueSchema, type AnswerAbout } from '../protocol/frames';
import { MAX_NAME_LENGTH } from '../protocol/limits';
import { personSchema, requestIdSchema, textSchema } from '../protocol/records';
import { settingsSchema, type ShownSettings } from '../protocol/settings';
import type { BoardEntry } from '../services/board';
import type { Collected } from '../services/collection';
import type { ShownPost } from '../services/post-office';
import type { Trace } from '../trace/trace';
import type { Company, Finding, Survey } from './diagnosis';

const name = z.string().max(64);
const labSchema = z
  .string()
  .trim()
  .min(1, { error: 'must not be empty' })
  .max(MAX_NAME_LENGTH, { error: `must have at most ${MAX_NAME_LENGTH} characters` });
const passphraseSchema = z.string().max(1000, { error: 'must have at most 1,000 characters' });
const requestId = requestIdSchema.optional();
const ends = { a: idSchema, b: idSchema };

function command<Type extends string, Shape extends z.ZodRawShape>(type: Type, shape: Shape) {
  return fields({ type: z.literal(type), ...shape });
}

const choicesSchema = settingsSchema
  .pick({
    manual: true,
    ringOrder: true,
    meshColumns: true,
    patience: true,
    paceMs: true,
    paused: true,
  })
  .extend({ algorithm: name, overlay: name, params: z.record(name, z.number()) })
  .partial();

export const commandSchema = z.discriminatedUnion('type', [
  command('elect', {
    /** Null is the lab's. Left out, it is that of this node's options, if they name one. */
    algorithm: name.nullable().optional(),
    from: z.enum(['here', 'random', 'all']).optional(),
  }),
  /** Replaces the algorithm of this node's options, for its bare `elect`. */
  command('prefer', { algorithm: name.optional() }),
  command('collect', {}),
  command('status', {}),
  command('value', { value: valueSchema }),

  command('board', { last: wholeNumber(1, 1_000_000).optional() }),
  command('add-entry', { text: textSchema, requestId }),
  command('send-post', { from: personSchema, to: personSchema, text: textSchema, requestId }),
  command('receive-post', { to: personSchema, requestId }),

  command('configure', choicesSchema.shape),
  command('step', {}),
  command('link', { ...ends, weight: weightSchema }),
  command('unlink', ends),
  command('cut', ends),
  command('mend', ends),
  command('route', { algorithm: name, table: routingTableSchema.nullable() }),
  command('edit-node', { id: idSchema, ...profileEditSchema.shape }),

  command('switch', { id: idSchema, on: z.boolean() }),
  command('split', { ids: z.array(idSchema).min(1).max(MAX_MEMBERS) }),
  command('heal', {}),

  command('withdraw', { name }),
  command('source', { name }),
  command('accept-scripts', { on: z.boolean() }),
  command('lock', { on: z.boolean() }),

  command('trace', { run: name.optional() }),
  command('inspect', { id: idSchema }),

  // These are for the launch that the node belongs to.
  command('load', { source: sourceSchema }),
  command('contact', { address: z.string().max(300) }),
  /** Forgets what has been seen of the network, and looks again. */
  command('search', {}),
  /** Leaves this lab for another. An empty passphrase is none; one left out is the launch's own. */
  command('join', { lab: labSchema, passphrase: passphraseSchema.optional() }),
  command('add-local', {}),
  command('remove-local', { id: idSchema }),
]);

export type Command = z.infer<typeof commandSchema>;
export type CommandOf<Type extends Command['type']> = Extract<Command, { type: Type }>;
export type LaunchCommand = CommandOf<
  'load' | 'contact' | 'search' | 'join' | 'add-local' | 'remove-local'
>;
export type NodeCommand = Exclude<Command, LaunchCommand>;

export type Inspection = Omit<AnswerAbout<'node'>, 'about'>;

export interface Status {
  id: Id;
  members: Id[];
  leader: Id | null;
  algorithm: string;
  overlay: OverlayName;
  neighbours: Id[];
  parent: Id | null;
  children: Id[];
  next: Id | null;
  /** This node's messages in the latest run. */
  sent: number;
  /** Where the post office's token was last seen. */
  token: Id | null;
  /** The managed ring, as it is stored. */
  ring: { coordinator: Id | null; order: Id[] };
}

/** What commands answer with. The others only succeed or are refused. */
interface Results {
  status: Status;
  load: { name: string };
  source: string;
  trace: Trace;
  inspect: Inspection;
  board: BoardEntry[];
  'add-entry': BoardEntry;
  'send-post': ShownPost;
  'receive-post': ShownPost | null;
}
export type ResultOf<C extends Command> = C['type'] extends keyof Results
  ? Results[C['type']]
  : unknown;

export type NodeEvent =
  | { event: 'ready'; id: Id; port: number; ui: string | null; client: string | null; lab: string }
  | { event: 'renumbered'; id: Id; was: Id }
  | { event: 'members'; ids: Id[] }
  | { event: 'joined'; id: Id; name: string }
  | { event: 'left'; id: Id; name: string; cause: Departure }
  | { event: 'leader'; leader: Id | null; algorithm: string }
  | ({ event: 'collected' } & Collected)
  | ({ event: 'status' } & Status)
  | ({ event: 'settings'; changed: string[]; pace: number } & ShownSettings)
  | { event: 'faults'; off: Id[]; apart: Id[] }
  | { event: 'value'; value: number }
  | { event: 'accepted'; id: string; text: string }
  | { event: 'board'; entries: BoardEntry[] }
  | { event: 'posted' | 'received'; post: ShownPost | null }
  | { event: 'loaded' | 'withdrawn'; name: string }
  | { event: 'accepting'; scripts: boolean }
  | { event: 'lock'; holder: Id | null }
  | { event: 'saved'; file: string }
  | { event: 'help'; commands: { usage: string; does: string }[] }
  | ({ event: 'network' } & NetworkReport)
  /** One about the network has the kind of its finding. */
  | { event: 'warning'; message: string; kind?: Finding['kind'] }
  | { event: 'error'; message: string };

export type EventOf<Name extends NodeEvent['event']> = Extract<NodeEvent, { event: Name }>;

export interface NodeSummary {
  id: Id;
  name: string;
  address: string;
  health: 'alive' | 'suspect' | 'dead';
  parent: Id | null;
  observer: boolean;
  /** Injected faults. */
  off: boolean;
  apart: boolean;
}

export interface RunSummary {
  name: string;
  algorithm: string;
  dynamic: boolean;
  /** By this PC's wall clock. */
  startedAt: number;
  leader: Id | null;
  /** Changes whenever this node's record of the run does. */
  activity: number;
}

export interface ScriptSummary extends Traits {
  /** The node that loaded this version. */
  by: Id;
  digest: string;
}

export interface NodeSnapshot {
  status: Status;
  value: number;
  /** The members, and those who were until lately. */
  nodes: NodeSummary[];
  settings: ShownSettings;
  algorithm: Traits;
  /** By name. */
  scripts: ScriptSummary[];
  /** Why the lab left its last script, until another algorithm is chosen. */
  failure: string | null;
  acceptsScripts: boolean;
  /** Who holds the instructor's lock. */
  lockedBy: Id | null;
  overlay: Overlay;
  /** Links of the overlay that are cut. */
  cuts: Link[];
  /** This node's piece of the overlay. */
  team: Id[];
  electing: boolean;
  collecting: boolean;
  collected: Collected | null;
  /** `sum` changes with the entries. The unplaced ones wait for a leader. */
  board: { sum: number; unplaced: number };
  token: { holder: Id | null; ring: Id[] };
  /** The latest first. */
  runs: RunSummary[];
}

export interface NetworkReport
  extends
    Pick<Survey, 'sealed' | 'port' | 'adapters' | 'discovery' | 'labs'>,
    Pick<Company, 'inbound'> {
  /** The peers that have been named. */
  contacts: string[];
  findings: Finding[];
}

/** All that a window shows. */
export interface Snapshot extends NodeSnapshot {
  lab: string;
  network: NetworkReport;
  /** Where phones find the board and the post office, if they are served. */
  clientUrl: string | null;
  /** The further nodes that this launch runs. */
  locals: Id[];
}

export interface LogEntry {
  at: number;
  text: string;
  kind: NodeEvent['event'];
}

/** How many log entries a node and a window keep. */
export const MAX_LOG_ENTRIES = 300;
