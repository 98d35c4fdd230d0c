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
import type { ProbeSize } from './path-mtu';
import { ENCRYPTION_BYTES, Sessions } from './sessions';

/** Below the MTU of any LAN, so that no datagram is fragmented. */
export const MAX_DATAGRAM_BYTES = 1200;

/** Longer JSON is compressed, to leave room for the header and encryption. Few packets need it. */
const MAX_PLAIN_BYTES = 1100;
const ZLIB_FIRST_BYTE = 0x78;

/** The one exception: a large MTU probe fills an Ethernet packet of 1,500 bytes. */
const LARGE_PROBE_BYTES = 1472;

/** The first byte of an MTU probe, and of its answer. An answer's second byte is 1 for a large one. */
const PROBE = 1;
const PROBE_ANSWER = 2;

const MAX_NOTICES_PER_SECOND = 100;

/** Turns packets into datagrams and back. It drops what is malformed or from another lab. */
export class DatagramCodec {
  readonly packets = new Signal<{ packet: Packet; source: Address }>();
  readonly strangers = new Signal<Stranger>();
  readonly probeAnswers = new Signal<{ size: ProbeSize; source: Address }>();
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
    this.#seal(to, json.length > MAX_PLAIN_BYTES ? deflateSync(json) : json);
  }

  sendProbe(to: Address, size: ProbeSize): void {
    const start = Buffer.of(PROBE, 0);
    const room = LARGE_PROBE_BYTES - HEADER_BYTES - (this.#sessions ? ENCRYPTION_BYTES : 0);
    this.#seal(to, size === 'large' ? Buffer.concat([start], room) : start);
  }

  receive(bytes: Buffer, source: Address): void {
    const isTooLong = bytes.length > MAX_DATAGRAM_BYTES;
    if (isTooLong && bytes.length !== LARGE_PROBE_BYTES) return;
    if (!hasHeader(bytes, this.lab)) return this.#reject(bytes, source);
    const rest = bytes.subarray(HEADER_BYTES);
    const body = this.#sessions ? this.#sessions.receive(rest, source) : rest;
    if (body === 'forged') return this.#reject(bytes, source);
    if (body?.[0] === PROBE && body.length > 1)
      return this.#seal(source, Buffer.of(PROBE_ANSWER, Number(isTooLong)));
    if (isTooLong) return;
    if (body?.[0] === PROBE_ANSWER)
      return this.probeAnswers.emit({ size: body[1] ? 'large' : 'small', source });
    const json = body?.[0] === ZLIB_FIRST_BYTE ? inflate(body) : body;
    const packet = json && decode(json, packetSchema);
    if (packet) this.packets.emit({ packet, source });
  }

  #seal(to: Address, body: Buffer): void {
    if (this.#sessions) this.#sessions.send(to, body);
    else this.#sendBody(to, body);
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
