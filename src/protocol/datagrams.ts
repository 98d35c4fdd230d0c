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

/** These two keep the largest datagram within 1,200 bytes, below any LAN's MTU. */
export const ROLL_PAGE = 8;
export const MAX_FAULTY = 64;

export const faultsSchema = z
  .object({
    version: versionSchema,
    /** These hear nobody. */
    off: z.array(incarnationSchema),
    /** These hear only each other. */
    apart: z.array(incarnationSchema),
  })
  .refine(({ off, apart }) => off.length + apart.length <= MAX_FAULTY);
export type Faults = z.infer<typeof faultsSchema>;

const leaderReportSchema = z.object({
  epoch: epochSchema,
  leader: idSchema.nullable(),
  /** It has no result from the current run. Then `leader` is that of an earlier one. */
  undecided: z.boolean(),
  /** What its algorithm has yet to handle. Messages count until shortly after the last one. */
  pending: z.enum(['messages', 'timer']).nullable(),
  /** Messages sent in this run, less those received. */
  balance: z.int(),
});

/** Whom a node follows, and whether that may still change. */
export type LeaderReport = z.infer<typeof leaderReportSchema>;

const from = incarnationSchema;

const outlookSchema = introductionSchema.omit({ evictions: true }).extend({
  members: digestSchema,
  faults: versionSchema,
  gossip: gossipSchema,
});

const probe = introductionSchema.pick({ evictions: true }).extend({
  from,
  /** When the ping left, by its sender's clock. The pong hands it back. */
  sentAt: z.number(),
  /**
   * Of all that members should agree on. Between two that do, it stands for the outlook. Its last
   * characters are a digest of the sender's leader.
   */
  sum: digestSchema,
  outlook: outlookSchema.optional(),
});

const rollEntrySchema = z.object({
  incarnation: incarnationSchema,
  id: idSchema,
  at: addressSchema,
  firewalled: z.boolean(),
  /** How many nodes it cannot reach. */
  misses: z.int().min(0).max(MAX_UNREACHED),
});
export type RollEntry = z.infer<typeof rollEntrySchema>;

export function rollEntry(
  { incarnation, id, firewalled, unreached }: Profile,
  at: Address,
): RollEntry {
  return { incarnation, id, at, firewalled, misses: unreached.length };
}

const datagramSchema = z.discriminatedUnion('type', [
  probe.extend({ type: z.literal('ping'), wantsBeats: z.boolean() }),
  probe.extend({ type: z.literal('pong') }),
  z.object({ type: z.literal('beat'), from }),
  z.object({ type: z.literal('news'), from, gossip: gossipSchema }),
  // Summons a juror. `roundTripMs` is the sender's to the suspect.
  z.object({
    type: z.literal('alarm'),
    from,
    suspect: incarnationSchema,
    roundTripMs: z.number().min(0),
  }),
  z.object({
    type: z.literal('verdict'),
    from,
    suspect: incarnationSchema,
    cause: z.enum(['stopped', 'silent']),
  }),
  // One page of the nodes that answer the sender: all of those whose ids lie within `span`.
  z.object({
    type: z.literal('roll'),
    from,
    span: z.tuple([idSchema, idSchema]),
    members: z.array(rollEntrySchema).max(ROLL_PAGE),
  }),
  z.object({ type: z.literal('faults'), from, faults: faultsSchema }),
  // From the lock's holder to those whom an injected fault hides it from.
  z.object({ type: z.literal('locked'), from, lockedAt: z.number() }),
  // This passes an injected split too. `acknowledges` is the serial of the recipient's last report.
  z.object({
    type: z.literal('report'),
    from,
    report: leaderReportSchema,
    serial: z.int().min(0),
    acknowledges: z.int().min(0),
    wantsAnswer: z.boolean(),
  }),
  z.object({ type: z.literal('bye'), from }),
]);

/** What membership says. Any of it may be lost. */
export type Datagram = z.infer<typeof datagramSchema>;
export type DatagramOf<Type extends Datagram['type']> = Extract<Datagram, { type: Type }>;

const callbackPacketSchema = z.discriminatedUnion('type', [
  // Asks to be dialled. If it has `tried`, the sender's own dial has not got through.
  z.object({ type: z.literal('call-me'), ticket: z.int(), tried: z.boolean() }),
  z.object({ type: z.literal('calling'), ticket: z.int() }),
]);
export type CallbackPacket = z.infer<typeof callbackPacketSchema>;

export const packetSchema = z.discriminatedUnion('type', [
  ...datagramSchema.options,
  ...callbackPacketSchema.options,
]);

/** What travels over UDP, or through a tunnel where UDP does not pass. */
export type Packet = z.infer<typeof packetSchema>;
