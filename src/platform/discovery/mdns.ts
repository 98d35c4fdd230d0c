import { Bonjour } from 'bonjour-service';
import { randomBytes } from 'node:crypto';
import type { RemoteInfo } from 'node:dgram';
import type { EventEmitter } from 'node:events';
import { z } from 'zod';
import { Signal } from '../../base/signal';
import { MAX_NAME_LENGTH } from '../../protocol/limits';
import { addressSchema } from '../../protocol/profile';
import type { Credentials } from '../net/envelope';
import { portTrouble } from '../net/sockets';

export const SERVICE = { type: 'ringleader', protocol: 'udp' } as const;
const DOMAIN = `_${SERVICE.type}._${SERVICE.protocol}.local`;

/**
 * Every PC reads every answer, so one query costs a room n² packets. As in RFC 6762, queries get
 * rarer with time, one PC's query counts for all, and a PC answers at most once a second. In a
 * large room it answers less often. The price is that a lost announcement is made up for later.
 */
const FIRST_QUERY_GAP_MS = 1000;
export const LONGEST_QUERY_GAP_MS = 30_000;
const ANSWER_GAP_MS = { least: 1000, perApplication: 150 };

const sightingSchema = z.object({
  address: addressSchema,
  tag: z.string().max(12),
  lab: z.string().max(MAX_NAME_LENGTH),
  sealed: z.stringbool(),
});

/** What an application of any lab announces about itself. */
export type Sighting = z.infer<typeof sightingSchema>;

interface DnsPacket {
  questions: { name: string }[];
  answers: DnsRecord[];
  additionals: DnsRecord[];
}

type DnsRecord = { name: string } & (
  { type: 'SRV'; data: { port: number } } | { type: 'TXT'; data: Buffer[] } | { type: 'PTR' }
);

/** The library's private socket, which is why its version is pinned. */
interface Mdns extends EventEmitter {
  query(name: string, type: 'PTR', sent: () => void): void;
}

interface Adapter {
  bonjour: Bonjour;
  mdns: Mdns;
  answering?: NodeJS.Timeout;
}

/**
 * Finds addresses by mDNS. Membership then decides whether a node is really there.
 * The library serves one adapter, so there is an instance for each address. Its browser asks only
 * once and hides a change of address, so this class sends the queries and reads the answers.
 */
export class MdnsDiscovery {
  readonly sighted = new Signal<Sighting>();
  /** If this stays false, this PC's own firewall blocks multicast. */
  hearsItself = false;
  /** Why port 5353 cannot be opened. */
  portTrouble: string | null = null;
  readonly #adapters = new Map<string, Adapter>();
  /** Not the host name: cloned PCs share that, and the system's own mDNS announces it. */
  readonly #name = `ringleader-${randomBytes(6).toString('hex')}`;
  #asking: NodeJS.Timeout | undefined;
  #startedAt = 0;

  constructor(
    private readonly lab: Credentials,
    private readonly port: number,
    /** How many applications have been seen on the network. */
    private readonly applications: () => number,
  ) {}

  /** Searches from these addresses of this PC, and from no others. */
  use(addresses: readonly string[]): void {
    for (const [address, { bonjour, answering }] of this.#adapters) {
      if (addresses.includes(address)) continue;
      clearTimeout(answering);
      bonjour.destroy();
      this.#adapters.delete(address);
    }
    if (addresses.length === 0) clearTimeout(this.#asking);
    const added = addresses.filter((address) => !this.#adapters.has(address));
    if (added.length === 0) return;
    this.portTrouble = null;
    for (const address of added) this.#adapters.set(address, this.#open(address));
    this.#startedAt = performance.now();
    this.#ask();
  }

  #open(address: string): Adapter {
    const failed = (error: unknown) => (this.portTrouble = portTrouble(error) ?? this.portTrouble);
    // Bound to the adapter's own address, a socket would receive no multicast.
    const options = { interface: address, bind: '0.0.0.0' } as ConstructorParameters<
      typeof Bonjour
    >[0];
    const bonjour = new Bonjour(options, failed);
    const { mdns } = (bonjour as unknown as { server: { mdns: Mdns } }).server;
    const adapter = { bonjour, mdns };
    // A taken port 5353 is reported only here, and is otherwise fatal.
    mdns.on('error', failed);
    mdns.on('response', (packet: DnsPacket, from: RemoteInfo) => this.#read(packet, from.address));
    this.#throttleAnswers(adapter);
    bonjour.publish({
      ...SERVICE,
      name: this.#name,
      host: `${this.#name}.local`,
      port: this.port,
      txt: { tag: this.lab.tag, lab: this.lab.name, sealed: String(this.lab.key !== null) },
      probe: false,
      disableIPv6: true,
    });
    return adapter;
  }

  #throttleAnswers(adapter: Adapter): void {
    const [answer] = adapter.mdns.listeners('query') as ((query: DnsPacket) => void)[];
    const { least, perApplication } = ANSWER_GAP_MS;
    let pending: DnsPacket | undefined;
    const answerPending = () => {
      adapter.answering =
        pending && setTimeout(answerPending, least + perApplication * this.applications());
      if (pending) answer?.(pending);
      pending = undefined;
    };
    adapter.mdns.removeAllListeners('query').on('query', (query: DnsPacket) => {
      if (!query.questions.some(({ name }) => name === DOMAIN)) return answer?.(query);
      pending = query;
      if (!adapter.answering) answerPending();
      this.#askLater();
    });
  }

  #ask(): void {
    for (const { mdns } of this.#adapters.values()) mdns.query(DOMAIN, 'PTR', () => undefined);
    this.#askLater();
  }

  /** The delay is random. The first PC to ask makes all the others postpone their queries. */
  #askLater(): void {
    clearTimeout(this.#asking);
    const ageMs = performance.now() - this.#startedAt;
    const gapMs = Math.min(FIRST_QUERY_GAP_MS + ageMs, LONGEST_QUERY_GAP_MS);
    this.#asking = setTimeout(() => this.#ask(), gapMs * (1 - Math.random() / 4));
  }

  #read({ answers, additionals }: DnsPacket, host: string): void {
    const records = [...answers, ...additionals].filter(({ name }) => name.endsWith(DOMAIN));
    const service = records.find((record) => record.type === 'SRV');
    const text = records.find((record) => record.type === 'TXT');
    if (!service || !text) return;
    if (service.name.startsWith(this.#name)) {
      this.hearsItself = true;
      return;
    }
    const facts = text.data.map((entry) => entry.toString().split(/=(.*)/s, 2) as [string, string]);
    const address = { host, port: service.data.port };
    const { data } = sightingSchema.safeParse({ ...Object.fromEntries(facts), address });
    if (data) this.sighted.emit(data);
  }
}
