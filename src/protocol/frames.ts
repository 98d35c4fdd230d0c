import { z } from 'zod';
import { idSchema } from '../base/id';
import { numberBetween } from '../base/validate';
import { MAX_MEMBERS } from '../topology/plan';
import { messageSchema, traceEventSchema } from '../trace/trace';
import { CONNECTION_FRAMES } from './connection-frames';
import {
  clockSchema,
  experimentNameSchema,
  journalEntrySchema,
  MAX_JOURNAL_PAGE,
  MAX_ROOM_RECORDS,
  roomRecordSchema,
} from './experiments';
import { epochSchema } from './gossip';
import { MAX_NAME_LENGTH } from './limits';
import {
  BUCKETS,
  MAX_RING_SIZE,
  MAX_SCRIPT_NAMES,
  recordSchema,
  scriptVersionSchema,
  setNameSchema,
  versionedRingSchema,
} from './records';
import { settingsRecordsSchema } from './settings';
import { versionSchema } from './version';

export const MAX_DEAD_NEIGHBOURS = 2 * MAX_MEMBERS;
export const MAX_RECORD_EVENTS = 10_000;

/** Records are copied this many at a time, so that no disk write blocks a node for long. */
export const MAX_BATCH = 100;

/** Identifies a token of the token ring: a rising number, and the id of the leader that made it. */
const ballot = z.tuple([z.int().min(0), z.int().min(0)]);
export type Ballot = z.infer<typeof ballot>;

const ref = z.string().max(64);

export const valueSchema = numberBetween(-1e12, 1e12);
const runName = z.string().max(64);
const requestId = z.string().max(32);

const chunkSchema = z.object({
  id: idSchema,
  value: valueSchema,
  name: z.string().max(MAX_NAME_LENGTH),
  address: z.string().max(32),
  /** How long the node has been running. */
  uptimeMs: z.number(),
  /** The load of the whole PC. */
  cpuPercent: z.number(),
  memoryPercent: z.number(),
});
export type Chunk = z.infer<typeof chunkSchema>;

export const profileEditSchema = z.object({
  parent: idSchema.nullable().optional(),
  observer: z.boolean().optional(),
});

const requestSchema = z.discriminatedUnion('about', [
  z.object({ about: z.literal('record'), run: runName }),
  z.object({ about: z.literal('node') }),
  z.object({ about: z.literal('edit'), edit: profileEditSchema }),
  z.object({
    about: z.literal('copy'),
    replica: setNameSchema,
    records: z.array(recordSchema).max(MAX_BATCH),
  }),
  z.object({
    about: z.literal('pull'),
    replica: setNameSchema,
    sums: z.array(z.int()).length(BUCKETS),
    from: z.int().min(0),
  }),
  z.object({
    about: z.literal('scripts'),
    have: z.array(scriptVersionSchema.pick({ name: true, version: true })).max(MAX_SCRIPT_NAMES),
  }),
  z.object({
    about: z.literal('room'),
    have: z.array(roomRecordSchema.pick({ name: true, version: true })).max(MAX_ROOM_RECORDS),
  }),
  z.object({ about: z.literal('progress'), experiment: experimentNameSchema }),
  // A page of the journal, and at most `recent` of the events after `since`. A negative `from`
  // counts from the journal's end. Nothing later than `until` is wanted.
  z.object({
    about: z.literal('journal'),
    experiment: experimentNameSchema,
    from: z.int(),
    recent: z.int().min(0).max(MAX_RECORD_EVENTS),
    since: clockSchema,
    until: clockSchema,
  }),
  z.object({ about: z.literal('sent'), run: runName }),
]);
export type RpcRequest = z.infer<typeof requestSchema>;

const responseSchema = z.discriminatedUnion('about', [
  z.object({
    about: z.literal('record'),
    /** Null if the node took no part in that run, or has forgotten it. */
    events: z.array(traceEventSchema).max(MAX_RECORD_EVENTS).nullable(),
    truncated: z.boolean(),
    /** The current time, on the same clock as the events. */
    nowMs: z.number(),
  }),
  z.object({
    about: z.literal('node'),
    chunk: chunkSchema,
    state: z.unknown(),
    sent: z.record(z.string(), z.int()),
    received: z.record(z.string(), z.int()),
  }),
  z.object({ about: z.literal('edit') }),
  z.object({ about: z.literal('copy'), saved: z.boolean() }),
  z.object({ about: z.literal('pull'), records: z.array(recordSchema), next: z.int() }),
  z.object({ about: z.literal('scripts'), newer: z.array(scriptVersionSchema).max(MAX_BATCH) }),
  z.object({ about: z.literal('room'), newer: z.array(roomRecordSchema).max(MAX_BATCH) }),
  // The clock is null if the node has no record of that experiment.
  z.object({ about: z.literal('progress'), clock: clockSchema.nullable(), sent: z.int() }),
  z.object({
    about: z.literal('journal'),
    entries: z.array(journalEntrySchema).max(MAX_JOURNAL_PAGE),
    /** Where the next page begins, if there is one. */
    next: z.int().nullable(),
    isComplete: z.boolean(),
    recent: z.array(traceEventSchema).max(2 * MAX_RECORD_EVENTS),
    /** Whether `recent` lacks earlier events. */
    truncated: z.boolean(),
  }),
  z.object({ about: z.literal('sent'), messages: z.int() }),
]);
export type RpcResponse = z.infer<typeof responseSchema>;
export type RpcResponseTo<About extends RpcResponse['about']> = Extract<
  RpcResponse,
  { about: About }
