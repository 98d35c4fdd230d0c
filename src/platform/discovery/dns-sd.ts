// How an application describes itself in DNS records (DNS-SD, RFC 6763).
import type { DnsRecord } from 'multicast-dns';
import { z } from 'zod';
import { BoundedMap } from '../../base/bounded-map';
import { MAX_NAME_LENGTH } from '../../protocol/limits';
import { addressSchema, isLoopback, type Address } from '../../protocol/profile';

export const SERVICE = { type: 'ringleader', protocol: 'udp' } as const;
export const DOMAIN = `_${SERVICE.type}._${SERVICE.protocol}.local`;
const ALL_SERVICES = '_services._dns-sd._udp.local';

/** The lifetimes of RFC 6762, section 10, for records with a host name and for the others. */
const TTL_SECONDS = { host: 120, other: 4500 };

const MAX_CACHED_NAMES = 512;
const MAX_ADDRESSES = 4;

const textSchema = z.object({
  tag: z.string().max(12),
  lab: z.string().max(MAX_NAME_LENGTH),
  sealed: z.stringbool(),
});
export type LabText = z.infer<typeof textSchema>;

/** What an application of any lab announces about itself. */
export interface Sighting extends LabText {
  /** The service instance name. An application has the same one on all its adapters. */
  instance: string;
  address: Address;
  /** The packet came from this address, and not from a reflector that joins two networks. */
  direct: boolean;
}

export function instanceName(label: string): string {
  return `${label}.${DOMAIN}`;
}

export type OwnRecords = ReturnType<typeof recordsOf>;

/** The records for one adapter. Those that only this application has set the cache-flush bit. */
export function recordsOf(label: string, port: number, text: LabText, hosts: readonly string[]) {
  const [name, target] = [instanceName(label), `${label}.local`];
  const shared = { ttl: TTL_SECONDS.other, flush: false };
  const unique = { ttl: TTL_SECONDS.host, flush: true };
  const entries = Object.entries(text).map(([key, value]) => Buffer.from(`${key}=${value}`));
  return {
    serviceType: [{ ...shared, type: 'PTR', name: ALL_SERVICES, data: DOMAIN }],
    pointer: [{ ...shared, type: 'PTR', name: DOMAIN, data: name }],
    service: [{ ...unique, type: 'SRV', name, data: { port, target } }],
    text: [{ ...unique, ttl: TTL_SECONDS.other, type: 'TXT', name, data: entries }],
    addresses: hosts.map((data) => ({ ...unique, type: 'A', name: target, data })),
    noIpv6: [
      { ...unique, type: 'NSEC', name: target, data: { nextDomain: target, rrtypes: ['A'] } },
    ],
  } satisfies Record<string, DnsRecord[]>;
}

/**
 * Reads other applications' records. It keeps the latest ones, because a reflector may put the
 * records of many applications into one packet, and those of one application into several.
 */
export class RecordCache {
  readonly #services = new BoundedMap<string, { port: number; target: string }>(MAX_CACHED_NAMES);
  readonly #texts = new BoundedMap<string, LabText>(MAX_CACHED_NAMES);
  readonly #hosts = new BoundedMap<string, string[]>(MAX_CACHED_NAMES);

  /** Takes one packet's records. `gone` are the instances that said goodbye in it. */
  read(packet: readonly DnsRecord[], source: string): { sighted: Sighting[]; gone: string[] } {
    const [changed, gone] = [new Set<string>(), new Set<string>()];
    const hosts = new Map<string, string[]>();
    for (const record of packet) {
      const name = record.name.toLowerCase();
      if (record.type === 'A' && record.ttl > 0)
        hosts.set(name, [...(hosts.get(name) ?? []), record.data]);
      if (record.type === 'PTR' && name === DOMAIN && record.ttl === 0)
        gone.add(record.data.toLowerCase());
      if (!name.endsWith(`.${DOMAIN}`) || (record.type !== 'SRV' && record.type !== 'TXT'))
        continue;
      (record.ttl === 0 ? gone : changed).add(name);
      if (record.type === 'SRV')
        this.#services.set(name, { ...record.data, target: record.data.target.toLowerCase() });
      else this.#readText(name, record.data);
    }
    for (const instance of gone) this.#services.delete(instance);
    for (const [target, all] of hosts)
      this.#hosts.set(target, all.includes(source) ? [source] : all.slice(0, MAX_ADDRESSES));
    for (const [instance, { target }] of this.#services)
      if (hosts.has(target)) changed.add(instance);
    const sighted = [...changed].flatMap((instance) => this.#sightingsOf(instance, source));
    return { sighted, gone: [...gone] };
  }

  #readText(instance: string, entries: readonly Buffer[]): void {
    const pairs = entries.map((entry) => entry.toString().split(/=(.*)/s, 2) as [string, string]);
    const { data } = textSchema.safeParse(Object.fromEntries(pairs));
    if (data) this.#texts.set(instance, data);
  }

  #sightingsOf(instance: string, source: string): Sighting[] {
    const [service, text] = [this.#services.get(instance), this.#texts.get(instance)];
    if (!service || !text) return [];
    return (this.#hosts.get(service.target) ?? []).flatMap((host) => {
      const { data: address } = addressSchema.safeParse({ host, port: service.port });
      const direct = host === source;
      return address && (direct || canBeAnotherPc(host))
        ? { ...text, instance, address, direct }
        : [];
    });
  }
}

/** False for 0.0.0.0, loopback, multicast and broadcast. */
function canBeAnotherPc(host: string): boolean {
  const firstByte = parseInt(host, 10);
  return firstByte > 0 && firstByte < 224 && !isLoopback({ host });
}
