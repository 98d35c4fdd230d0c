// A node's commands, events and snapshot. The console, the window and the tests all use these.
import { z } from 'zod';
import { idSchema, type Id } from '../base/id';
import type { Agreement, OtherSide } from '../diagnosis/agreement';
import type { Finding } from '../diagnosis/finding';
import type { Departure } from '../membership/member-list';
import { profileEditSchema, valueSchema, type RpcResponseTo } from '../protocol/frames';
import type { ShownSettings } from '../protocol/settings';
import type { Traits } from '../sdk/traits';
import type { Collected } from '../services/collection';
import type { Link, Overlay, OverlayName } from '../topology/overlay';
import { MAX_MEMBERS } from '../topology/plan';
import type { Trace } from '../trace/trace';
import {
  APPLICATION_COMMANDS,
  type ApplicationCommand,
  type ApplicationSnapshot,
  type NetworkReport,
} from './application-contract';
import { CHOICE_COMMANDS } from './choice-contract';
import { command } from './command';
import {
  EXPERIMENT_COMMANDS,
  type ExperimentEvent,
  type ExperimentResults,
  type ExperimentStatus,
  type MessageCount,
  type RoomSnapshot,
} from './experiment-contract';
import {
  SERVICE_COMMANDS,
  type ServiceEvent,
  type ServiceResults,
  type ServiceSnapshot,
} from './service-contract';

const name = z.string().max(64);

export const commandSchema = z.discriminatedUnion('type', [
  command('elect', {
    /** Null means the lab's algorithm. The default is the one in this node's options, if any. */
    algorithm: name.nullable().optional(),
    from: z.enum(['here', 'random', 'all']).optional(),
  }),
  /** Sets the algorithm that `elect` uses on this node when it names none. */
  command('prefer', { algorithm: name.optional() }),
  command('collect', {}),
  command('status', {}),
  command('count-messages', {}),
  command('step', {}),
  command('value', { value: valueSchema }),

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

  ...CHOICE_COMMANDS,
  ...SERVICE_COMMANDS,
  ...EXPERIMENT_COMMANDS,
  ...APPLICATION_COMMANDS,
]);

export type Command = z.infer<typeof commandSchema>;
export type CommandOf<Type extends Command['type']> = Extract<Command, { type: Type }>;
export type NodeCommand = Exclude<Command, ApplicationCommand>;

export type Inspection = Omit<RpcResponseTo<'node'>, 'about'>;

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

/** For the latest run of the lab's election, and for this node's experiment. */
export interface MessageCounts extends MessageCount {
  experiment: ExperimentStatus | null;
}

/** What commands answer with. All other commands only succeed or are refused. */
interface Results extends ServiceResults, ExperimentResults {
  status: Status;
  'count-messages': MessageCounts;
  load: { name: string; problem: string };
  source: string;
  trace: Trace;
  inspect: Inspection;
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
  /** The nodes disagree, or the election has stopped without a result, or they agree again. */
  | ({ event: 'agreement' } & Agreement)
  | ({ event: 'collected' } & Collected)
  | ({ event: 'status' } & Status & MessageCounts)
  | { event: 'acting'; id: Id }
  | ({ event: 'settings'; changed: string[]; pace: number } & ShownSettings)
  | { event: 'faults'; off: Id[]; apart: Id[] }
  | { event: 'value'; value: number }
  | ServiceEvent
  | ExperimentEvent
  | { event: 'loaded' | 'withdrawn'; name: string }
  | { event: 'accepting'; scripts: boolean }
  | { event: 'lock'; holder: Id | null }
  | { event: 'saved'; file: string; algorithm: string }
  | { event: 'help'; commands: { usage: string; does: string }[] }
  | ({ event: 'network' } & NetworkReport)
  /** A warning about the network also has a `kind`. */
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
  /** Its leader. Null if it has none, or if that is not known. */
  follows: Id | null;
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

export interface NodeSnapshot extends ServiceSnapshot, RoomSnapshot {
  status: Status;
  value: number;
  /** The members, and the nodes that left recently. */
  nodes: NodeSummary[];
  settings: ShownSettings;
  algorithm: Traits;
  /** Sorted by name. */
  scripts: ScriptSummary[];
  /** Why the lab left its last script, until another algorithm is chosen. */
  failure: string | null;
  acceptsScripts: boolean;
  /** Who holds the instructor's lock. */
  lockedBy: Id | null;
  overlay: Overlay;
  /** Links of the overlay that are cut. */
  cuts: Link[];
  /** This node's component of the overlay. */
  component: Id[];
  agreement: Agreement;
  otherSide: OtherSide | null;
  collecting: boolean;
  /** Null again once another election begins, or the leader changes. */
  collected: Collected | null;
  /** The latest first. */
  runs: RunSummary[];
}

/** All that a window shows. */
export type Snapshot = NodeSnapshot & ApplicationSnapshot;

export interface LogEntry {
  at: number;
  text: string;
  kind: NodeEvent['event'];
}

/** How many log entries a node and a window keep. */
export const MAX_LOG_ENTRIES = 300;
