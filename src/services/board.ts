import { Timer } from '../base/clock';
import { messageOf, Unavailable } from '../base/errors';
import type { Id } from '../base/id';
import { MAX_BATCH } from '../protocol/frames';
import type { Entry, LabRecord } from '../protocol/records';
import { NO_SECOND_DISK, type AntiEntropy, type CopyResult } from '../replication/anti-entropy';
import type { ReplicatedSet } from '../replication/replicated-set';
import type { Outcome, ServiceContext } from './context';
import { pageOf, type Page } from './page';
import { byPlace } from './record-rules';
import {
  earlierAttempt,
  requestKey,
  reusedRequestId,
  writeFailure,
  type RequestId,
  type RequestKey,
} from './request-id';

const MAX_WAITING = 2000;

/**
 * An entry that is on two disks waits this long for its place, and is then accepted without one.
 */
const PLACE_MS = 1000;

export interface BoardEntry {
  id: string;
  from: Id;
  text: string;
  /** When the leader placed it, in ms since 1970. Null while it waits for a leader. */
  at: number | null;
}

export interface BoardPage extends Page<BoardEntry> {
  /** The latest of the entries that have no place yet. */
  waiting: Page<BoardEntry>;
}

interface Submission {
  readonly key: RequestKey;
  readonly entry: Entry;
  readonly outcome: Outcome<BoardEntry>;
}

function shown({ id, from, text, place, at }: Entry): BoardEntry {
  return { id, from, text, at: place === null ? null : at };
}

function byTime(a: Entry, b: Entry): number {
  return a.at - b.at;
}

/** The shared board. Any node writes entries. The leader gives each its place in the order. */
export class Board {
  /** The highest place that any member is known to have seen. */
  #top = 0;
  #sorted: Entry[] | null = null;
  readonly #unplaced = new Map<string, Entry>();
  #unwritten: Submission[] = [];
  /** Entries that are on two disks and wait only for a place, with the time when that wait ends. */
  readonly #safe = new Map<Submission, number>();
  #waiting = 0;
  #writtenAt = 0;
  readonly #work: Timer;
  readonly #placeDeadline: Timer;

  constructor(
    private readonly context: ServiceContext,
    private readonly replica: ReplicatedSet,
    private readonly replication: AntiEntropy,
  ) {
    // Entries that arrive in one turn of the event loop share one write to disk.
    this.#work = new Timer(context.host.clock, () => {
      this.#submit(this.#admit(this.#unwritten.splice(0, MAX_BATCH)));
      this.#place();
      this.#accept();
      if (this.#unwritten.length > 0) this.#work.ensure(0);
    });
    this.#placeDeadline = new Timer(context.host.clock, () => this.#accept());
    for (const record of replica.all()) if (record.kind === 'entry') this.#track(record);
    replica.changed.on(({ record }) => record.kind === 'entry' && this.#track(record));
  }

  /** How many entries wait for a leader to place them. */
  get unplaced(): number {
    return this.#unplaced.size;
  }

  entries(last = Infinity): BoardEntry[] {
    return this.#placed().slice(-last).map(shown);
  }

