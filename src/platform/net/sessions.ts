import { randomBytes } from 'node:crypto';
import { BoundedMap } from '../../base/bounded-map';
import { addressText, type Address } from '../../protocol/profile';
import { Cipher, COUNTER_BYTES } from './cipher';

const SESSION_BYTES = 8;
const NOBODY = Buffer.alloc(SESSION_BYTES);
const HELLO = Buffer.alloc(0);

const MAX_SESSIONS = 2048;

/** A datagram that this many later ones have overtaken counts as a replay. */
const WINDOW = 64;

interface Sender {
  cipher: Cipher;
  /** The highest counters seen, ascending. */
  seen: number[];
}

/**
 * Seals datagrams, so that each can be opened once, by one launch of one node. Every launch has
 * a random session. A datagram is its sender's session and a counter, and under the seal the
 * recipient's session and the body. One that names another recipient is answered with an empty
 * hello, from which its sender learns the right one.
 */
export class Sessions {
  #own: { session: Buffer; cipher: Cipher };
  #counter = 0;
  readonly #senders = new Map<string, Sender>();
  readonly #recipients = new BoundedMap<string, { session: Buffer; last: Buffer }>(MAX_SESSIONS);

  constructor(
    private readonly key: Buffer,
    private readonly transmit: (to: Address, sealed: Buffer) => void,
  ) {
    this.#own = this.#begin();
  }

  send(to: Address, body: Buffer): void {
    const session = this.#recipients.get(addressText(to))?.session ?? NOBODY;
    this.#recipients.set(addressText(to), { session, last: body });
    this.#seal(to, session, body);
  }

  /** The body; null if there is none to deliver; 'forged' if the seal is not this lab's. */
  receive(bytes: Buffer, source: Address): Buffer | null | 'forged' {
    if (bytes.length < SESSION_BYTES + COUNTER_BYTES) return null;
    const session = Buffer.from(bytes.subarray(0, SESSION_BYTES));
    const counter = bytes.readUIntBE(SESSION_BYTES, COUNTER_BYTES);
    const sender = this.#senders.get(session.toString('hex')) ?? {
      cipher: new Cipher(this.key, 'datagrams', session),
      seen: [],
    };
    const plain = sender.cipher.open(counter, bytes.subarray(SESSION_BYTES + COUNTER_BYTES));
    if (!plain) return 'forged';
    if (!this.#isFresh(session, sender, counter)) return null;

    const body = plain.subarray(SESSION_BYTES);
    if (!this.#own.session.equals(plain.subarray(0, SESSION_BYTES))) {
      if (body.length > 0) this.#seal(source, session, HELLO);
      return null;
    }
    const last = this.#recipients.get(addressText(source))?.last ?? HELLO;
    this.#recipients.set(addressText(source), { session, last });
    if (body.length > 0) return body;
    if (last.length > 0) this.#seal(source, session, last);
    return null;
  }

  #isFresh(session: Buffer, sender: Sender, counter: number): boolean {
    const { seen } = sender;
    if (seen.includes(counter) || (seen.length === WINDOW && counter < Math.min(...seen)))
      return false;
    if (seen.length === 0 && this.#senders.size >= MAX_SESSIONS) {
      // To forget a sender would let its datagrams be replayed, unless they are for another session.
      this.#senders.clear();
      this.#own = this.#begin();
    }
    sender.seen = [...seen, counter].sort((a, b) => a - b).slice(-WINDOW);
    this.#senders.set(session.toString('hex'), sender);
    return true;
  }

  #seal(to: Address, recipient: Buffer, body: Buffer): void {
    const { session, cipher } = this.#own;
    const counter = Buffer.alloc(COUNTER_BYTES);
    counter.writeUIntBE(++this.#counter, 0, COUNTER_BYTES);
    const sealed = cipher.seal(this.#counter, Buffer.concat([recipient, body]));
    this.transmit(to, Buffer.concat([session, counter, sealed]));
  }

  #begin() {
    const session = randomBytes(SESSION_BYTES);
    return { session, cipher: new Cipher(this.key, 'datagrams', session) };
  }
}
