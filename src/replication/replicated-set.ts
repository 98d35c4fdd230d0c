import { digest } from '../base/digest';
import { messageOf, Unavailable } from '../base/errors';
import { Signal } from '../base/signal';
import { MAX_BATCH } from '../protocol/frames';
import type { Store } from '../protocol/host';
import { BUCKETS, type Entry, type LabRecord, type Post, type SetName } from '../protocol/records';
import { EmptyReceipts } from './empty-receipts';

/** A node refuses to make more. It takes twice as many from others, so that two labs can merge. */
export const MAX_RECORDS = 100_000;

/** Both sides of a split give out the same places. The id then decides, alike on every node. */
export function byPlace(a: Entry | Post, b: Entry | Post): number {
  return (a.place ?? 0) - (b.place ?? 0) || Number(a.id > b.id) - Number(a.id < b.id);
}

function fingerprint(value: unknown): number {
  return parseInt(digest(value).slice(7), 36) | 0;
}

/** Of two copies of a record, the one with the lower rank stands. Every node ranks them alike. */
function rank(record: LabRecord): number[] {
  if (record.kind === 'receipt') return [record.confirmed ? 0 : 1, -record.at];
  if (record.kind === 'post') return [record.cleared ? 0 : 1, record.place, record.at];
  return [record.place ?? Infinity, record.at];
}

function fingerprintOf(record: LabRecord): number {
  // Whatever order its fields came in.
  return fingerprint(Object.entries(record).sort(([a], [b]) => (a < b ? -1 : 1)));
}

function supersedes(a: LabRecord, b: LabRecord): boolean {
  const [ours, theirs] = [rank(a), rank(b)];
  const at = ours.findIndex((value, index) => value !== theirs[index]);
  return at < 0 ? fingerprintOf(a) < fingerprintOf(b) : (ours[at] ?? 0) < (theirs[at] ?? 0);
}

/**
 * A set of records on this node's disk. Copies merge to the same result in any order, so newcomers,
 * restarts and healed splits need no rule of their own. Only empty receipts ever leave it.
 */
export class ReplicatedSet {
  readonly changed = new Signal<{ record: LabRecord; before: LabRecord | undefined }>();
  /** Records fall into buckets by id. Two nodes need exchange only the buckets whose sums differ. */
  readonly sums = new Array<number>(BUCKETS).fill(0);
  /** Equal on two nodes that have the same records. */
  sum = 0;
  /** The highest place given out. */
  top = 0;
  readonly #records = new Map<string, LabRecord>();
  readonly #buckets = new Map<number, Set<string>>();
  /** How many records have each value of `request`. */
  readonly #requests = new Map<string, number>();
  readonly #empty = new EmptyReceipts();
  /** Where the disk is behind: records that it would not take, and expired ones that it holds. */
  readonly #unsaved = new Set<string>();

  constructor(
    readonly name: SetName,
    private readonly store: Store,
  ) {
    for (const record of store.records(name)) this.#apply(record);
  }

  /** What counts towards `MAX_RECORDS`. */
  get size(): number {
    return this.#records.size - this.#empty.size;
  }

  get(id: string): LabRecord | undefined {
    return this.#records.get(id);
  }

  hasRequest(request: string): boolean {
    return this.#requests.has(request);
  }

  all(): LabRecord[] {
    return [...this.#records.values()];
  }

  bucket(index: number): LabRecord[] {
    return [...(this.#buckets.get(index) ?? [])].flatMap((id) => this.#records.get(id) ?? []);
  }

  /** Makes records of this node's own. If they cannot be put on disk, nothing changes. */
  write(records: readonly LabRecord[]): void {
    if (
      this.size >= MAX_RECORDS &&
      records.some(({ id, kind }) => kind !== 'receipt' && !this.#records.has(id))
    ) {
      throw new Unavailable(
        `the lab holds its limit of ${MAX_RECORDS} records for the ${this.name}`,
      );
    }
    const news = this.#news(records);
    try {
      this.#save(news);
    } catch (error) {
      throw new Unavailable(`this node's disk refused the write: ${messageOf(error)}`);
    }
    for (const record of news) this.#apply(record);
  }

  /** Takes records in even if the disk fails, and says whether they are all on it. */
  merge(records: readonly LabRecord[]): boolean {
    const crowded = this.size >= 2 * MAX_RECORDS;
    const taken = crowded ? records.filter(({ id }) => this.#records.has(id)) : records;
    const news = this.#news(taken);
    let saved = taken.length === records.length;
    try {
      this.#save(news);
    } catch {
      saved = false;
      for (const { id } of news) this.#unsaved.add(id);
    }
    for (const record of news) this.#apply(record);
    return saved;
  }

  /** Brings the disk up to date by one batch. Says whether to go on at once with the next. */
  flush(): boolean {
    const ids: string[] = [];
    for (const id of this.#unsaved) if (ids.push(id) === MAX_BATCH) break;
    const expired = ids.filter((id) => !this.#records.has(id));
    try {
      if (expired.length > 0) this.store.deleteRecords(this.name, expired);
      for (const id of expired) this.#unsaved.delete(id);
      this.#save(ids.flatMap((id) => this.#records.get(id) ?? []));
    } catch {
      return false;
    }
    return this.#unsaved.size > 0;
  }

  /** The standing copy of each record that the disk does not have yet. */
  #news(records: readonly LabRecord[]): LabRecord[] {
    const news = new Map<string, LabRecord>();
    for (const record of records) {
      const known = news.get(record.id) ?? this.#records.get(record.id);
      if (!known || supersedes(record, known)) news.set(record.id, record);
      else if (this.#unsaved.has(record.id)) news.set(record.id, known);
    }
    return [...news.values()];
  }

  #save(records: readonly LabRecord[]): void {
    if (records.length > 0) this.store.save(this.name, records);
    for (const { id } of records) this.#unsaved.delete(id);
  }

  #apply(record: LabRecord): void {
    const before = this.#records.get(record.id);
    if (record === before) return;
    this.#replace(record.id, before, record);
    if (record.kind !== 'receipt') this.top = Math.max(this.top, record.place ?? 0);
    const { expired } = this.#empty;
    if (expired) {
      this.#replace(expired.id, expired, undefined);
      this.#unsaved.add(expired.id);
    }
    this.changed.emit({ record, before });
  }

  /** Adds, changes or removes one record, in every index and checksum. */
  #replace(id: string, before: LabRecord | undefined, record: LabRecord | undefined): void {
    const index = fingerprint(id) & (BUCKETS - 1);
    const bucket = this.#buckets.get(index) ?? new Set<string>();
    this.#buckets.set(index, bucket);
    if (record) {
      this.#records.set(id, record);
      bucket.add(id);
    } else {
      this.#records.delete(id);
      bucket.delete(id);
    }
    const change = (record ? fingerprintOf(record) : 0) ^ (before ? fingerprintOf(before) : 0);
    this.sums[index] = (this.sums[index] ?? 0) ^ change;
    this.sum ^= change;
    this.#empty.replace(before, record);
    this.#countRequest(before?.request, -1);
    this.#countRequest(record?.request, 1);
  }

  #countRequest(request: string | undefined, change: number): void {
    if (request === undefined) return;
    const count = (this.#requests.get(request) ?? 0) + change;
    if (count === 0) this.#requests.delete(request);
    else this.#requests.set(request, count);
  }
}
