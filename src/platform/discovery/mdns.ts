import openMdns, { type DnsPacket } from 'multicast-dns';
import { randomBytes } from 'node:crypto';
import { Signal } from '../../base/signal';
import type { Credentials } from '../net/envelope';
import { portTrouble } from '../net/sockets';
import { DOMAIN, instanceName, RecordCache, recordsOf, type Sighting } from './dns-sd';
import { MdnsResponder } from './mdns-responder';

export { SERVICE } from './dns-sd';

/**
 * As in RFC 6762, queries get rarer with time, and one PC's query counts for all. The price is
 * that a lost announcement is made up for later.
 */
const FIRST_QUERY_GAP_MS = 1000;
export const LONGEST_QUERY_GAP_MS = 30_000;

/** Finds addresses by mDNS. Membership then decides whether a node is really there. */
export class MdnsDiscovery {
  readonly sighted = new Signal<Sighting>();
  /** The application with this instance name has said goodbye. */
  readonly gone = new Signal<string>();
  /** If this stays false, this PC's own firewall blocks multicast. */
  hearsItself = false;
  /** Why port 5353 cannot be opened. */
  portTrouble: string | null = null;
  /** One for each adapter, by the list of its addresses. */
  readonly #responders = new Map<string, MdnsResponder>();
  readonly #cache = new RecordCache();
  /** Not the host name: cloned PCs share that. It is random, so it needs no probing for conflicts. */
  readonly #label = `ringleader-${randomBytes(6).toString('hex')}`;
  #asking: NodeJS.Timeout | undefined;
  #startedAt = 0;

  constructor(
    private readonly lab: Credentials,
    private readonly port: number,
    /** How many applications have been seen on the network. */
    private readonly applications: () => number,
  ) {}

  /** Searches on these adapters, and on no others. Each is given as the list of its addresses. */
  use(adapters: readonly (readonly string[])[]): void {
    const wanted = new Map(adapters.map((addresses) => [addresses.join(), addresses]));
    for (const [key, responder] of this.#responders) {
      if (wanted.has(key)) continue;
      responder.close();
      this.#responders.delete(key);
    }
    if (wanted.size === 0) clearTimeout(this.#asking);
    const added = [...wanted].filter(([key]) => !this.#responders.has(key));
    if (added.length === 0) return;
    this.portTrouble = null;
    for (const [key, addresses] of added) this.#responders.set(key, this.#open(addresses));
    this.#startedAt = performance.now();
    this.#ask();
  }

  /** Says goodbye on every adapter. */
  async close(): Promise<void> {
    clearTimeout(this.#asking);
    const responders = [...this.#responders.values()];
    this.#responders.clear();
    await Promise.all(responders.map((responder) => responder.sayGoodbye()));
  }

  #open(addresses: readonly string[]): MdnsResponder {
    // Bound to the adapter's own address, a socket would receive no multicast.
    const socket = openMdns({ interface: addresses[0] ?? '', bind: '0.0.0.0' })
      .on('error', (error) => (this.portTrouble = portTrouble(error) ?? this.portTrouble))
      .on('response', (packet, from) => this.#read(packet, from.address))
      .on('query', ({ questions, answers }) => {
        // A query that lists known answers does not make everyone answer (section 7.3).
        const asksAll = answers.length === 0 && questions.some(({ name }) => name === DOMAIN);
        if (asksAll && this.#responders.size > 0) this.#askLater();
      });
    const { tag, name: lab, key } = this.lab;
    const records = recordsOf(this.#label, this.port, { tag, lab, sealed: !!key }, addresses);
    return new MdnsResponder(socket, records, this.applications);
  }

  #ask(): void {
    for (const { socket } of this.#responders.values())
      socket.query([{ name: DOMAIN, type: 'PTR' }]);
    this.#askLater();
  }

  /** The delay is random. The first PC to ask makes all the others postpone their queries. */
  #askLater(): void {
    clearTimeout(this.#asking);
    const ageMs = performance.now() - this.#startedAt;
    const gapMs = Math.min(FIRST_QUERY_GAP_MS + ageMs, LONGEST_QUERY_GAP_MS);
    this.#asking = setTimeout(() => this.#ask(), gapMs * (1 - Math.random() / 4));
  }

  #read({ answers, additionals }: DnsPacket, source: string): void {
    const { sighted, gone } = this.#cache.read([...answers, ...additionals], source);
    for (const instance of gone) this.gone.emit(instance);
    for (const sighting of sighted) {
      if (sighting.instance === instanceName(this.#label)) this.hearsItself = true;
      else this.sighted.emit(sighting);
    }
  }
}
