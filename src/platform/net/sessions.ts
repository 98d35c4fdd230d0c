import { randomBytes } from 'node:crypto';
import { BoundedMap } from '../../base/bounded-map';
import { addressText, type Address } from '../../protocol/profile';
import { Cipher, COUNTER_BYTES, TAG_BYTES } from './cipher';

const SESSION_BYTES = 8;
const UNKNOWN_SESSION = Buffer.alloc(SESSION_BYTES);
const HELLO = Buffer.alloc(0);

/** How much longer encryption makes a body. */
export const ENCRYPTION_BYTES = 2 * SESSION_BYTES + COUNTER_BYTES + TAG_BYTES;

const MAX_SESSIONS = 2048;

/** A datagram counts as a replay if this many later ones arrived before it. */
const REPLAY_WINDOW = 64;

interface Sender {
  cipher: Cipher;
  /** The highest counters seen, ascending. */
  seen: number[];
}

/**
 * Encrypts datagrams, so that each is accepted only once, and by one incarnation of one node.
 * Each incarnation has a random session id. A datagram holds the sender's session and a counter,
 * and then, encrypted, the recipient's session and the body. If that names the wrong session, the
 * recipient answers with an empty hello. The sender learns the session from it, and sends again.
 */
export class Sessions {
  #own: { session: Buffer; cipher: Cipher };
  #counter = 0;
  readonly #senders = new Map<string, Sender>();
  readonly #recipients = new BoundedMap<string, { session: Buffer; last: Buffer }>(MAX_SESSIONS);

  constructor(
    private readonly key: Buffer,
    private readonly transmit: (to: Address, encrypted: Buffer) => void,
  ) {
    this.#own = this.#newSession();
  }

  send(to: Address, body: Buffer): void {
    const session = this.#recipients.get(addressText(to))?.session ?? UNKNOWN_SESSION;
    this.#recipients.set(addressText(to), { session, last: body });
    this.#sendEncrypted(to, session, body);
  }

  /** Returns the body, null if there is none to deliver, or 'forged' if the key is wrong. */
  receive(bytes: Buffer, source: Address): Buffer | null | 'forged' {
    if (bytes.length < SESSION_BYTES + COUNTER_BYTES) return null;
    const session = Buffer.from(bytes.subarray(0, SESSION_BYTES));
    const counter = bytes.readUIntBE(SESSION_BYTES, COUNTER_BYTES);
    const sender = this.#senders.get(session.toString('hex')) ?? {
      cipher: new Cipher(this.key, 'datagrams', session),
      seen: [],
    };
    const plain = sender.cipher.decrypt(counter, bytes.subarray(SESSION_BYTES + COUNTER_BYTES));
    if (!plain) return 'forged';
    if (!this.#isFresh(session, sender, counter)) return null;

    const body = plain.subarray(SESSION_BYTES);
    if (!this.#own.session.equals(plain.subarray(0, SESSION_BYTES))) {
      if (body.length > 0) this.#sendEncrypted(source, session, HELLO);
      return null;
    }
    const last = this.#recipients.get(addressText(source))?.last ?? HELLO;
    this.#recipients.set(addressText(source), { session, last });
    if (body.length > 0) return body;
    if (last.length > 0) this.#sendEncrypted(source, session, last);
    return null;
  }

  #isFresh(session: Buffer, sender: Sender, counter: number): boolean {
    const { seen } = sender;
    if (seen.includes(counter) || (seen.length === REPLAY_WINDOW && counter < Math.min(...seen)))
      return false;
    if (seen.length === 0 && this.#senders.size >= MAX_SESSIONS) {
      // Forgetting the senders would allow replays. A new session makes old datagrams invalid.
      this.#senders.clear();
      this.#own = this.#newSession();
    }
    sender.seen = [...seen, counter].sort((a, b) => a - b).slice(-REPLAY_WINDOW);
    this.#senders.set(session.toString('hex'), sender);
    return true;
  }

  #sendEncrypted(to: Address, recipient: Buffer, body: Buffer): void {
    const { session, cipher } = this.#own;
    const counter = Buffer.alloc(COUNTER_BYTES);
    counter.writeUIntBE(++this.#counter, 0, COUNTER_BYTES);
    const encrypted = cipher.encrypt(this.#counter, Buffer.concat([recipient, body]));
    this.transmit(to, Buffer.concat([session, counter, encrypted]));
  }

  #newSession() {
    const session = randomBytes(SESSION_BYTES);
    return { session, cipher: new Cipher(this.key, 'datagrams', session) };
  }
}
