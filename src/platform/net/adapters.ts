import { readFileSync } from 'node:fs';
import { networkInterfaces } from 'node:os';
import { UserError } from '../../base/errors';
import { Signal } from '../../base/signal';
import { unknown } from '../../base/words';
import { isLinkLocal } from '../../diagnosis/subnet';
import { isLoopback } from '../../protocol/profile';
import { isHardware } from './mac-address';

export const LOOPBACK = '127.0.0.1';

/** Adapters that lead to virtual machines and containers, not to the room, by their names. */
const VIRTUAL = /^(docker|br-|veth|virbr|vboxnet|vmnet|vEthernet|VirtualBox|VMware|utun|tun|tap)/i;

/** After a cable is pulled, polling is fast for a while, so that its return is noticed at once. */
const FAST_POLL_MS = 25;
const FAST_POLL_FOR_MS = 120_000;

/**
 * A poll takes well under 1 ms on Linux, and several on Windows. The gap is at least 20 times that,
 * up to a second. The cheapest of the last polls counts, since any one may have been interrupted.
 */
const POLL_GAP = { timesCost: 20, longestMs: 1000, samples: 3 };

interface Adapter {
  name: string;
  address: string;
  netmask: string;
  mac: string;
  internal: boolean;
}

/** This PC's IPv4 adapters. They are polled, since Node has no event for a cable. */
export class Adapters {
  readonly changed = new Signal();
  /** The usable adapters that have a link and an address. Physical ones come first. */
  connected: Adapter[] = [];
  #all: Adapter[] = [];
  #others: readonly string[] = [];
  #readAt = -Infinity;
  #costsMs: number[] = [];
  #fastUntil = 0;
  #poll: NodeJS.Timeout | undefined;

  /** If `only` is given, no adapter with another name is used. */
  constructor(readonly only?: string) {
    this.refresh();
    const names = only === undefined ? null : allAdapterNames();
    if (only !== undefined && names?.includes(only) === false)
      throw new UserError(`--interface: ${unknown('adapter', only, names)}`);
  }

  /** This PC's address on the network where its lab is, or else that of its first adapter. */
  get address(): string {
    const { connected } = this;
    const shared = connected.find((one) => this.#others.some((host) => leadsTo(one, host)));
    return (shared ?? connected[0])?.address ?? LOOPBACK;
  }

  /** Whether the user has asked for the loopback adapter, and so for no LAN. */
  get confined(): boolean {
    return this.#all.some(({ name, internal }) => internal && name === this.only);
  }

  get bind(): string {
    return this.confined ? LOOPBACK : '0.0.0.0';
  }

  /** Whether anything sent to this host can leave. */
  canReach(host: string): boolean {
    return this.connected.length > 0 || isLoopback({ host });
  }

  /** `others` are the addresses of the lab's other PCs. */
  prefer(others: readonly string[]): void {
    this.#others = others;
  }

  /** Call about once a second, and whenever a cable may have been pulled. */
  refresh(): void {
    const now = performance.now();
    if (now - this.#readAt < this.#pollGapMs / 2) return;
    this.#readAt = now;
    const before = this.connected;
    this.#all = readAdapters() ?? this.#all;
    this.#costsMs = [...this.#costsMs, performance.now() - now].slice(-POLL_GAP.samples);
    this.connected = this.#all.filter(
      ({ name, internal }) => !internal && (this.only ?? name) === name,
    );
    if (this.connected.length !== before.length)
      this.#fastUntil = this.connected.length < before.length ? now + FAST_POLL_FOR_MS : 0;
    clearTimeout(this.#poll);
    if (now < this.#fastUntil)
      this.#poll = setTimeout(() => this.refresh(), this.#pollGapMs).unref();
    const text = (all: Adapter[]) => all.map(({ address }) => address).join();
    if (text(before) !== text(this.connected)) this.changed.emit();
  }

  /** Replaces this PC's own address with loopback. With Docker, other PCs may have it too. */
  localised(host: string): string {
    const own = this.#all.some(({ address, internal }) => !internal && address === host);
    return own ? LOOPBACK : host;
  }

  /** Whether this host is in the subnet of one of this PC's adapters. */
  sharesSubnet(host: string): boolean {
    return this.#all.some((adapter) => leadsTo(adapter, host));
  }

  /** False for a host that is reached by an adapter which is not in use. */
  admit(host: string): boolean {
    if (this.only === undefined) return true;
    const routes = this.#all.filter((adapter) => leadsTo(adapter, host));
    if (routes.length === 0) return this.connected.length > 0;
    return routes.some(({ name, internal }) => internal || name === this.only);
  }

  get #pollGapMs(): number {
    const costMs = this.#costsMs.length > 0 ? Math.min(...this.#costsMs) : 0;
    return Math.min(Math.max(FAST_POLL_MS, POLL_GAP.timesCost * costMs), POLL_GAP.longestMs);
  }
}

/** Lower is more likely to lead to the room. Windows calls VirtualBox's adapter "Ethernet 2". */
function rank({ name, mac, address }: Adapter): number {
  if (VIRTUAL.test(name) || !isHardware(mac)) return 2;
  return isLinkLocal(address) ? 1 : 0;
}

/** Null if the system will not say, as when descriptors have run out. */
function readAdapters(): Adapter[] | null {
  try {
    return Object.entries(networkInterfaces())
      .flatMap(([name, entries = []]) =>
        entries.filter(({ family }) => family === 'IPv4').map((entry) => ({ ...entry, name })),
      )
      .sort((a, b) => rank(a) - rank(b));
  } catch {
    return null;
  }
}

function leadsTo({ address, netmask }: Adapter, host: string): boolean {
  const bits = (text: string) => text.split('.').reduce((sum, byte) => (sum << 8) | +byte, 0);
  return ((bits(address) ^ bits(host)) & bits(netmask)) === 0;
}

/** Includes adapters without a link, which Node leaves out. Null on systems other than Linux. */
function allAdapterNames(): string[] | null {
  try {
    const listed = readFileSync('/proc/self/net/dev', 'utf8').match(/\S+(?=:\s*\d)/g) ?? [];
    return [...new Set([...listed, ...Object.keys(networkInterfaces())])];
  } catch {
    return null;
  }
}
