// How the records of the board and the post office are ordered, merged and expired.
import type { Entry, LabRecord, Post } from '../protocol/records';
import { compareIds, type RecordRules } from '../replication/replicated-set';

export const MAX_EMPTY_RECEIPTS = 10_000;

/** Both sides of a partition give out the same places. The id breaks the tie on every node. */
export function byPlace(a: Entry | Post, b: Entry | Post): number {
  return (a.place ?? 0) - (b.place ?? 0) || compareIds(a, b);
}

/** The receipt of a receive that found no post. A client that polls makes these without end. */
export function isEmptyReceipt(record: LabRecord): boolean {
  return record.kind === 'receipt' && record.post === null;
}

export const RECORD_RULES: RecordRules = {
  rank(record) {
    if (record.kind === 'receipt') return [record.confirmed ? 0 : 1, -record.at];
    if (record.kind === 'post') return [record.cleared ? 0 : 1, record.place, record.at];
    return [record.place ?? Infinity, record.at];
  },
  // Posts can still be received when no more can be sent.
  mayExceedLimit: ({ kind }) => kind === 'receipt',
  isTemporary: isEmptyReceipt,
  maxTemporary: MAX_EMPTY_RECEIPTS,
};
