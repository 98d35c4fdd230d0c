import { bisector } from 'd3-array';
import { digest } from '../base/digest';
import { messageOf, Unavailable } from '../base/errors';
import { getOrCreate } from '../base/get-or-create';
import { Signal } from '../base/signal';
import { MAX_BATCH } from '../protocol/frames';
import type { Store } from '../protocol/host';
import { BUCKETS, type LabRecord, type SetName } from '../protocol/records';

/** A node writes no more than this. It accepts twice as many, so that two full labs can merge. */
export const MAX_RECORDS = 100_000;

/** What a replicated set must know about its records. Every node must use the same rules. */
export interface RecordRules {
  /** Of two copies of a record, the one with the lower rank wins. Earlier numbers count first. */
  rank: (record: LabRecord) => number[];
  mayExceedLimit: (record: LabRecord) => boolean;
  isTemporary: (record: LabRecord) => boolean;
  /** Temporary records expire by count and not by time, so PCs whose clocks differ still agree. */
  maxTemporary: number;
}

export const compareIds = (a: LabRecord, b: LabRecord) => Number(a.id > b.id) - Number(a.id < b.id);
const byAge = bisector<LabRecord, LabRecord>((a, b) => a.at - b.at || compareIds(a, b));

function fingerprint(value: unknown): number {
  return parseInt(digest(value).slice(7), 36) | 0;
}

function fingerprintOf(record: LabRecord): number {
  // Sorted, so that the order of the fields does not matter.
  return fingerprint(Object.entries(record).sort(([a], [b]) => (a < b ? -1 : 1)));
}

function supersedes(a: LabRecord, b: LabRecord, { rank }: RecordRules): boolean {
  const [ours, theirs] = [rank(a), rank(b)];
  const at = ours.findIndex((value, index) => value !== theirs[index]);
  return at < 0 ? fingerprintOf(a) < fingerprintOf(b) : (ours[at] ?? 0) < (theirs[at] ?? 0);
}

/**
 * This node's replica of a grow-only set of records, from which only temporary records expire.
 * Replicas merge to the same result in any order, so new nodes, restarts and healed partitions need
 * no rules of their own.
 */
export class ReplicatedSet {
  readonly changed = new Signal<{ record: LabRecord; before: LabRecord | undefined }>();
  /**
   * A checksum for each bucket of ids. Two nodes exchange only the buckets whose checksums differ.
   */
  readonly sums = new Array<number>(BUCKETS).fill(0);
  /** The checksum of all records. It is equal on two nodes that have the same ones. */
  sum = 0;
  /** The highest `place` of any record. */
  top = 0;
  readonly #records = new Map<string, LabRecord>();
  readonly #buckets = new Map<number, Map<string, LabRecord>>();
  /** How many records have each value of `request`. */
  readonly #requests = new Map<string, number>();
  /** The oldest first. */
  readonly #temporary: LabRecord[] = [];
  /**
   * The ids for which the disk is out of date: records not saved yet, and expired ones not deleted.
   */
  readonly #unsaved = new Set<string>();

  constructor(
    readonly name: SetName,
    private readonly store: Store,
    private readonly rules: RecordRules,
  ) {
    for (const record of store.records(name)) this.#apply(record);
  }

  /** What counts towards `MAX_RECORDS`. */
  get size(): number {
    return this.#records.size - this.#temporary.length;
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
    return [...(this.#buckets.get(index)?.values() ?? [])];
  }

  /** Adds records that this node has made. If they cannot be saved, nothing changes. */
  write(records: readonly LabRecord[]): void {
    const isLimited = (one: LabRecord) => !this.rules.mayExceedLimit(one) && !this.get(one.id);
    if (this.size >= MAX_RECORDS && records.some(isLimited))
      throw new Unavailable(
        `the lab holds its limit of ${MAX_RECORDS} records for the ${this.name}`,
      );
    const toSave = this.#toSave(records);
    try {
      this.#save(toSave);
    } catch (error) {
      throw new Unavailable(`this node's disk refused the write: ${messageOf(error)}`);
    }
    for (const record of toSave) this.#apply(record);
  }

  /** Adds records even if the disk fails. Returns whether all of them are saved. */
  merge(records: readonly LabRecord[]): boolean {
    const isFull = this.size >= 2 * MAX_RECORDS;
    const taken = isFull ? records.filter(({ id }) => this.#records.has(id)) : records;
    const toSave = this.#toSave(taken);
    let saved = taken.length === records.length;
    try {
      this.#save(toSave);
    } catch {
      saved = false;
      for (const { id } of toSave) this.#unsaved.add(id);
    }
    for (const record of toSave) this.#apply(record);
    return saved;
  }

  /** Brings the disk up to date by one batch. Returns whether the next batch can follow at once. */
  flush(): boolean {
    if (this.#unsaved.size === 0) return false;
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

  /** The winning copy of each record, if the disk does not have it yet. */
  #toSave(records: readonly LabRecord[]): LabRecord[] {
    const toSave = new Map<string, LabRecord>();
    for (const record of records) {
      const known = toSave.get(record.id) ?? this.#records.get(record.id);
      if (!known || supersedes(record, known, this.rules)) toSave.set(record.id, record);
      else if (this.#unsaved.has(record.id)) toSave.set(record.id, known);
    }
    return [...toSave.values()];
  }

  #save(records: readonly LabRecord[]): void {
    // Even with nothing new, the store has to confirm that it still holds what it was given.
    this.store.save(this.name, records);
    for (const { id } of records) this.#unsaved.delete(id);
  }

  #apply(record: LabRecord): void {
    const before = this.#records.get(record.id);
    if (record === before) return;
    this.#replace(record.id, before, record);
    if ('place' in record) this.top = Math.max(this.top, record.place ?? 0);
    const [expired] = this.#temporary;
    if (expired && this.#temporary.length > this.rules.maxTemporary) {
      this.#replace(expired.id, expired, undefined);
      this.#unsaved.add(expired.id);
    }
    this.changed.emit({ record, before });
  }

  /** Adds, changes or removes one record, in every index and checksum. */
  #replace(id: string, before: LabRecord | undefined, record: LabRecord | undefined): void {
    const index = fingerprint(id) & (BUCKETS - 1);
    const bucket = getOrCreate(this.#buckets, index, () => new Map<string, LabRecord>());
    for (const map of [this.#records, bucket]) {
      if (record) map.set(id, record);
      else map.delete(id);
    }
    const change = (record ? fingerprintOf(record) : 0) ^ (before ? fingerprintOf(before) : 0);
    this.sums[index] = (this.sums[index] ?? 0) ^ change;
    this.sum ^= change;
    const temporary = this.#temporary;
    if (before && this.rules.isTemporary(before))
      temporary.splice(byAge.left(temporary, before), 1);
    if (record && this.rules.isTemporary(record))
      temporary.splice(byAge.left(temporary, record), 0, record);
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