  page(until?: number): BoardPage {
    const waiting = pageOf([...this.#unplaced.values()].sort(byTime), undefined, shown);
    return { ...pageOf(this.#placed(), until, shown), waiting };
  }

  add(text: string, requestId: RequestId | undefined, outcome: Outcome<BoardEntry>): void {
    if (this.#waiting >= MAX_WAITING)
      throw new Unavailable(`${MAX_WAITING} entries are waiting already`);
    const { host, memberList } = this.context;
    // Entries of one node keep their order even within one millisecond.
    this.#writtenAt = Math.max(host.wallTime(), this.#writtenAt + 0.01);
    const key = requestKey('entry', requestId, text, host.random);
    const { id, request } = key;
    const [from, at] = [memberList.self.id, this.#writtenAt];
    const entry: Entry = { kind: 'entry', id, request, from, text, place: null, at };
    this.#waiting++;
    this.#unwritten.push({ key, entry, outcome });
    this.#work.ensure(0);
  }

  /** Notes another member's highest place, so that a new leader does not give it out again. */
  observeTop(top: number): void {
    this.#top = Math.max(this.#top, top);
  }

  /** Call when the leader or the members change. */
  advance(): void {
    this.#work.ensure(0);
    if (this.context.leader() === null || this.context.inCharge()) return;
    this.replication.copy(this.replica, [...this.#unplaced.values()], this.context.towardsCharge());
  }

  #placed(): Entry[] {
    return (this.#sorted ??= this.replica
      .all()
      .filter((record): record is Entry => record.kind === 'entry' && record.place !== null)
      .sort(byPlace));
  }

  #track(entry: Entry): void {
    this.#sorted = null;
    if (entry.place === null) this.#unplaced.set(entry.id, entry);
    else this.#unplaced.delete(entry.id);
    this.#work.ensure(0);
  }

  #latest({ entry }: Submission): Entry {
    const known = this.replica.get(entry.id);
    return known?.kind === 'entry' ? known : entry;
  }

  /**
   * Rejects a requestId that was used for another text. A repeated request gets its first entry.
   */
  #admit(submissions: Submission[]): Submission[] {
    const firstIds = new Map<string, string>();
    return submissions.flatMap((submission) => {
      const { key, entry } = submission;
      const matches = (old: LabRecord) => old.kind === 'entry' && old.text === entry.text;
      try {
        const known = earlierAttempt(this.replica, key, matches);
        if (known?.kind === 'entry') return { ...submission, entry: known };
        if ((firstIds.get(key.request) ?? key.id) !== key.id) throw reusedRequestId(key);
        firstIds.set(key.request, key.id);
        return submission;
      } catch (error) {
        this.#refuse(submission, error as Error);
        return [];
      }
    });
  }

  #submit(batch: Submission[]): void {
    if (batch.length === 0) return;
    try {
      this.replica.write(batch.map((submission) => this.#latest(submission)));
    } catch (error) {
      return this.#fail(batch, messageOf(error));
    }
    this.#replicate(batch, false);
  }

  /** Copies entries to the leader, or else to all members, until another disk has them. */
  #replicate(batch: Submission[], toAll: boolean): void {
    const { memberList, host } = this.context;
    const peers =
      toAll || this.context.inCharge() ? memberList.living : this.context.towardsCharge();
    const markSafe = () => {
      for (const submission of batch) this.#safe.set(submission, host.clock.now() + PLACE_MS);
      this.#work.ensure(0);
    };
    if (memberList.living.length === 0) return markSafe();

    const results: CopyResult[] = [];
    const entries = batch.map((submission) => this.#latest(submission));
    this.replication.copy(this.replica, entries, peers, (result) => {
      if (results.includes('saved')) return;
      results.push(result);
      if (result === 'saved') return markSafe();
      if (results.length < peers.length) return;
      if (!toAll || results.includes('unanswered')) return this.#replicate(batch, true);
      this.#fail(batch, NO_SECOND_DISK);
    });
  }

  #place(): void {
    if (this.#unplaced.size === 0 || !this.context.inCharge()) return;
    const at = this.context.host.wallTime();
    const first = Math.max(this.#top, this.replica.top) + 1;
    const placed = [...this.#unplaced.values()]
      .sort(byTime)
      .map((entry, index) => ({ ...entry, place: first + index, at }));
    this.replica.merge(placed);
    this.replication.copy(this.replica, placed, this.context.memberList.living);
  }

  #accept(): void {
    const now = this.context.host.clock.now();
    for (const [submission, until] of this.#safe) {
      const entry = this.#latest(submission);
      if (entry.place === null && this.context.leader() !== null && now < until) continue;
      this.#safe.delete(submission);
      this.#waiting--;
      submission.outcome.resolve(shown(entry));
    }
    if (this.#safe.size > 0) this.#placeDeadline.ensure(PLACE_MS);
  }

  /** An entry that this node has stored is still replicated, so the error must say so. */
  #fail(batch: Submission[], cause: string): void {
    for (const submission of batch) {
      const stored = this.replica.get(submission.entry.id) !== undefined;
      this.#refuse(submission, writeFailure(cause, submission.key, stored));
    }
  }

  #refuse({ outcome }: Submission, error: Error): void {
    this.#waiting--;
    outcome.reject(error);
  }
}
