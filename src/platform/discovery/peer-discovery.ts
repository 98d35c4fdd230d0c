import { BoundedMap } from '../../base/bounded-map';
import { Signal } from '../../base/signal';
import type { NearbyLab, Survey } from '../../diagnosis/network';
import type { Stranger } from '../../protocol/mismatch';
import { addressText, isLoopback, type Address } from '../../protocol/profile';
import { MAX_MEMBERS } from '../../topology/plan';
import { LOOPBACK, type Adapters } from '../net/adapters';
import type { Credentials } from '../net/envelope';
import { USUAL_PORT, type Sockets } from '../net/sockets';
import { neighbours } from './arp-table';
import type { Contacts } from './contacts';
import type { Sighting } from './dns-sd';
import { LONGEST_QUERY_GAP_MS, MdnsDiscovery } from './mdns';

const MAX_REMEMBERED = 512;

/** A node is forgotten when it has missed two queries, so one lost answer does not matter. */
const REMEMBER_MS = 2 * LONGEST_QUERY_GAP_MS + 5000;

/** The search time before silence is reported. It allows for two queries, and users wait for it. */
const SEARCH_MS = 3000;

/** A lone node pings the PCs in its ARP table after these gaps. The last gap repeats. */
const NEIGHBOUR_GAPS_MS = [900, 2000, 5000, 10_000];

/** A sighting, with the times of the first and of the latest one. `near` means in this PC's subnet. */
type Seen = Sighting & { since: number; at: number; near: boolean };

/** Finds the addresses at which this lab's nodes may be, and notes other labs nearby. */
export class PeerDiscovery {
  /** A `lasting` address is one that a user has named. */
  readonly found = new Signal<{ address: Address; lasting: boolean }>();
  readonly #mdns: MdnsDiscovery | null;
  readonly #sightings = new BoundedMap<string, Seen>(MAX_REMEMBERED);
  readonly #strangers = new BoundedMap<string, Stranger & { at: number }>(MAX_REMEMBERED);
  readonly #unsubscribe: () => void;
  /** The addresses searched from, and since when. */
  #search = { from: '', since: 0, arpScans: 0, scannedAt: 0 };
  /** When mDNS last heard another PC, even one that has said goodbye since. */
  #heardOthersAt = -Infinity;

