import { z } from 'zod';
import { initiatorsSchema } from './settings';
import { digestSchema, versionSchema } from './version';

export const epochSchema = z.object({
  counter: z.int().min(0),
  /** Of the members and of the settings that shape a run. */
  digest: digestSchema,
  /** Null when nobody has asked for an election in a manual lab. */
  initiators: initiatorsSchema.nullable(),
});
export type Epoch = z.infer<typeof epochSchema>;

/** Rides on probes, so that nodes which differ find out. */
export const gossipSchema = z.object({
  settings: versionSchema,
  epoch: epochSchema,
  ring: versionSchema,
  /** The sums of the two replicas, and the highest place on the board. */
  board: z.int(),
  posts: z.int(),
  top: z.int(),
  scripts: digestSchema,
});
export type Gossip = z.infer<typeof gossipSchema>;
