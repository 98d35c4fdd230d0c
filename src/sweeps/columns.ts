import type { RangeRow, SizeRow } from './sweep';

/** A column of a sweep's table, as shown in the console and in the window. */
export type Column<Row> = [title: string, cell: (row: Row) => string | number | null];

const tenths = (value: number | null) => (value === null ? null : Math.round(value * 10) / 10);

export const SIZE_COLUMNS: Column<SizeRow>[] = [
  ['algorithm', (row) => row.algorithm],
  ['order', (row) => row.order],
  ['initiators', (row) => row.initiators],
  ['n', (row) => row.n],
  ['messages', (row) => tenths(row.messages)],
  ['theory', (row) => tenths(row.theory)],
  ['which is', (row) => (row.exact === null ? null : row.exact ? 'exact' : 'a bound')],
  ['time, ms', (row) => tenths(row.time)],
];

export const RANGE_COLUMNS: Column<RangeRow>[] = [
  ['algorithm', (row) => row.algorithm],
  ['range, m', (row) => row.range],
  ['instability, %', (row) => row.instability],
  ['messages/s', (row) => tenths(row.messagesPerSecond)],
  ['per node', (row) => tenths(row.messagesPerNodePerSecond)],
  ['broadcasts/s', (row) => tenths(row.transmissionsPerSecond)],
  ['path ÷ diameter', (row) => row.pathToLeader],
  ['median hops', (row) => row.medianHops],
];
