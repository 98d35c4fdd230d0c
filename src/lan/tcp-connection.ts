import type { Socket } from 'node:net';
import { Signal } from '../base/signal';
import type { Frame } from '../protocol/frames';
import type { Connection } from '../protocol/host';
import type { Codec } from './codec';

const HEADER_BYTES = 4;
const MAX_FRAME_BYTES = 4 * 1024 * 1024;

/** A stranger's first frame only says who it is. */
const MAX_FIRST_FRAME_BYTES = 2048;

/** More than this unsent means that the other end has stopped reading. */
const MAX_UNSENT_BYTES = 16 * 1024 * 1024;

/** How long a connection may take to be made, or to bring its first frame. */
const OPENING_MS = 3000;

/** Frames over a TCP socket, each behind its length. Anything malformed breaks the connection. */
export class TcpConnection implements Connection {
  readonly frames = new Signal<Frame>();
  readonly broken = new Signal();
  #chunks: Buffer[] = [];
  #buffered = 0;
  /** The length of the frame being read, once its header is in. */
  #expected: number | undefined;
  #limit: number;
  #closed = false;
  readonly #opening: NodeJS.Timeout;

  constructor(
    private readonly socket: Socket,
    readonly remoteHost: string,
    private readonly codec: Codec,
  ) {
    this.#limit = socket.connecting ? MAX_FRAME_BYTES : MAX_FIRST_FRAME_BYTES;
    this.#opening = setTimeout(() => socket.destroy(), OPENING_MS);
    socket.setNoDelay(true);
    socket.on('connect', () => clearTimeout(this.#opening));
    socket.on('data', (chunk) => this.#read(chunk));
    // An error is always followed by `close`.
    socket.on('error', () => undefined);
    socket.on('close', () => {
      clearTimeout(this.#opening);
      if (!this.#closed) this.broken.emit();
    });
  }

  send(frame: Frame): void {
    const body = this.codec.encode(frame);
    if (body.length > MAX_FRAME_BYTES || this.socket.writableLength > MAX_UNSENT_BYTES) {
      this.socket.destroy();
      return;
    }
    const header = Buffer.allocUnsafe(HEADER_BYTES);
    header.writeUInt32BE(body.length);
    this.socket.write(Buffer.concat([header, body]));
  }

  close(): void {
    this.#closed = true;
    this.socket.destroy();
  }

  #read(chunk: Buffer): void {
    this.#chunks.push(chunk);
    this.#buffered += chunk.length;
    while (!this.socket.destroyed && this.#buffered >= (this.#expected ?? HEADER_BYTES)) {
      if (this.#expected === undefined) {
        this.#expected = this.#take(HEADER_BYTES).readUInt32BE();
        if (this.#expected > this.#limit) this.socket.destroy();
        continue;
      }
      const frame = this.codec.frame(this.#take(this.#expected));
      this.#expected = undefined;
      this.#limit = MAX_FRAME_BYTES;
      clearTimeout(this.#opening);
      if (frame) this.frames.emit(frame);
      else this.socket.destroy();
    }
  }

  #take(length: number): Buffer {
    const [only] = this.#chunks;
    const all = only && this.#chunks.length === 1 ? only : Buffer.concat(this.#chunks);
    this.#chunks = all.length > length ? [all.subarray(length)] : [];
    this.#buffered -= length;
    return all.subarray(0, length);
  }
}
