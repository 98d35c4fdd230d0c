import { BoundedMap } from '../base/bounded-map';
import type { Host } from '../protocol/host';
import { addressText, isLoopback, type Address } from '../protocol/profile';
import { MAX_MEMBERS } from '../topology/plan';

/** The wait for an announced connection. With less, lost SYNs would look like a firewall. */
export const ARRIVAL_MS = 3000;

/** While an announced connection is late, this node probes the other way at these times. */
const PROBE_AFTER_MS = [300, 1000, 2000];

/** If neither way has worked after this long, this PC may have no TCP at all. */
const DOUBT_AFTER_MS = 1200;

/**
 * At 20% loss a probe fails about one time in three. So the two bursts before the verdict have 16
 * probes, which all fail about once in ten million times.
 */
const RETRIES = { perBurst: 2, beforeVerdict: 4, leastProbes: 8 };

/** What has been seen of TCP connections between this PC and others, in each direction. */
export class TcpEvidence {
  /** Whether other PCs' connections arrive here. Null while that is not known. */
  inbound: 'open' | 'blocked' | null = null;
  /** A PC that this one can dial has failed to dial it, so the cause is not that PC's TCP. */
  firewalled = false;
  /**
   * Null unless a connection failed in both directions, and none with any PC has opened since.
   * Then it counts the calls of `retry`, and not time, so a node that was stalled concludes nothing.
   */
  #retries: number | null = null;
  readonly #dialledAt = new BoundedMap<string, number>(2 * MAX_MEMBERS);
  /** The addresses whose announced connections are awaited. */
  readonly #awaited = new Set<string>();
  #acceptedAt = -Infinity;
  #connectedAt = -Infinity;

  constructor(private readonly host: Pick<Host, 'clock' | 'network'>) {}

  get failing(): boolean {
    return this.#retries !== null;
  }

  /** No connection opens between this PC and any other. */
  get noConnections(): boolean {
    return (this.#retries ?? 0) > RETRIES.beforeVerdict;
  }

  /** Call this each round, with the addresses that should accept a connection. */
  retry(addresses: readonly Address[]): void {
    if (this.#retries === null || this.#retries++ % RETRIES.perBurst !== 0) return;
    for (const address of addresses)
      for (let sent = 0; sent < RETRIES.leastProbes / addresses.length; sent++)
        this.#probe(address);
  }

  /** Whether a dial from this PC has ever reached this address. */
  hasDialled(address: Address): boolean {
    return this.#dialledAt.has(addressText(address));
  }

  accepted(host: string): void {
    if (isLoopback({ host })) return;
    this.inbound = 'open';
    this.firewalled = false;
    this.#acceptedAt = this.#connected();
  }

  dialled(address: Address): void {
    if (!isLoopback(address)) this.#dialledAt.set(addressText(address), this.#connected());
  }

  /** The node at this address says that it is dialling this one. */
  expect(source: Address): void {
    const { clock } = this.host;
    const [key, since] = [addressText(source), clock.now()];
    if (isLoopback(source) || since - this.#acceptedAt < ARRIVAL_MS) return;
    if (this.#awaited.has(key) || this.#awaited.size >= MAX_MEMBERS) return;
    this.#awaited.add(key);
    const late = () => this.#acceptedAt < since && this.#awaited.has(key);
    const reached = () => (this.#dialledAt.get(key) ?? -Infinity) >= since;
    for (const ms of PROBE_AFTER_MS)
      clock.after(ms, () => {
        if (late() && !reached()) this.#probe(source);
      });
    clock.after(DOUBT_AFTER_MS, () => {
      if (late() && this.#connectedAt < since) this.#retries ??= 0;
    });
    clock.after(ARRIVAL_MS, () => {
      const failed = late();
      this.#awaited.delete(key);
      if (!failed) return;
      // A pulled cable or loss can stop one connection too, so an open port is first tested again.
      if (this.inbound === 'open') {
        if (reached()) this.inbound = null;
        return;
      }
      this.firewalled ||= reached();
      if (this.firewalled || this.inbound === null) this.inbound = 'blocked';
    });
  }

  /** A connection from this address fails for another reason, so it says nothing about this PC. */
  disregard(source: Address): void {
    this.#awaited.delete(addressText(source));
  }

  #probe(address: Address): void {
    const cancel = this.host.network.probeTcp(address, (open) => {
      if (open) this.dialled(address);
    });
    this.host.clock.after(ARRIVAL_MS, cancel);
  }

  #connected(): number {
    this.#retries = null;
    return (this.#connectedAt = this.host.clock.now());
  }
}
