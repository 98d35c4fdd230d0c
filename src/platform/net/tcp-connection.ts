import { randomBytes } from 'node:crypto';
import type { Socket } from 'node:net';
import { Signal } from '../../base/signal';
import { frameSchema, type Frame } from '../../protocol/frames';
import type { Dial } from '../../protocol/host';
import type { Mismatch } from '../../protocol/mismatch';
import { AcknowledgedStream, word, type Paths } from './acknowledged-stream';
import { Cipher } from './cipher';
import type { ConnectionLimiter } from './connection-limiter';
import { decode, encode, hasHeader, HEADER_BYTES, mismatchOf, type Credentials } from './envelope';

const SALT_BYTES = 16;
const LENGTH_BYTES = 4;
export const MAX_FRAME_BYTES = 4 * 1024 * 1024;

/** The first frame only says who is calling, so an unknown node cannot claim much memory. */
const MAX_FIRST_FRAME_BYTES = 2048;

/** More than this unsent means that the other end has stopped reading. */
const MAX_UNSENT_BYTES = 16 * 1024 * 1024;

/** The time to connect or send a first frame: enough for a lost SYN, too short for idle floods. */
const OPENING_MS = 3000;

/** Closes with a TCP reset. A FIN would be resent, which delays recovery from a pulled cable. */
export function reset(socket: Socket): void {
  if (socket.connecting || !socket.writable) socket.destroy();
  else socket.resetAndDestroy();
}

/**
 * Frames over a TCP socket, each prefixed with its length. Each end begins with the lab's header.
 * With a passphrase it adds a random salt. The keys depend on both salts, so a recording cannot
 * be replayed. Anything malformed breaks the connection.
 */
export class TcpConnection implements Dial {
  readonly opened = new Signal();
  readonly frames = new Signal<Frame>();
  readonly broken = new Signal();
  readonly mismatched = new Signal<Mismatch>();
  readonly #salt: Buffer;
  readonly #stream: AcknowledgedStream;
  #ciphers: { out: Cipher; in: Cipher } | undefined;
  /** Frames that wait for the other end's salt. */
  readonly #early = { bodies: [] as Buffer[], bytes: 0 };
  readonly #counts = { out: 0, in: 0 };
  #wanted = { length: HEADER_BYTES, take: (bytes: Buffer) => this.#takeHeader(bytes) };
  #partial: { bytes: Buffer; filled: number } | undefined;
  #closed = false;
  readonly #established: () => void;

  constructor(
    private readonly socket: Socket,
    readonly remoteHost: string,
    private readonly dialled: boolean,
    private readonly lab: Credentials,
    private readonly limiter: ConnectionLimiter,
    paths: Paths | null,
  ) {
    this.#stream = new AcknowledgedStream(socket, remoteHost, paths);
    this.#salt = randomBytes(lab.key ? SALT_BYTES : 0);
    const opening = setTimeout(() => socket.destroy(), OPENING_MS);
    const leaveQueue = this.dialled ? undefined : limiter.admit(socket, remoteHost);
    this.#established = () => {
      clearTimeout(opening);
      leaveQueue?.();
    };
    socket.setNoDelay(true);
    if (this.dialled) this.#sendHeader();
    socket.on('connect', () => {
      this.#established();
      this.opened.emit();
    });
    socket.on('data', (chunk) => {
      this.#read(this.#stream.unwrap(chunk));
      // Acks pile up too, if the other end asks for them and does not read.
      if (socket.writableLength > MAX_UNSENT_BYTES + MAX_FRAME_BYTES) socket.destroy();
    });
    // An error is always followed by `close`.
    socket.on('error', () => undefined);
    socket.on('close', () => {
      this.#established();
      limiter.release(socket);
      this.#partial = undefined;
      if (!this.#closed) this.broken.emit();
    });
  }

