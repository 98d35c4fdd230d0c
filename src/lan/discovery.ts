import { Bonjour, type Browser } from 'bonjour-service';
import { randomBytes } from 'node:crypto';
import type { EventEmitter } from 'node:events';
import { z } from 'zod';
import { Signal } from '../base/signal';
import { MAX_NAME_LENGTH } from '../protocol/limits';
import { addressSchema } from '../protocol/profile';
import type { Credentials } from './envelope';
import { portTrouble } from './sockets';

export const SERVICE = { type: 'ringleader', protocol: 'udp' } as const;

/** Every PC answers every query, so a room costs n² packets a round: rounds get rarer. */
const FIRST_QUERY_GAP_MS = 1000;
export const LONGEST_QUERY_GAP_MS = 30_000;

const sightingSchema = z.object({
  address: addressSchema,
  tag: z.string().max(12),
  lab: z.string().max(MAX_NAME_LENGTH),
  sealed: z.stringbool(),
});

/** A launch of any lab, as it announces itself. */
export type Sighting = z.infer<typeof sightingSchema>;

interface Adapter {
  bonjour: Bonjour;
  browser?: Browser;
  timer?: NodeJS.Timeout;
}

/**
 * Finds addresses by mDNS, and no more: who is there, and whether still, is membership's affair.
 * The library serves one adapter, asks once and never refreshes, so there is an instance for
 * each address, and each query is a new browser.
 */
export class Discovery {
  readonly sighted = new Signal<Sighting>();
  /** If it does not, this PC itself keeps multicast out. */
  hearsItself = false;
  /** Why port 5353 cannot be had. */
  portTrouble: string | null = null;
  readonly #adapters = new Map<string, Adapter>();
  /** Not the host name, which cloned PCs share and which is the system's to claim. */
  readonly #name = `ringleader-${randomBytes(6).toString('hex')}`;

  constructor(
    private readonly lab: Credentials,
    private readonly port: number,
  ) {}

  /** Searches from these addresses of this PC, and from no others. */
  use(addresses: readonly string[]): void {
    for (const [address, { bonjour, timer }] of this.#adapters) {
      if (addresses.includes(address)) continue;
      clearTimeout(timer);
      bonjour.destroy();
      this.#adapters.delete(address);
    }
    for (const address of addresses) if (!this.#adapters.has(address)) this.#open(address);
  }

  #open(address: string): void {
    const failed = (error: unknown) => this.#failed(error);
    // Bound to the adapter's own address, a socket would receive no multicast.
    const options = { interface: address, bind: '0.0.0.0' } as ConstructorParameters<
      typeof Bonjour
    >[0];
    const bonjour = new Bonjour(options, failed);
    // A taken port 5353 is reported only here, on a private field, and is otherwise fatal.
    (bonjour as unknown as { server: { mdns: EventEmitter } }).server.mdns.on('error', failed);
    bonjour.publish({
      ...SERVICE,
      name: this.#name,
      host: `${this.#name}.local`,
      port: this.port,
      txt: { tag: this.lab.tag, lab: this.lab.name, sealed: String(this.lab.key !== null) },
      probe: false,
      disableIPv6: true,
    });
    const adapter = { bonjour };
    this.#adapters.set(address, adapter);
    this.#query(adapter, FIRST_QUERY_GAP_MS);
  }

  #query(adapter: Adapter, gapMs: number): void {
    adapter.browser?.stop();
    adapter.browser = adapter.bonjour.find(SERVICE, ({ name, referer, port, txt }) => {
      const { data } = sightingSchema.safeParse({
        ...(txt as object),
        address: { host: referer?.address, port },
      });
      if (name === this.#name) this.hearsItself = true;
      else if (data) this.sighted.emit(data);
    });
    adapter.timer = setTimeout(
      () => this.#query(adapter, Math.min(2 * gapMs, LONGEST_QUERY_GAP_MS)),
      gapMs,
    );
  }

  #failed(error: unknown): void {
    this.portTrouble = portTrouble(error) ?? this.portTrouble;
  }
}
