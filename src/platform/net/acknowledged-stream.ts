import type { Socket } from 'node:net';
import type { PathMtu } from './path-mtu';

/** These words stand where the length of a frame would. No frame is so long. */
const ACK_REQUEST = 0xffff_ff01;
const ACK = 0xffff_ff02;
const SEGMENTS_FOLLOW = 0xffff_ff03;

/** This much fits into one packet on any LAN, together with the headers and a few acks. */
const SEGMENT_BYTES = 1100;
const SEGMENT_HEADER_BYTES = 2;

/** An ack waits this long for a frame to travel with, so that it seldom costs a packet. */
const ACK_DELAY_MS = 100;

/** When an ack is this late, the path is tested. The wait doubles while the ack stays away. */
const OVERDUE_MS = { first: 400, longest: 6400 };

export type Paths = Pick<PathMtu, 'isBlackHole' | 'test'>;

/**
 * The bytes of one connection, with acknowledgements (acks) of our own, since Node shows neither
 * TCP's acks nor its segment size.
 *
 * After enough bytes to fill a large packet, the sender asks for an ack. If none comes and the path
 * is an MTU black hole, the connection can never recover, and is broken. Other connections to that
 * host then use stop-and-wait: one small segment, and the next only after its ack. So the kernel
 * never has enough bytes to make a large packet. A segment is a 2-byte length and that many bytes,
 * and an empty one is an ack.
 */
export class AcknowledgedStream {
  #bytesSinceRequest = 0;
  #acksAwaited = 0;
  #acksOwed = 0;
  #overdue: NodeJS.Timeout | undefined;
  #ackDelay: NodeJS.Timeout | undefined;
  /** What waits to be sent as segments. Null until this end uses stop-and-wait. */
  #queue: Buffer[] | null = null;
  /** The start of a segment that has not fully arrived. Null until the other end sends segments. */
  #unread: Buffer | null = null;
  /** The owner must limit this. */
  queuedBytes = 0;

  /** `paths` is null if the path needs no watching. */
  constructor(
    private readonly socket: Socket,
    private readonly host: string,
    private readonly paths: Paths | null,
  ) {
    socket.on('close', () => {
      clearTimeout(this.#overdue);
      clearTimeout(this.#ackDelay);
    });
  }

  get receivesSegments(): boolean {
    return this.#unread !== null;
  }

  /** Sends one whole frame. */
  write(parts: Buffer[]): void {
    if (!this.#queue && this.#acksAwaited === 0 && this.#needsSegments) {
      this.#send([word(SEGMENTS_FOLLOW)]);
      this.#acksAwaited++;
      this.#queue = [];
    }
    const length = parts.reduce((sum, part) => sum + part.length, 0);
    if (this.#queue) {
      this.#queue.push(...parts);
      this.queuedBytes += length;
      return this.#sendSegment();
    }
    this.#bytesSinceRequest += length;
    if (!this.paths || this.#bytesSinceRequest <= SEGMENT_BYTES) return this.#send(parts);
    this.#bytesSinceRequest = 0;
    this.#send([...parts, word(ACK_REQUEST)]);
    if (++this.#acksAwaited === 1) this.#awaitAck(OVERDUE_MS.first);
  }

  /** Takes the word that came in place of a frame's length. False if it means nothing here. */
  takeWord(value: number): boolean {
    if (this.receivesSegments) return false;
    if (value === ACK) return this.#takeAck();
    if (value !== ACK_REQUEST && value !== SEGMENTS_FOLLOW) return false;
    this.#acksOwed++;
    if (value === ACK_REQUEST) {
      this.#ackDelay ??= setTimeout(() => this.#send([]), ACK_DELAY_MS);
    } else {
      this.#unread = Buffer.alloc(0);
      this.#send([]);
      if (!this.paths?.isBlackHole(this.host)) void this.paths?.test(this.host);
    }
    return true;
  }

  /** Returns the bytes of frames among those that arrived. */
  unwrap(chunk: Buffer): Buffer {
    if (!this.#unread) return chunk;
    let bytes = Buffer.concat([this.#unread, chunk]);
    const contents: Buffer[] = [];
    while (bytes.length >= SEGMENT_HEADER_BYTES && this.socket.writable) {
      const length = bytes.readUInt16BE();
      const end = SEGMENT_HEADER_BYTES + length;
      if (length > SEGMENT_BYTES || (length === 0 && !this.#takeAck())) this.socket.destroy();
      if (bytes.length < end) break;
      if (length > 0) contents.push(bytes.subarray(SEGMENT_HEADER_BYTES, end));
      bytes = bytes.subarray(end);
    }
    this.#unread = bytes;
    this.#acksOwed += contents.length;
    if (contents.length > 0) this.#send([]);
    return Buffer.concat(contents);
  }

  /** A path that the other end found to be a black hole is most likely one in both directions. */
  get #needsSegments(): boolean {
    return this.receivesSegments || this.paths?.isBlackHole(this.host) === true;
  }

  /** False if no ack was due. */
  #takeAck(): boolean {
    if (this.#acksAwaited === 0) return false;
    this.#acksAwaited--;
    clearTimeout(this.#overdue);
    this.#overdue = undefined;
    if (this.#queue) this.#sendSegment();
    else if (this.#acksAwaited > 0) this.#awaitAck(OVERDUE_MS.first);
    return true;
  }

  #awaitAck(waitMs: number): void {
    const timer = setTimeout(() => {
      void this.paths?.test(this.host).then(() => {
        if (this.#overdue !== timer || !this.socket.writable) return;
        if (this.paths?.isBlackHole(this.host)) this.socket.resetAndDestroy();
        else this.#awaitAck(Math.min(2 * waitMs, OVERDUE_MS.longest));
      });
    }, waitMs);
    this.#overdue = timer;
  }

  #sendSegment(): void {
    const queue = this.#queue;
    if (!queue || this.#acksAwaited > 0 || this.queuedBytes === 0) return;
    const length = Math.min(this.queuedBytes, SEGMENT_BYTES);
    const segment = Buffer.alloc(SEGMENT_HEADER_BYTES + length);
    let filled = segment.writeUInt16BE(length);
    while (filled < segment.length && queue[0]) {
      const copied = queue[0].copy(segment, filled);
      filled += copied;
      if (copied === queue[0].length) queue.shift();
      else queue[0] = queue[0].subarray(copied);
    }
    this.queuedBytes -= length;
    this.#acksAwaited++;
    this.#send([segment]);
  }

  /** Writes these bytes, after the acks that are owed. */
  #send(parts: Buffer[]): void {
    if (this.#acksOwed > 0) {
      const ack = this.#queue ? Buffer.alloc(SEGMENT_HEADER_BYTES) : word(ACK);
      parts = [Buffer.alloc(this.#acksOwed * ack.length, ack), ...parts];
      this.#acksOwed = 0;
      clearTimeout(this.#ackDelay);
      this.#ackDelay = undefined;
    }
    this.socket.write(Buffer.concat(parts));
  }
}

export function word(value: number): Buffer {
  const bytes = Buffer.allocUnsafe(4);
  bytes.writeUInt32BE(value);
  return bytes;
}
