import { networkInterfaces } from 'node:os';
import { Refusal } from '../base/errors';
import { unknown } from '../base/words';

export const LOOPBACK = '127.0.0.1';

/** Adapters that lead to virtual machines and containers, not to the room. */
const VIRTUAL = /^(docker|br-|veth|virbr|vboxnet|vmnet|vEthernet|VirtualBox|VMware|utun|tun|tap)/i;

/** The IPv4 addresses of the adapters that have a cable, the likeliest first; else loopback. */
export function adapterAddresses(only?: string): string[] {
  const addresses = Object.entries(networkInterfaces())
    .filter(([name]) => only === undefined || name === only)
    .sort(([a], [b]) => Number(VIRTUAL.test(a)) - Number(VIRTUAL.test(b)))
    .flatMap(([, entries = []]) => entries)
    .filter(({ family, internal }) => family === 'IPv4' && !internal)
    .map(({ address }) => address);
  return addresses.length > 0 ? addresses : [LOOPBACK];
}

export function requireAdapter(name: string): void {
  const names = Object.keys(networkInterfaces());
  if (!names.includes(name)) throw new Refusal(`--interface: ${unknown('adapter', name, names)}`);
}
