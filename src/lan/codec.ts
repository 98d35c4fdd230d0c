import { z } from 'zod';
import { datagramSchema, type Datagram } from '../protocol/datagrams';
import { frameSchema, type Frame } from '../protocol/frames';

export const PROTOCOL_VERSION = 1;
export const MAX_DATAGRAM_BYTES = 1200;

const envelopeSchema = z.tuple([z.int(), z.string(), z.unknown()]);

/** Turns what nodes say into bytes and back. What is malformed, or another lab's, is null. */
export class Codec {
  /** `labKey` tells this lab from others on the same wire. */
  constructor(private readonly labKey: string) {}

  encode(body: Datagram | Frame): Buffer {
    return Buffer.from(JSON.stringify([PROTOCOL_VERSION, this.labKey, body]));
  }

  datagram(bytes: Buffer): Datagram | null {
    return bytes.length > MAX_DATAGRAM_BYTES ? null : this.#decode(bytes, datagramSchema);
  }

  frame(bytes: Buffer): Frame | null {
    return this.#decode(bytes, frameSchema);
  }

  #decode<T>(bytes: Buffer, schema: z.ZodType<T>): T | null {
    try {
      const [version, labKey, body] = envelopeSchema.parse(JSON.parse(bytes.toString()));
      return version === PROTOCOL_VERSION && labKey === this.labKey ? schema.parse(body) : null;
    } catch {
      return null;
    }
  }
}
