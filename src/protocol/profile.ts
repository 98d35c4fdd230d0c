import { z } from 'zod';
import { idSchema } from '../base/id';
import { wholeNumber } from '../base/validate';
import { MAX_NAME_LENGTH } from './limits';

export const RANDOM_NAME_LENGTH = 8;

/** A random name for one launch of a node. */
export const incarnationSchema = z.string().length(RANDOM_NAME_LENGTH);
export type Incarnation = string;

export const portSchema = wholeNumber(1, 65_535);

export const addressSchema = z.object({ host: z.ipv4(), port: portSchema });
export type Address = z.infer<typeof addressSchema>;

/** Like an address, but its host may also be a name. */
export interface Contact {
  host: string;
  port: number;
}

export function addressText({ host, port }: Contact): string {
  return `${host}:${port}`;
}

export function isLoopback({ host }: Pick<Address, 'host'>): boolean {
  return host.startsWith('127.');
}

export const MAX_UNREACHED = 6;

export const profileSchema = z.object({
  id: idSchema,
  incarnation: incarnationSchema,
  /** Rises with each edit, so that a delayed datagram cannot undo one. */
  revision: z.int().min(0),
  name: z.string().max(MAX_NAME_LENGTH),
  /** Where the node believes itself to be. Others reach it where they hear it from. */
  address: addressSchema,
  clientPort: portSchema.nullable(),
  parent: idSchema.nullable(),
  observer: z.boolean(),
  /** Null if it runs any script. Else the digest of the only one that it will, which may be none. */
  runsOnly: z.string().max(16).nullable(),
  /** Its age when it locked the lab. Wall clocks may be minutes apart. */
  lockedAt: z.number().nullable(),
  /** Its firewall lets no connection in. */
  firewalled: z.boolean(),
  /** Nodes that its members hear, and that it cannot reach. */
  unreached: z.array(idSchema).max(MAX_UNREACHED),
  /** It stays out of the lab, so that all who are in it can reach each other. */
  aside: z.boolean(),
  /** By its own wall clock, which may be wrong. It only settles near ties of age. */
  startedAt: z.number(),
});

/** A member's record, as it describes itself. */
export type Profile = z.infer<typeof profileSchema>;

export const introductionSchema = z.object({
  profile: profileSchema,
  ageMs: z.number().min(0),
  /** How often the sender has taken the recipient for dead, and dropped their links. */
  evictions: z.int().min(0),
});
export type Introduction = z.infer<typeof introductionSchema>;