>;

const envelopeSchema = z.object({
  message: messageSchema,
  route: z.enum(['link', 'direct', 'reply']),
  ref,
});

/** An algorithm's message, with how it was addressed and its name in the trace. */
export type Envelope = z.infer<typeof envelopeSchema>;

export const frameSchema = z.discriminatedUnion('type', [
  ...CONNECTION_FRAMES,
  z.object({
    type: z.literal('settings'),
    records: z.object({
      values: settingsRecordsSchema,
      versions: z.record(settingsRecordsSchema.keyof(), versionSchema),
    }),
    epoch: epochSchema,
  }),

  z.object({ type: z.literal('epoch-message'), epoch: epochSchema, envelope: envelopeSchema }),
  z.object({ type: z.literal('run-message'), run: runName, envelope: envelopeSchema }),
  // The sender has joined a dynamic run with a fresh state.
  z.object({ type: z.literal('arrived'), run: runName }),
  z.object({
    type: z.literal('dead-neighbours'),
    run: runName,
    ids: z.array(idSchema).max(MAX_DEAD_NEIGHBOURS),
  }),
  // From a leader to the observers, which do not run the algorithm.
  z.object({ type: z.literal('leading'), run: runName }),

  z.object({ type: z.literal('room'), records: z.array(roomRecordSchema).max(MAX_MEMBERS) }),
  z.object({
    type: z.literal('experiment-message'),
    experiment: experimentNameSchema,
    clock: clockSchema,
    /** The length of the longest chain of requests that led to this message. */
    requests: z.int().min(0),
    envelope: envelopeSchema,
  }),
  // Two participants compare their clocks. The answer repeats `askedAt`.
  z.object({
    type: z.literal('experiment-clock'),
    experiment: experimentNameSchema,
    isAnswer: z.boolean(),
    askedAt: z.number(),
    clock: clockSchema,
    slack: clockSchema,
    /** The sender's boot and when it began, and the highest boot of the recipient that it knows. */
    boot: z.int().min(0),
    bootedAt: clockSchema.nullable(),
    yourBoot: z.int().min(0),
  }),

  z.object({ type: z.literal('DataRequest'), requestId, toLeader: z.boolean() }),
  z.object({ type: z.literal('DataChunk'), requestId, chunk: chunkSchema }),
  z.object({
    type: z.literal('CompleteData'),
    requestId,
    chunks: z.array(chunkSchema).max(MAX_MEMBERS),
  }),

  // `ring` is a digest of the ring's order, and `sum` is the checksum of the sender's posts.
  z.object({
    type: z.literal('TOKEN'),
    ballot,
    hop: z.int().min(0),
    ring: z.string().max(16),
    sum: z.int(),
  }),
  z.object({ type: z.literal('TOKEN_ACK'), ballot, hop: z.int().min(0) }),
  z.object({ type: z.literal('TOKEN_LOST'), ballot, ring: z.string().max(16) }),
  z.object({ type: z.literal('TOKEN_WANTED') }),
  z.object({ type: z.literal('TOKEN_HERE') }),

  z.object({ type: z.literal('JOIN'), ref }),
  z.object({
    type: z.literal('SUCCESSOR_REQUEST'),
    ref,
    gone: z.array(idSchema).max(MAX_RING_SIZE),
  }),
  versionedRingSchema.extend({ type: z.literal('SUCCESSOR'), ref, successor: idSchema }),
  versionedRingSchema.extend({ type: z.literal('ring') }),

  z.object({ type: z.literal('request'), serial: z.int(), request: requestSchema }),
  z.object({ type: z.literal('response'), serial: z.int(), response: responseSchema }),
]);

/** What travels over TCP, in order. */
export type Frame = z.infer<typeof frameSchema>;
export type FrameOf<Type extends Frame['type']> = Extract<Frame, { type: Type }>;

/** Bulk transfers have connections of their own, so that they never delay an election. */
export type Lane = FrameOf<'open'>['lane'];
