import { bisector } from 'd3-array';
import type { LabRecord } from '../protocol/records';

export const MAX_EMPTY_RECEIPTS = 10_000;

const byAge = bisector<LabRecord, LabRecord>(
  (a, b) => a.at - b.at || Number(a.id > b.id) - Number(a.id < b.id),
);

export function isEmptyReceipt(record: LabRecord): boolean {
  return record.kind === 'receipt' && record.post === null;
}

/**
 * The receipts of receives that took no post. A polling client makes them without end, so only the
 * newest are kept. They expire by number and not by time: PCs whose clocks differ then still keep
 * the same ones, and their checksums agree.
 */
export class EmptyReceipts {
  /** The oldest first. */
  readonly #receipts: LabRecord[] = [];

  get size(): number {
    return this.#receipts.length;
  }

  /** The receipt that has to go, if there are too many. */
  get expired(): LabRecord | undefined {
    return this.size > MAX_EMPTY_RECEIPTS ? this.#receipts[0] : undefined;
  }

  /** Call for each change of a record, of any kind. */
  replace(before: LabRecord | undefined, record: LabRecord | undefined): void {
    const receipts = this.#receipts;
    if (before && isEmptyReceipt(before)) receipts.splice(byAge.left(receipts, before), 1);
    if (record && isEmptyReceipt(record)) receipts.splice(byAge.left(receipts, record), 0, record);
  }
}
