import { PAGE_SIZE } from '../protocol/limits';

/** A part of a long list. Positions count from 1, the oldest, so new items do not move them. */
export interface Page<T> {
  /** The oldest first. */
  items: T[];
  /** The position of the last item. */
  until: number;
  /** The length of the whole list. */
  total: number;
}

/** The page that ends at position `wanted`, or else the latest page. */
export function pageOf<T, Shown>(
  list: readonly T[],
  wanted: number | undefined,
  show: (item: T) => Shown,
): Page<Shown> {
  const until = Math.min(wanted ?? Infinity, list.length);
  const items = list.slice(Math.max(0, until - PAGE_SIZE), until).map(show);
  return { items, until, total: list.length };
}
