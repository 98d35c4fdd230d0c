// The ten bytes that begin every datagram and every connection, in all versions of the protocol:
// "RL", the protocol version, flags, and six bytes of a hash of the lab's name.
import { createHash } from 'node:crypto';
import type { z } from 'zod';
import { PROTOCOL_VERSION, type Mismatch } from '../../protocol/mismatch';
import { keyFrom } from './cipher';

export const HEADER_BYTES = 10;
const MAGIC = Buffer.from('RL');
const ENCRYPTED = 1;

/** Marks a bare header that is sent back to a node whose header differs. It is never answered. */
const NOTICE = 2;

/** What a node needs in order to be in one lab. */
export interface Credentials {
  name: string;
  /** Tells this lab from others on the same network. */
  tag: string;
  /** Null without a passphrase. */
  key: Buffer | null;
  header: Buffer;
  notice: Buffer;
}

export async function credentialsOf(
  name = 'lab',
  passphrase = process.env.RINGLEADER_PASSPHRASE,
): Promise<Credentials> {
  const tag = createHash('sha256').update(name.normalize()).digest().subarray(0, 6);
  const key = passphrase ? await keyFrom(passphrase, tag) : null;
  const header = (flags: number) =>
    Buffer.concat([MAGIC, Buffer.of(PROTOCOL_VERSION, flags | (key ? ENCRYPTED : 0)), tag]);
  return { name, tag: tag.toString('hex'), key, header: header(0), notice: header(NOTICE) };
}

/**
 * Tells apart labs that have one name and different passphrases. It holds only 16 bits of the key,
 * because phones may read it, and it must not let them confirm a guess of the passphrase.
 */
export function labKeyOf({ tag, key }: Credentials): string {
  return key ? `${tag}-${createHash('sha256').update(key).digest('hex').slice(0, 4)}` : tag;
}

export function isSameLab(a: Credentials, b: Credentials): boolean {
  return a.tag === b.tag && a.key?.toString('hex') === b.key?.toString('hex');
}

export function hasHeader(bytes: Buffer, { header }: Credentials): boolean {
  return bytes.length >= HEADER_BYTES && header.compare(bytes, 0, HEADER_BYTES) === 0;
}

export function isNotice(bytes: Buffer): boolean {
  return (bytes.readUInt8(3) & NOTICE) !== 0;
}

/** Why these bytes could not be read. Null if they do not come from Ringleader. */
export function mismatchOf(bytes: Buffer, lab: Credentials): Mismatch | null {
  if (bytes.length < HEADER_BYTES || MAGIC.compare(bytes, 0, MAGIC.length) !== 0) return null;
  if (bytes.toString('hex', 4, HEADER_BYTES) !== lab.tag) return { differs: 'lab' };
  const version = bytes.readUInt8(2);
  if (version !== PROTOCOL_VERSION) return { differs: 'version', version };
  const sealed = (bytes.readUInt8(3) & ENCRYPTED) !== 0;
  return sealed || lab.key ? { differs: 'passphrase', sealed } : null;
}

export function encode(body: object): Buffer {
  return Buffer.from(JSON.stringify(body));
}

/** Null if it is malformed. */
export function decode<T>(bytes: Buffer, schema: z.ZodType<T>): T | null {
  try {
    return schema.parse(JSON.parse(bytes.toString()));
  } catch {
    return null;
  }
}