  constructor(
    private readonly lab: Credentials,
    private readonly sockets: Sockets,
    private readonly adapters: Adapters,
    private readonly contacts: Contacts,
    mdns: boolean,
  ) {
    this.#mdns = mdns
      ? new MdnsDiscovery(lab, sockets.port, () => Math.min(this.#sightings.size, MAX_MEMBERS))
      : null;
    this.#mdns?.sighted.on((sighting) => {
      const address = this.#localised(sighting.address);
      if (!adapters.admit(address.host)) return;
      const at = performance.now();
      const before = this.#sightings.get(addressText(address));
      const since = before?.instance === sighting.instance ? before.since : at;
      const near = adapters.sharesSubnet(address.host);
      this.#sightings.set(addressText(address), { ...sighting, address, since, at, near });
      if (!isLoopback(address)) this.#heardOthersAt = at;
      if (sighting.tag === lab.tag) this.#report(address, false);
    });
    this.#mdns?.gone.on((gone) => {
      for (const [key, { instance }] of this.#sightings)
        if (instance === gone) this.#sightings.delete(key);
    });
    sockets.strangers.on((stranger) =>
      this.#strangers.set(addressText(stranger.address), { ...stranger, at: performance.now() }),
    );
    this.#unsubscribe = contacts.found.on((address) => this.#report(address, true));
  }

  /** Forgets what it has seen, and searches from the beginning. */
  start(): void {
    this.#sightings.clear();
    this.#strangers.clear();
    this.#heardOthersAt = -Infinity;
    this.#mdns?.use([]);
    this.#search.from = '';
    for (const address of this.contacts.addresses) this.#report(address, true);
    this.poll(false);
  }

  /** Call about once a second, when the adapters have been refreshed. */
  poll(alone: boolean): void {
    const { connected } = this.adapters;
    const own = [...new Set(connected.map(({ name }) => name))].map((name) =>
      connected.filter((adapter) => adapter.name === name).map(({ address }) => address),
    );
    const from = own.length > 0 ? own : [[LOOPBACK]];
    const now = performance.now();
    if (from.join() !== this.#search.from)
      this.#search = { from: from.join(), since: now, arpScans: 0, scannedAt: now };
    this.#mdns?.use(from);

    const search = this.#search;
    const gapMs = NEIGHBOUR_GAPS_MS[search.arpScans] ?? Math.max(...NEIGHBOUR_GAPS_MS);
    if (!alone || own.length === 0 || now - search.scannedAt < gapMs) return;
    if (['off', 'others'].includes(this.survey().discovery)) return;
    search.arpScans++;
    search.scannedAt = now;
    void neighbours().then((hosts) => {
      for (const host of hosts) this.#report({ host, port: USUAL_PORT }, false);
    });
  }

  survey(): Survey {
    const { lab, adapters } = this;
    const now = performance.now();
    const fresh = <T extends { at: number }>(all: Map<string, T>) =>
      [...all.values()].filter(({ at }) => now - at < REMEMBER_MS);
    const sightings = fresh(this.#sightings);
    const ofThisLab = sightings.filter(({ tag }) => tag === lab.tag);
    return {
      lab: lab.name,
      sealed: lab.key !== null,
      port: this.sockets.port,
      platform: process.platform,
      adapters: adapters.connected.map(({ name, address }) => ({ name, address })),
      keptTo: adapters.only ?? null,
      confined: adapters.confined,
      searched: now - this.#search.since > SEARCH_MS,
      discovery: this.#mdnsStatus(now),
      mdnsTrouble: this.#mdns?.portTrouble ?? null,
      announced: ofThisLab.map(({ address }) => address),
      otherSubnets: this.#inOtherSubnets(ofThisLab, now),
      blackHoles: this.sockets.paths.blackHoles.sort(),
      labs: labsOf(sightings.filter(({ tag }) => tag !== lab.tag)),
      contacts: this.contacts.addresses.map((address) => this.#localised(address)),
      strangers: fresh(this.#strangers).sort(byAddress),
    };
  }

  close(): void {
    this.#unsubscribe();
    if (this.#mdns) this.sockets.closeOnlyAfter(this.#mdns.close());
  }

  #inOtherSubnets(sightings: readonly Seen[], now: number): Survey['otherSubnets'] {
    // A pulled cable takes this PC out of every subnet, and that says nothing about the others.
    const isNear = ({ near, address }: Seen) => near || this.adapters.sharesSubnet(address.host);
    const near = new Set(sightings.filter(isNear).map(({ instance }) => instance));
    return sightings
      .filter(({ instance, direct }) => direct && !near.has(instance))
      .sort(byAddress)
      .map(({ instance, address, since }) => ({
        instance,
        address,
        overdue: now - since > SEARCH_MS,
      }));
  }

  #mdnsStatus(now: number): Survey['discovery'] {
    if (!this.#mdns) return 'off';
    if (now - this.#heardOthersAt < REMEMBER_MS) return 'others';
    return this.#mdns.hearsItself ? 'itself' : 'nothing';
  }

  #report(address: Address, lasting: boolean): void {
    const local = this.#localised(address);
    const isSelf = isLoopback(local) && local.port === this.sockets.port;
    if (!isSelf && this.adapters.admit(local.host)) this.found.emit({ address: local, lasting });
  }

  #localised(address: Address): Address {
    return { ...address, host: this.adapters.localised(address.host) };
  }
}

function byAddress(a: { address: Address }, b: { address: Address }): number {
  return addressText(a.address).localeCompare(addressText(b.address), 'en', { numeric: true });
}

function labsOf(sightings: readonly Sighting[]): NearbyLab[] {
  const labs = new Map<string, NearbyLab>();
  const applications = new Map(sightings.map((sighting) => [sighting.instance, sighting]));
  for (const { lab: name, sealed } of applications.values()) {
    const key = `${String(sealed)} ${name}`;
    labs.set(key, { name, sealed, pcs: (labs.get(key)?.pcs ?? 0) + 1 });
  }
  return [...labs.values()].sort((a, b) => b.pcs - a.pcs || a.name.localeCompare(b.name));
}