  send(frame: Frame): void {
    const body = encode(frame);
    const unsent = this.socket.writableLength + this.#early.bytes + this.#stream.queuedBytes;
    if (unsent > MAX_UNSENT_BYTES) {
      this.socket.destroy();
    } else if (this.lab.key && !this.#ciphers) {
      this.#early.bodies.push(body);
      this.#early.bytes += body.length;
    } else {
      this.#write(body);
    }
  }

  close(): void {
    this.#closed = true;
    reset(this.socket);
  }

  #sendHeader(): void {
    this.socket.write(Buffer.concat([this.lab.header, this.#salt]));
  }

  #write(plain: Buffer): void {
    const body = this.#ciphers?.out.encrypt(this.#counts.out++, plain) ?? plain;
    if (body.length > MAX_FRAME_BYTES) this.socket.destroy();
    else this.#stream.write([word(body.length), body]);
  }

  #read(chunk: Buffer): void {
    const { receivesSegments } = this.#stream;
    for (let at = 0; at < chunk.length && this.socket.writable;) {
      if (this.#stream.receivesSegments !== receivesSegments)
        return this.#read(this.#stream.unwrap(chunk.subarray(at)));
      const { length, take } = this.#wanted;
      if (!this.#partial && chunk.length - at >= length) {
        take(chunk.subarray(at, (at += length)));
        continue;
      }
      if (!this.#partial) this.limiter.reserve(this.socket, length);
      const partial = (this.#partial ??= { bytes: Buffer.allocUnsafeSlow(length), filled: 0 });
      const copied = chunk.copy(partial.bytes, partial.filled, at);
      at += copied;
      partial.filled += copied;
      if (partial.filled < length) return;
      this.#partial = undefined;
      this.limiter.release(this.socket);
      take(partial.bytes);
    }
  }

  #takeHeader(header: Buffer): void {
    if (!hasHeader(header, this.lab)) return this.#reject(mismatchOf(header, this.lab));
    if (!this.dialled) this.#sendHeader();
    const { key } = this.lab;
    if (!key) return this.#wantFrame();
    const take = (salt: Buffer) => {
      this.#ciphers = {
        out: new Cipher(key, 'frames', Buffer.of(Number(this.dialled)), this.#salt, salt),
        in: new Cipher(key, 'frames', Buffer.of(Number(!this.dialled)), salt, this.#salt),
      };
      for (const body of this.#early.bodies.splice(0)) this.#write(body);
      this.#early.bytes = 0;
      this.#wantFrame();
    };
    this.#wanted = { length: SALT_BYTES, take };
  }

  #wantFrame(): void {
    const first = this.#counts.in === 0 && !this.dialled;
    const take = (bytes: Buffer) => {
      const length = bytes.readUInt32BE();
      if (this.#stream.takeWord(length)) return;
      if (length === 0 || length > (first ? MAX_FIRST_FRAME_BYTES : MAX_FRAME_BYTES))
        this.socket.destroy();
      else this.#wanted = { length, take: (body) => this.#takeFrame(body) };
    };
    this.#wanted = { length: LENGTH_BYTES, take };
  }

  #takeFrame(body: Buffer): void {
    const counter = this.#counts.in++;
    const plain = this.#ciphers ? this.#ciphers.in.decrypt(counter, body) : body;
    if (!plain) return this.#reject(counter > 0 ? null : { differs: 'passphrase', sealed: true });
    const frame = decode(plain, frameSchema);
    if (!frame) return this.#reject(null);
    if (counter === 0) this.#established();
    this.#wantFrame();
    this.frames.emit(frame);
  }

  /** Closes the connection. If the other end dialled, it is first told what differs. */
  #reject(mismatch: Mismatch | null): void {
    if (!mismatch || this.dialled) this.socket.destroy();
    // After the header, the notice must be a frame. This is one that no key can decrypt.
    else this.socket.end(this.#ciphers ? Buffer.of(0, 0, 0, 1, 0) : this.lab.notice);
    if (mismatch) this.mismatched.emit(mismatch);
  }
}
