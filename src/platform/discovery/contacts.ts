import { lookup } from 'node:dns/promises';
import { UserError } from '../../base/errors';
import { Signal } from '../../base/signal';
import { addressText, type Address, type Contact } from '../../protocol/profile';

const MAX_CONTACTS = 2000;

/** A failed lookup is retried soon, as the network may be starting. Addresses change rarely. */
const LOOKUP_RETRY_MS = 5000;
const LOOKUP_REFRESH_MS = 60_000;

interface Entry {
  readonly contact: Contact;
  address: Address | null;
}

/** The nodes that people have named, and their addresses as far as they can be looked up. */
export class Contacts {
  readonly found = new Signal<Address>();
  /** No name leads to this address any more. */
  readonly lost = new Signal<Address>();
  readonly trouble = new Signal<string>();
  /** By `HOST:PORT`, as it was written. */
  readonly #entries = new Map<string, Entry>();
  #closed = false;

  get names(): string[] {
    return [...this.#entries.keys()];
  }

  get addresses(): Address[] {
    return [...this.#entries.values()].flatMap(({ address }) => address ?? []);
  }

  add(contact: Contact): void {
    const name = addressText(contact);
    if (this.#entries.has(name)) return;
    if (this.#entries.size >= MAX_CONTACTS)
      throw new UserError(`at most ${MAX_CONTACTS} peers can be named`);
    const entry = { contact, address: null };
    this.#entries.set(name, entry);
    void this.#resolve(entry, true);
  }

  remove(contact: Contact): void {
    const name = addressText(contact);
    const entry = this.#entries.get(name);
    if (!entry) throw new UserError(`${name} is not among the peers that were named`);
    this.#entries.delete(name);
    this.#setAddress(entry, null);
  }

  close(): void {
    this.#closed = true;
  }

  async #resolve(entry: Entry, firstTry: boolean): Promise<void> {
    const { contact } = entry;
    const host = await lookup(contact.host, 4).then(
      ({ address }) => address,
      () => null,
    );
    if (this.#closed || this.#entries.get(addressText(contact)) !== entry) return;
    if (host === null && firstTry)
      this.trouble.emit(`the peer ${contact.host} has no address; it will be looked up again`);
    if (host !== null && host !== entry.address?.host)
      this.#setAddress(entry, { host, port: contact.port });
    if (host === contact.host) return;
    setTimeout(
      () => void this.#resolve(entry, false),
      host === null ? LOOKUP_RETRY_MS : LOOKUP_REFRESH_MS,
    ).unref();
  }

  #setAddress(entry: Entry, address: Address | null): void {
    const before = entry.address;
    entry.address = address;
    if (before && !this.addresses.map(addressText).includes(addressText(before)))
      this.lost.emit(before);
    if (address) this.found.emit(address);
  }
}
