import { z } from 'zod';

export const digestSchema = z.string().max(16);

/** Orders the copies of a shared record: by counter, then rank, then author, then content. */
export const versionSchema = z.tuple([z.int().min(0), z.int(), z.int(), digestSchema]);
export type Version = z.infer<typeof versionSchema>;

export function isNewer(a: Version, b: Version): boolean {
  const difference = a[0] - b[0] || a[1] - b[1] || a[2] - b[2];
  return difference === 0 ? a[3] > b[3] : difference > 0;
}
