// What a lab keeps on every node's disk.
import { z } from 'zod';
import { idSchema } from '../base/id';
import { scriptSchema } from '../runtime/script';
import { MAX_MEMBERS } from '../topology/plan';
import { MAX_NAME_LENGTH, MAX_TEXT_LENGTH } from './limits';
import { portSchema } from './profile';
import { versionSchema } from './version';

export const MAX_RING_SIZE = 2 * MAX_MEMBERS;
export const BUCKETS = 256;

/** How many names of scripts a node remembers, withdrawn ones included. */
export const MAX_SCRIPT_NAMES = 256;

function boundedText(max: number) {
  return z
    .string({ error: 'must be text' })
    .max(max, { error: `must have at most ${max} characters` })
    .refine((text) => text.trim() !== '', { error: 'must not be empty' });
}

export const textSchema = boundedText(MAX_TEXT_LENGTH);
export const personSchema = boundedText(MAX_NAME_LENGTH);
export const requestIdSchema = z.union([boundedText(200), z.number()], {
  error: 'must be text of at most 200 characters',
});

export const recordIdSchema = z.string({ error: 'must be text' }).max(32);
const id = recordIdSchema;

/** A digest of the client's requestId. The records of version 0.1 have it as their id instead. */
const request = id.optional();
const place = z.int().min(0);

/** By some PC's wall clock. It is shown and breaks ties, but orders nothing that matters. */
const wallTime = z.number();

const entrySchema = z.object({
  kind: z.literal('entry'),
  id,
  request,
  from: idSchema,
  text: textSchema,
  /** Null until a leader has given it its place on the board. */
  place: place.nullable(),
  /** When a leader placed it, or until then when it was written. */
  at: wallTime,
});

const postSchema = z.object({
  kind: z.literal('post'),
  id,
  request,
  from: personSchema,
  to: personSchema,
  text: textSchema,
  place,
  at: wallTime,
  /** Its addressee has received it, and no longer wants to see it. */
  cleared: z.boolean().optional(),
});

/** The result of one request to receive a post. */
const receiptSchema = z.object({
  kind: z.literal('receipt'),
  id,
  request,
  /** Null if no post was waiting, or if the reservation was cancelled. */
  post: id.nullable(),
  /** False while it only reserves the post. No client sees the post until every member has this. */
  confirmed: z.boolean(),
  at: wallTime,
});

export const recordSchema = z.discriminatedUnion('kind', [entrySchema, postSchema, receiptSchema]);
export type LabRecord = z.infer<typeof recordSchema>;
export type Entry = z.infer<typeof entrySchema>;
export type Post = z.infer<typeof postSchema>;
export type Receipt = z.infer<typeof receiptSchema>;

export const setNameSchema = z.enum(['board', 'posts']);
export type SetName = z.infer<typeof setNameSchema>;

export const ringSchema = z.object({
  coordinator: idSchema.nullable(),
  /** In ring order. */
  nodes: z
    .array(
      z.object({
        id: idSchema,
        address: z.ipv4(),
        port: portSchema,
        clientPort: portSchema.nullable(),
      }),
    )
    .max(MAX_RING_SIZE),
});

/** The managed ring, as its coordinator last wrote it. */
export type Ring = z.infer<typeof ringSchema>;

export const versionedRingSchema = z.object({ version: versionSchema, ring: ringSchema });
export type VersionedRing = z.infer<typeof versionedRingSchema>;

export const scriptVersionSchema = z.object({
  name: z.string().max(64),
  /** Its author is the node that loaded or withdrew it. */
  version: versionSchema,
  /** Null once it is withdrawn. */
  script: scriptSchema.nullable(),
});

/** The latest version of one name in the lab's script library. */
export type ScriptVersion = z.infer<typeof scriptVersionSchema>;
