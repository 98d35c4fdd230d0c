import type { Cancel, Clock } from '../base/clock';
import type { Id } from '../base/id';
import type { Random } from '../base/random';
import type { Signal } from '../base/signal';
import type { TimeSlices } from '../base/time-slices';
import type { ScriptHost } from '../runtime/program';
import type { Packet } from './datagrams';
import type { Checkpoint, JournalEntry, RoomRecord } from './experiments';
import type { Frame } from './frames';
import type { Address } from './profile';
import type { LabRecord, Ring, ScriptVersion, SetName } from './records';
import type { StoredSettings } from './settings';

/** An ordered stream of frames, in both directions. */
export interface Connection {
  readonly remoteHost: string;
  readonly frames: Signal<Frame>;
  /** The other end closed it, it failed, or it never opened. Not raised by `close`. */
  readonly broken: Signal;
  send(frame: Frame): void;
  close(): void;
}

export interface Dial extends Connection {
  /** The other PC's kernel has accepted it. */
  readonly opened: Signal;
}

export interface Lan {
  readonly packets: Signal<{ packet: Packet; source: Address }>;
  readonly connections: Signal<Connection>;
  /** This node's best address at present. */
  address(): Address;
  send(to: Address, packet: Packet): void;
  connect(to: Address): Dial;
  /** Tests whether a TCP port is open. If the other PC is silent, `answered` is never called. */
  probeTcp(to: Address, answered: (open: boolean) => void): Cancel;
}

/** What a node keeps from one incarnation to the next. */
export interface Stored {
  id: Id;
  boot: number;
  /** The run in which `boot` was last raised. */
  bootRun: string;
  settings: StoredSettings;
  acceptsScripts: boolean;
}

/** A node keeps the journal of one experiment: the latest in which it took part. */
export interface JournalStore {
  readCheckpoint(): Checkpoint | undefined;
  /** At most `limit` entries, from this position on. */
  readEntries(from: number, limit: number): JournalEntry[];
  /**
   * Adds the last entries that the checkpoint counts, and deletes those of any other experiment.
   * Returns once all is on disk. Throws if it cannot be, and then nothing has changed.
   */
  append(entries: readonly JournalEntry[], checkpoint: Checkpoint): void;
}

export interface Store {
  readonly journal: JournalStore;
  read<Key extends keyof Stored>(key: Key): Stored[Key] | undefined;
  write<Key extends keyof Stored>(key: Key, value: Stored[Key]): void;
  readRing(): Ring | undefined;
  writeRing(ring: Ring): void;
  readScripts(): ScriptVersion[];
  writeScript(script: ScriptVersion): void;
  deleteScript(name: string): void;
  readRoom(): RoomRecord[];
  writeRoom(written: readonly RoomRecord[], deleted: readonly string[]): void;
  records(replica: SetName): LabRecord[];
  /** Returns once all are on disk. Throws if they cannot be, and then none is. */
  save(replica: SetName, records: readonly LabRecord[]): void;
  /** Deletes all of these records, or throws and deletes none. */
  deleteRecords(replica: SetName, ids: readonly string[]): void;
  /** Retries the writes that failed silently. Only `save` and `deleteRecords` throw on failure. */
  retryWrites(): void;
}

/** All that the pure code needs from outside. It is real in `app/`, and simulated in the tests. */
export interface Host {
  /** Shared by all nodes on one thread. */
  readonly slices: TimeSlices;
  readonly clock: Clock;
  readonly random: Random;
  readonly network: Lan;
  readonly store: Store;
  readonly scripts: ScriptHost;
  /** Milliseconds since 1970, by a clock that may be wrong and may jump. */
  wallTime(): number;
  load(): { cpuPercent: number; memoryPercent: number };
}
