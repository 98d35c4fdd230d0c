import { z } from 'zod';
import { initiatorsSchema } from './settings';
import { digestSchema, versionSchema } from './version';

export const epochSchema = z.object({
  counter: z.int().min(0),
  /** A digest of the members and of the settings that affect a run. */
  digest: digestSchema,
  /** Null when nobody has asked for an election in a manual lab. */
  initiators: initiatorsSchema.nullable(),
});
export type Epoch = z.infer<typeof epochSchema>;

/** Is piggybacked on probes, so that two nodes notice when their shared state differs. */
export const gossipSchema = z.object({
  settings: versionSchema,
  epoch: epochSchema,
  ring: versionSchema,
  /** The checksums of the two replicated sets, and the highest position on the board. */
  board: z.int(),
  posts: z.int(),
  top: z.int(),
  scripts: digestSchema,
  room: digestSchema,
});
export type Gossip = z.infer<typeof gossipSchema>;
