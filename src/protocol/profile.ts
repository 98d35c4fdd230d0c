import { z } from 'zod';
import { idSchema, type Id } from '../base/id';
import { wholeNumber } from '../base/validate';
import { MAX_NAME_LENGTH } from './limits';

export const RANDOM_NAME_LENGTH = 8;

/** The random name of one start of a node. A node that restarts gets a new one. */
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
  /** Where the node believes itself to be. Others use the source address of its packets. */
  address: addressSchema,
  clientPort: portSchema.nullable(),
  parent: idSchema.nullable(),
  observer: z.boolean(),
  /** For a node that was added on a PC, the id of that PC's main node. */
  addedBy: idSchema.nullable(),
  /** Null if it accepts every script. Otherwise the digest of the one it accepts, if any. */
  runsOnly: z.string().max(16).nullable(),
  /** Its age when it locked the lab. It is not a time of day, since PCs' clocks differ. */
  lockedAt: z.number().nullable(),
  /** Its firewall lets no connection in. */
  firewalled: z.boolean(),
  /** No TCP connection opens between it and any other PC, in either direction. */
  noConnections: z.boolean(),
  /** Nodes that are running, and that it cannot reach. */
  unreached: z.array(idSchema).max(MAX_UNREACHED),
  /** It stands aside: it is no member for now, so that all members can reach each other. */
  aside: z.boolean(),
  /** By its own wall clock, which may be wrong. It only breaks ties between nodes of equal age. */
  startedAt: z.number(),
});

/** A member's record, as it describes itself. */
export type Profile = z.infer<typeof profileSchema>;

/** The node that loads a PC's scripts, and so counts as their author. */
export function mainNodeOf({ id, addedBy }: Profile): Id {
  return addedBy ?? id;
}

export const introductionSchema = z.object({
  profile: profileSchema,
  ageMs: z.number().min(0),
  /** How often the sender has evicted the recipient, and so closed their connections. */
  evictions: z.int().min(0),
});
export type Introduction = z.infer<typeof introductionSchema>;
