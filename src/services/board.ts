import { Timer } from '../base/clock';
import { Unavailable } from '../base/errors';
import type { Id } from '../base/id';
import { MAX_BATCH } from '../protocol/frames';
import type { Entry } from '../protocol/records';
import { recordId, type Outcome, type RequestId, type ServiceContext } from './context';
import { byPlace, type Ledger } from './ledger';
import type { Copied, Replication } from './replication';

const MAX_WAITING = 2000;

/** How long a safe entry waits for its place before it is accepted without one. */
const PLACE_MS = 1000;

export interface BoardEntry {
  id: string;
  from: Id;
  text: string;
  /** The leader's stamp, in ms since 1970. Null while it waits for a leader. */
  at: number | null;
}

interface Submission {
  readonly entry: Entry;
  readonly outcome: Outcome<BoardEntry>;
}

function shown({ id, from, text, place, at }: Entry): BoardEntry {
  return { id, from, text, at: place === null ? null : at };
}

function inBatches<T>(items: readonly T[]): T[][] {
  return Array.from({ length: Math.ceil(items.length / MAX_BATCH) }, (_, at) =>
    items.slice(at * MAX_BATCH, (at + 1) * MAX_BATCH),
  );
}

/** The shared board. Anyone writes an entry; the leader gives it its place, and spreads it. */
export class Board {
  /** The highest place that any member is known to have seen. */
  #top = 0;
  #sorted: Entry[] | null = null;
  readonly #unplaced = new Map<string, Entry>();
  #unwritten: Submission[] = [];
  /** On two disks, and waiting only for a place; with the time at which that wait ends. */
  readonly #safe = new Map<Submission, number>();
  #waiting = 0;
  #writtenAt = 0;
  readonly #work: Timer;
  readonly #impatience: Timer;

  constructor(
    private readonly context: ServiceContext,
    private readonly ledger: Ledger,
    private readonly replication: Replication,
  ) {
    // Whatever comes in one turn shares one write to disk.
    this.#work = new Timer(context.host.clock, () => {
      this.#submit(this.#unwritten.splice(0, MAX_BATCH));
      this.#place();
      this.#accept();
      if (this.#unwritten.length > 0) this.#work.ensure(0);
    });
    this.#impatience = new Timer(context.host.clock, () => this.#accept());
    for (const record of ledger.all()) if (record.kind === 'entry') this.#track(record);
    ledger.changed.on(({ record }) => record.kind === 'entry' && this.#track(record));
  }

  /** Entries that are safe, but have no place until there is a leader. */
  get unplaced(): number {
    return this.#unplaced.size;
  }

  entries(last = Infinity): BoardEntry[] {
    this.#sorted ??= this.ledger
      .all()
      .filter((record): record is Entry => record.kind === 'entry' && record.place !== null)
      .sort(byPlace);
    return this.#sorted.slice(-last).map(shown);
  }

  add(text: string, requestId: RequestId, outcome: Outcome<BoardEntry>): void {
    if (this.#waiting >= MAX_WAITING)
      throw new Unavailable(`${MAX_WAITING} entries are waiting already`);
    const { host, roster } = this.context;
    // Entries of one node keep their order even within one millisecond.
    this.#writtenAt = Math.max(host.wallTime(), this.#writtenAt + 0.01);
    const id = recordId('entry', requestId, host);
    const entry: Entry = {
      kind: 'entry',
      id,
      from: roster.self.id,
      text,
      place: null,
      at: this.#writtenAt,
    };
    this.#waiting++;
    this.#unwritten.push({ entry, outcome });
    this.#work.ensure(0);
  }

  /** A new leader may not have caught up yet, and must not place anything before what it lacks. */
  hearOf(top: number): void {
    this.#top = Math.max(this.#top, top);
  }

  /** Call when the leader or the members change. */
  advance(): void {
    this.#work.ensure(0);
    if (this.context.leader() === null || this.context.inCharge()) return;
    for (const batch of inBatches([...this.#unplaced.values()]))
      this.replication.copy(this.ledger, batch, this.context.towardsCharge());
  }

  #track(entry: Entry): void {
    this.#sorted = null;
    if (entry.place === null) this.#unplaced.set(entry.id, entry);
    else this.#unplaced.delete(entry.id);
    this.#work.ensure(0);
  }

  #standing({ entry }: Submission): Entry {
    const known = this.ledger.get(entry.id);
    return known?.kind === 'entry' ? known : entry;
  }

  #submit(batch: Submission[]): void {
    if (batch.length === 0) return;
    try {
      this.ledger.write(batch.map((submission) => this.#standing(submission)));
    } catch (error) {
      return this.#refuse(batch, error as Error);
    }
    this.#secure(batch, false);
  }

  /** Forwards entries to the leader, or failing that to anybody, until another disk has them. */
  #secure(batch: Submission[], toAll: boolean): void {
    const { roster, host } = this.context;
    const peers = toAll || this.context.inCharge() ? roster.living : this.context.towardsCharge();
    const secured = () => {
      for (const submission of batch) this.#safe.set(submission, host.clock.now() + PLACE_MS);
      this.#work.ensure(0);
    };
    if (roster.living.length === 0) return secured();

    const results: Copied[] = [];
    const entries = batch.map((submission) => this.#standing(submission));
    this.replication.copy(this.ledger, entries, peers, (result) => {
      if (results.includes('saved')) return;
      results.push(result);
      if (result === 'saved') return secured();
      if (results.length < peers.length) return;
      if (!toAll || results.includes('unanswered')) return this.#secure(batch, true);
      this.#refuse(
        batch,
        new Unavailable("no other member's disk would take a copy, so the entry is not safe"),
      );
    });
  }

  #place(): void {
    if (this.#unplaced.size === 0 || !this.context.inCharge()) return;
    const at = this.context.host.wallTime();
    const first = Math.max(this.#top, this.ledger.top) + 1;
    const placed = [...this.#unplaced.values()]
      .sort((a, b) => a.at - b.at)
      .map((entry, index) => ({ ...entry, place: first + index, at }));
    this.ledger.merge(placed);
    for (const batch of inBatches(placed))
      this.replication.copy(this.ledger, batch, this.context.roster.living);
  }

  #accept(): void {
    const now = this.context.host.clock.now();
    for (const [submission, until] of this.#safe) {
      const entry = this.#standing(submission);
      if (entry.place === null && this.context.leader() !== null && now < until) continue;
      this.#safe.delete(submission);
      this.#waiting--;
      submission.outcome.resolve(shown(entry));
    }
    if (this.#safe.size > 0) this.#impatience.ensure(PLACE_MS);
  }

  #refuse(batch: Submission[], error: Error): void {
    this.#waiting -= batch.length;
    for (const { outcome } of batch) outcome.reject(error);
  }
}
