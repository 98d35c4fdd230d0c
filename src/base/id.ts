import { z } from 'zod';

export type Id = number;

export const MAX_ID = 2_147_483_647;

const error = `must be an id: a whole number from 1 to ${MAX_ID}`;
export const idSchema = z.int({ error, abort: true }).min(1, { error }).max(MAX_ID, { error });

export function ascending(numbers: Iterable<number>): number[] {
  return [...numbers].sort((a, b) => a - b);
}

/** A key for an unordered pair, so that both ends of a link get the same key. */
export function pairKey(a: Id, b: Id): string {
  return a < b ? `${a}-${b}` : `${b}-${a}`;
}
