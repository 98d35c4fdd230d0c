import { BoundedMap } from '../base/bounded-map';
import { Signal } from '../base/signal';
import type { Host } from '../protocol/host';
import { addressText, isLoopback, type Address, type Incarnation } from '../protocol/profile';
import { MAX_MEMBERS } from '../topology/plan';

/** Two senders must overlap for this long. With less, a restart and a late datagram would count. */
const OVERLAP_MS = 1000;

/** A node pings its evicted peers in turn, so its pings to this one can be this far apart. */
const FORGET_AFTER_MS = 20_000;

const SENDERS_PER_ADDRESS = 4;

interface Source {
  address: Address;
  senders: Map<Incarnation, { firstAt: number; lastAt: number }>;
}

/**
 * Notices that two PCs use one IP address: two nodes send from the same address and port at the
 * same time. Each PC's ARP table then decides which of the two it reaches, so neither can be a member.
 */
export class SharedAddresses {
  readonly found = new Signal<Address>();
  readonly #sources = new BoundedMap<string, Source>(4 * MAX_MEMBERS);
  #told: { address: Address; at: number } | undefined;

  constructor(private readonly host: Pick<Host, 'clock' | 'network'>) {
    // Only UDP has a true source port. Two tunnels from behind one NAT may name the same port.
    host.network.packets.on(({ packet, source }) => {
      if ((packet.type === 'ping' || packet.type === 'pong') && !isLoopback(source))
        this.#note(source, packet.from);
    });
  }

  /** This node's address, if another node has recently said that two PCs use it. */
  get own(): Address | undefined {
    return this.#told && this.#isRecent(this.#told.at) ? this.#told.address : undefined;
  }

  /** The other shared addresses. */
  get others(): Address[] {
    return [...this.#sources.values()].flatMap((one) => (this.#isShared(one) ? one.address : []));
  }

  has(address: Address): boolean {
    const source = this.#sources.get(addressText(address));
    return source !== undefined && this.#isShared(source);
  }

  told(address: Address): void {
    this.#told = { address, at: this.host.clock.now() };
  }

  #note(address: Address, sender: Incarnation): void {
    const key = addressText(address);
    let source = this.#sources.get(key);
    if (!source) {
      source = { address, senders: new BoundedMap(SENDERS_PER_ADDRESS) };
      this.#sources.set(key, source);
    }
    const wasShared = this.#isShared(source);
    const now = this.host.clock.now();
    const seen = source.senders.get(sender);
    if (seen) seen.lastAt = now;
    else source.senders.set(sender, { firstAt: now, lastAt: now });
    if (!wasShared && this.#isShared(source)) this.found.emit(address);
  }

  #isShared({ senders }: Source): boolean {
    if (senders.size < 2) return false;
    const recent = [...senders.values()].filter(({ lastAt }) => this.#isRecent(lastAt));
    return recent.some((a) =>
      recent.some(
        (b) =>
          a !== b && Math.min(a.lastAt, b.lastAt) - Math.max(a.firstAt, b.firstAt) > OVERLAP_MS,
      ),
    );
  }

  #isRecent(at: number): boolean {
    return this.host.clock.now() - at < FORGET_AFTER_MS;
  }
}
