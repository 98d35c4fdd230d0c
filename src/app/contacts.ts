import { lookup } from 'node:dns/promises';
import { Refusal } from '../base/errors';
import { Signal } from '../base/signal';
import type { Contact } from '../config/options';
import type { Address } from '../protocol/profile';

const MAX_CONTACTS = 2000;

/** A name may resolve only when the network is up, and to another address later. */
const LOOKUP_RETRY_MS = 5000;
const LOOKUP_REFRESH_MS = 60_000;

/** The nodes that people have named, and their addresses as far as they can be looked up. */
export class Contacts {
  readonly found = new Signal<Address>();
  readonly trouble = new Signal<string>();
  readonly #known = new Map<string, Address | null>();
  #closed = false;

  /** As they were written. */
  get names(): string[] {
    return [...this.#known.keys()];
  }

  get addresses(): Address[] {
    return [...this.#known.values()].filter((address) => address !== null);
  }

  add(contact: Contact): void {
    const name = `${contact.host}:${contact.port}`;
    if (this.#known.has(name)) return;
    if (this.#known.size >= MAX_CONTACTS)
      throw new Refusal(`at most ${MAX_CONTACTS} peers can be named`);
    this.#known.set(name, null);
    void this.#resolve(name, contact, true);
  }

  close(): void {
    this.#closed = true;
  }

  async #resolve(name: string, contact: Contact, firstTry: boolean): Promise<void> {
    const host = await lookup(contact.host, 4).then(
      ({ address }) => address,
      () => null,
    );
    if (this.#closed) return;
    if (host === null && firstTry)
      this.trouble.emit(`the peer ${contact.host} has no address; it will be looked up again`);
    if (host !== null && host !== this.#known.get(name)?.host) {
      const address = { host, port: contact.port };
      this.#known.set(name, address);
      this.found.emit(address);
    }
    if (host === contact.host) return;
    setTimeout(
      () => void this.#resolve(name, contact, false),
      host === null ? LOOKUP_RETRY_MS : LOOKUP_REFRESH_MS,
    ).unref();
  }
}
