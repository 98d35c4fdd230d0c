import { Timer } from '../base/clock';
import { messageOf } from '../base/errors';
import type { Id } from '../base/id';
import { Signal } from '../base/signal';
import {
  MAX_JOURNAL_PAGE,
  type Checkpoint,
  type Experiment,
  type JournalEntry,
} from '../protocol/experiments';
import type { Host } from '../protocol/host';

/** For all the participants together, so that their journals fit in one trace. Sizes are in characters. */
const LIMITS = { entries: 300_000, size: 64 * 1024 * 1024 };

/** A page stops growing at this size, so that it fits in a frame. */
const PAGE_SIZE = 512 * 1024;

/** A request or an output is on disk before anybody hears of it. So is a boot. */
const URGENT = new Set<JournalEntry['kind']>(['boot', 'request', 'output']);

/** Other entries may wait this long, in the hope of sharing a later write. */
const LAZY_MS = 200;

/**
 * A participant's write-ahead log: its `durable`, and all that a verdict needs to know. The steps of
 * one tick share a write (group commit), and their messages and outputs wait for it.
 */
export class Journal {
  /** The journal could not be written or read, for this reason. */
  readonly failed = new Signal<string>();
  readonly #checkpoint: Checkpoint;
  readonly #saving: Timer;
  readonly #share: number;
  #unsaved: JournalEntry[] = [];
  /** Null unless a write is urgent. */
  #waiting: (() => void)[] | null = null;
  #hasFailed = false;

  constructor(
    private readonly host: Host,
    { name, participants }: Experiment,
    node: Id,
    private readonly now: () => number,
  ) {
    const stored = host.store.journal.readCheckpoint();
    this.#checkpoint =
      stored?.experiment === name && stored.node === node
        ? { ...stored }
        : {
            experiment: name,
            node,
            boot: 0,
            clock: 0,
            wallTime: host.wallTime(),
            entries: 0,
            size: 0,
            isFull: false,
          };
    this.#share = 1 / participants.length;
    this.#saving = new Timer(host.clock, () => this.save());
  }

  get checkpoint(): Readonly<Checkpoint> {
    return this.#checkpoint;
  }

  get isComplete(): boolean {
    return !this.#checkpoint.isFull && !this.#hasFailed;
  }

  add(entry: JournalEntry): void {
    const checkpoint = this.#checkpoint;
    if (entry.kind === 'boot') checkpoint.boot = entry.boot;
    if (URGENT.has(entry.kind)) this.#saveSoon();
    const size = checkpoint.size + JSON.stringify(entry).length;
    checkpoint.isFull ||=
      checkpoint.entries >= LIMITS.entries * this.#share || size > LIMITS.size * this.#share;
    if (!this.isComplete) return;
    Object.assign(checkpoint, { size, entries: checkpoint.entries + 1 });
    this.#unsaved.push(entry);
    this.#saving.ensure(LAZY_MS);
  }

  /** Ends a step. Its effects happen once `durable` is on disk, and after those of earlier steps. */
  commit(durable: string | undefined, effects: readonly (() => void)[]): void {
    if (durable !== this.#checkpoint.durable) this.#saveSoon();
    this.#checkpoint.durable = durable;
    if (this.#waiting) this.#waiting.push(...effects);
    else if (!this.#hasFailed) for (const effect of effects) effect();
  }

  /** Writes at once. Even with nothing new, that shows how long the node was alive. */
  save(): void {
    const effects = this.#waiting ?? [];
    this.#waiting = null;
    this.#saving.clear();
    if (this.#hasFailed) return;
    try {
      Object.assign(this.#checkpoint, { clock: this.now(), wallTime: this.host.wallTime() });
      this.host.store.journal.append(this.#unsaved.splice(0), this.#checkpoint);
    } catch (error) {
      return this.#fail(error);
    }
    for (const effect of effects) effect();
  }

  /** A negative `from` counts from the end. */
  page(from: number): { entries: JournalEntry[]; next: number | null } {
    if (this.#saving.pending) this.save();
    const { entries: length } = this.#checkpoint;
    if (length === 0 || this.#hasFailed) return { entries: [], next: null };
    const first = from < 0 ? Math.max(0, length + from) : from;
    const entries: JournalEntry[] = [];
    let size = 0;
    for (const entry of this.#read(first)) {
      entries.push(entry);
      if ((size += JSON.stringify(entry).length) > PAGE_SIZE) break;
    }
    const next = first + entries.length;
    return { entries, next: entries.length > 0 && next < length ? next : null };
  }

  *all(): Generator<JournalEntry> {
    for (let from: number | null = 0; from !== null;) {
      const { entries, next } = this.page(from);
      yield* entries;
      from = next;
    }
  }

  #read(from: number): JournalEntry[] {
    try {
      return this.host.store.journal.readEntries(from, MAX_JOURNAL_PAGE);
    } catch (error) {
      this.#fail(error);
      return [];
    }
  }

  #fail(error: unknown): void {
    this.#hasFailed = true;
    this.failed.emit(messageOf(error));
  }

  #saveSoon(): void {
    if (this.#waiting) return;
    this.#waiting = [];
    this.#saving.set(0);
  }
}
