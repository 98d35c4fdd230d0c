import { z } from 'zod';
import { idSchema } from '../base/id';
import { epochSchema, gossipSchema } from './gossip';
import {
  addressSchema,
  incarnationSchema,
  introductionSchema,
  MAX_UNREACHED,
  type Address,
  type Profile,
} from './profile';
import { digestSchema, versionSchema } from './version';

/** These two limits keep a page of the member list, and the faults, within one datagram. */
export const LIST_PAGE_SIZE = 8;
export const MAX_FAULTY = 64;

const faultsSchema = z
  .object({
    version: versionSchema,
    /** These nodes are switched off: they exchange traffic with nobody. */
    off: z.array(incarnationSchema),
    /** These nodes are partitioned from the rest: they exchange traffic only with each other. */
    apart: z.array(incarnationSchema),
  })
  .refine(({ off, apart }) => off.length + apart.length <= MAX_FAULTY);
export type Faults = z.infer<typeof faultsSchema>;

const leaderReportSchema = z.object({
  epoch: epochSchema,
  leader: idSchema.nullable(),
  /** The node has no result from the current run, so `leader` is from an earlier run. */
  undecided: z.boolean(),
  /** What its algorithm still has to handle. It stays `messages` for a moment after the last. */
  pending: z.enum(['messages', 'timer']).nullable(),
  /** Messages sent in this run, minus those received. */
  balance: z.int(),
});

/** Whom a node follows, and whether that may still change. */
export type LeaderReport = z.infer<typeof leaderReportSchema>;

const from = incarnationSchema;

/** The sender's profile, and the state that all members should agree on. */
const stateSchema = introductionSchema.omit({ evictions: true }).extend({
  members: digestSchema,
  faults: versionSchema,
  gossip: gossipSchema,
});

const probe = introductionSchema.pick({ evictions: true }).extend({
  from,
  /** When the ping left, by its sender's clock. The pong repeats it. */
  sentAt: z.number(),
  /** A digest of the shared state, followed by a digest of the sender's leader. */
  digest: digestSchema,
  /** Left out if the recipient is known to have the same digest. */
  state: stateSchema.optional(),
});

const listEntrySchema = z.object({
  incarnation: incarnationSchema,
  id: idSchema,
  address: addressSchema,
  firewalled: z.boolean(),
  noConnections: z.boolean(),
  /** How many nodes it cannot reach. */
  unreached: z.int().min(0).max(MAX_UNREACHED),
});
export type ListEntry = z.infer<typeof listEntrySchema>;

export function listEntry(profile: Profile, address: Address): ListEntry {
  const { incarnation, id, firewalled, noConnections, unreached } = profile;
  return { incarnation, id, address, firewalled, noConnections, unreached: unreached.length };
}

const suspicion = z.object({ from, suspect: incarnationSchema });

const datagramSchema = z.discriminatedUnion('type', [
  probe.extend({ type: z.literal('ping'), wantsHeartbeats: z.boolean() }),
  probe.extend({ type: z.literal('pong') }),
  z.object({ type: z.literal('heartbeat'), from }),
  z.object({ type: z.literal('gossip'), from, gossip: gossipSchema }),
  // Asks the recipient to check the suspect too. `roundTripMs` is from the sender to the suspect.
  suspicion.extend({ type: z.literal('suspect'), roundTripMs: z.number().min(0) }),
  // The sender's own check has found the suspect dead.
  suspicion.extend({ type: z.literal('confirm'), cause: z.enum(['stopped', 'silent']) }),
  // One page of the sender's member list: all its peers with ids from `firstId` to `lastId`.
  z.object({
    type: z.literal('member-list'),
    from,
    firstId: idSchema,
    lastId: idSchema,
    members: z.array(listEntrySchema).max(LIST_PAGE_SIZE),
  }),
  z.object({ type: z.literal('faults'), from, faults: faultsSchema }),
  // From the lock's holder, to the nodes that an injected fault has cut off from it.
  z.object({ type: z.literal('locked'), from, lockedAt: z.number() }),
  // This crosses an injected partition. `acknowledges` is the last serial from the recipient.
  z.object({
    type: z.literal('report'),
    from,
    report: leaderReportSchema,
    serial: z.int().min(0),
    acknowledges: z.int().min(0),
    wantsAnswer: z.boolean(),
  }),
  // The answer to a ping from an address that two PCs use.
  z.object({ type: z.literal('shared-address'), from, address: addressSchema }),
  z.object({ type: z.literal('bye'), from }),
]);

/** A message of the membership protocol. It may be lost, delayed or duplicated. */
export type Datagram = z.infer<typeof datagramSchema>;
export type DatagramOf<Type extends Datagram['type']> = Extract<Datagram, { type: Type }>;

/** `call-me` asks the recipient to dial the sender. `calling` answers that it is doing so. */
const callbackPacketSchema = z.object({
  type: z.enum(['call-me', 'calling']),
  callId: z.int(),
  attempt: z.int().min(0).max(255),
});
export type CallbackPacket = z.infer<typeof callbackPacketSchema>;

/** A datagram on its way to a relay, or from the relay to its recipient. */
const relayedPacketSchema = z.object({
  type: z.literal('relay'),
  to: incarnationSchema,
  datagram: datagramSchema,
});
export type RelayedPacket = z.infer<typeof relayedPacketSchema>;

export const packetSchema = z.discriminatedUnion('type', [
  ...datagramSchema.options,
  callbackPacketSchema,
  relayedPacketSchema,
]);

/** What travels over UDP, or through a tunnel where UDP does not pass. */
export type Packet = z.infer<typeof packetSchema>;
