import type { Cancel, Clock } from '../../src/base/clock';
import { must } from '../../src/base/errors';
import type { Random } from '../../src/base/random';
import { TimeSlices } from '../../src/base/time-slices';
import type { Checkpoint, JournalEntry, RoomRecord } from '../../src/protocol/experiments';
import type { Host, JournalStore, Store, Stored } from '../../src/protocol/host';
import type { LabRecord, Ring, ScriptVersion, SetName } from '../../src/protocol/records';
import type { Program, ScriptHost } from '../../src/runtime/program';
import type { ScriptError, ScriptFailure } from '../../src/runtime/script';
import type { Step, StepRequest } from '../../src/runtime/step';
import { hideRefusals, LINUX, type HostProfile } from './host-profile';
import type { SimulatedLan, Station } from './simulated-lan';
import { untilTick } from './timer-ticks';

/** How long a script takes to answer. */
const STEP_MS = 0.2;

export class MemoryStore implements Store {
  /** Makes `save` and `deleteRecords` fail, as on a full disk. */
  full = false;
  readonly #values: Partial<Stored> = {};
  readonly #replicas = { board: new Map<string, LabRecord>(), posts: new Map<string, LabRecord>() };
  readonly #scripts = new Map<string, ScriptVersion>();
  readonly #room = new Map<string, RoomRecord>();
  #ring: Ring | undefined;
  #checkpoint: Checkpoint | undefined;
  readonly #entries: JournalEntry[] = [];

  readonly journal: JournalStore = {
    readCheckpoint: () => this.#checkpoint,
    readEntries: (from, limit) => this.#entries.slice(from, from + limit),
    append: (entries, checkpoint) => {
      if (this.full) throw new Error('it is full');
      this.#entries.splice(checkpoint.entries - entries.length, Infinity, ...entries);
      this.#checkpoint = { ...checkpoint };
    },
  };

  readRoom(): RoomRecord[] {
    return [...this.#room.values()];
  }

  writeRoom(written: readonly RoomRecord[], deleted: readonly string[]): void {
    for (const record of written) this.#room.set(record.name, record);
    for (const name of deleted) this.#room.delete(name);
  }

  read<Key extends keyof Stored>(key: Key): Stored[Key] | undefined {
    return this.#values[key];
  }

  write<Key extends keyof Stored>(key: Key, value: Stored[Key]): void {
    this.#values[key] = value;
  }

  readRing(): Ring | undefined {
    return this.#ring;
  }

  writeRing(ring: Ring): void {
    this.#ring = ring;
  }

  readScripts(): ScriptVersion[] {
    return [...this.#scripts.values()];
  }

  writeScript(shelved: ScriptVersion): void {
    this.#scripts.set(shelved.name, shelved);
  }

  deleteScript(name: string): void {
    this.#scripts.delete(name);
  }

  records(replica: SetName): LabRecord[] {
    return [...this.#replicas[replica].values()];
  }

  save(replica: SetName, records: readonly LabRecord[]): void {
    if (this.full && records.length > 0) throw new Error('it is full');
    for (const record of records) this.#replicas[replica].set(record.id, record);
  }

  deleteRecords(replica: SetName, ids: readonly string[]): void {
    if (this.full) throw new Error('it is full');
    for (const id of ids) this.#replicas[replica].delete(id);
  }

  retryWrites(): void {
    // The other writes never fail here.
  }
}

/** A process on virtual time, for a whole node to run in. It can be frozen and killed. */
export class SimulatedHost implements Host {
  readonly clock: Clock;
  readonly slices: TimeSlices;
  readonly network: Station;
  readonly scripts: ScriptHost = {
    prepare: () => undefined,
    step: (source, request, done) => this.#after(STEP_MS, () => done(this.#step(source, request))),
  };
  #dead = false;
  /** While frozen, what would have run. */
  #backlog: (() => void)[] | null = null;

  constructor(
    private readonly lan: SimulatedLan,
    address: string,
    readonly random: Random,
    readonly store: Store,
    /** The scripts that it can run, by source. Opening one takes real time. */
    private readonly sandboxes: ReadonlyMap<string, Program>,
    { tickMs, silentClosedPorts }: HostProfile = LINUX,
    { aheadMs, drift } = { aheadMs: 0, drift: 0 },
  ) {
    const now = () => aheadMs + lan.clock.now() * (1 + drift);
    // Two PCs do not tick at the same moments. A wait of 0 is no timer, so it needs no tick.
    const phaseMs = tickMs && random.between(0, tickMs);
    const lengthOf = (ms: number) =>
      tickMs && ms > 0 ? untilTick(ms, now() + phaseMs, tickMs) : ms;
    this.clock = { now, after: (ms, action) => this.#after(lengthOf(ms), action) };
    this.slices = new TimeSlices(this.clock);
    this.network = lan.attach(address, this.clock);
    if (silentClosedPorts) hideRefusals(this.network, this.clock);
  }

  wallTime(): number {
    return this.clock.now();
  }

  load(): ReturnType<Host['load']> {
    return { cpuPercent: 0, memoryPercent: 0 };
  }

  kill(): void {
    this.#dead = true;
    this.lan.detach(this.network);
  }

  freeze(): void {
    this.#backlog ??= [];
  }

  thaw(): void {
    const backlog = this.#backlog ?? [];
    this.#backlog = null;
    for (const run of backlog) run();
  }

  #step(source: string, request: StepRequest): Step | ScriptFailure {
    const sandbox = must(this.sandboxes.get(source));
    try {
      return sandbox.step(request);
    } catch (error) {
      return (error as ScriptError).failure;
    }
  }

  #after(ms: number, action: () => void): Cancel {
    let wanted = true;
    const run = () => {
      if (this.#backlog) this.#backlog.push(run);
      else if (wanted && !this.#dead) action();
    };
    const cancel = this.lan.clock.after(ms, run);
    return () => {
      wanted = false;
      cancel();
    };
  }
}
