import { deflateSync, inflateSync } from 'node:zlib';
import { Signal } from '../../base/signal';
import { packetSchema, type Packet } from '../../protocol/datagrams';
import type { Stranger } from '../../protocol/mismatch';
import type { Address } from '../../protocol/profile';
import {
  decode,
  encode,
  hasHeader,
  HEADER_BYTES,
  isNotice,
  mismatchOf,
  type Credentials,
} from './envelope';
import { Sessions } from './sessions';

/** Below the MTU of any LAN, so that no datagram is fragmented. */
export const MAX_DATAGRAM_BYTES = 1200;

/** Longer JSON is compressed, to leave room for the header and encryption. Few packets need it. */
const MAX_PLAIN_BYTES = 1100;
const ZLIB_FIRST_BYTE = 0x78;

const MAX_NOTICES_PER_SECOND = 100;

/** Turns packets into datagrams and back. It drops what is malformed or from another lab. */
export class DatagramCodec {
  readonly packets = new Signal<{ packet: Packet; source: Address }>();
  readonly strangers = new Signal<Stranger>();
  readonly #sessions: Sessions | null;
  #notices = { second: 0, count: 0 };

  constructor(
    private readonly lab: Credentials,
    private readonly transmit: (to: Address, bytes: Buffer) => void,
  ) {
    this.#sessions = lab.key && new Sessions(lab.key, (to, body) => this.#sendBody(to, body));
  }

  send(to: Address, packet: Packet): void {
    const json = encode(packet);
    const body = json.length > MAX_PLAIN_BYTES ? deflateSync(json) : json;
    if (this.#sessions) this.#sessions.send(to, body);
    else this.#sendBody(to, body);
  }

  receive(bytes: Buffer, source: Address): void {
    if (bytes.length > MAX_DATAGRAM_BYTES) return;
    if (!hasHeader(bytes, this.lab)) return this.#reject(bytes, source);
    const rest = bytes.subarray(HEADER_BYTES);
    const body = this.#sessions ? this.#sessions.receive(rest, source) : rest;
    if (body === 'forged') return this.#reject(bytes, source);
    const json = body?.[0] === ZLIB_FIRST_BYTE ? inflate(body) : body;
    const packet = json && decode(json, packetSchema);
    if (packet) this.packets.emit({ packet, source });
  }

  #sendBody(to: Address, body: Buffer): void {
    this.transmit(to, Buffer.concat([this.lab.header, body]));
  }

  #reject(bytes: Buffer, address: Address): void {
    const mismatch = mismatchOf(bytes, this.lab);
    if (!mismatch) return;
    const second = Math.floor(performance.now() / 1000);
    if (second !== this.#notices.second) this.#notices = { second, count: 0 };
    if (++this.#notices.count > MAX_NOTICES_PER_SECOND) return;
    if (!isNotice(bytes)) this.transmit(address, this.lab.notice);
    this.strangers.emit({ ...mismatch, address });
  }
}

/** Null if the data is damaged, or expands to more than any packet. */
function inflate(body: Buffer): Buffer | null {
  try {
    return inflateSync(body, { maxOutputLength: 2 * MAX_DATAGRAM_BYTES });
  } catch {
    return null;
  }
}
