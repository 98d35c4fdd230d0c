import { execFile } from 'node:child_process';
import { readFile } from 'node:fs/promises';
import { isIPv4 } from 'node:net';
import { promisify } from 'node:util';

const MAX_NEIGHBOURS = 128;

/**
 * The PCs in the system's ARP table. A firewall that blocks mDNS cannot block ARP. So the table
 * lists the PCs that heard this node's announcement, even though their answers were dropped.
 */
export async function neighbours(): Promise<string[]> {
  try {
    if (process.platform === 'linux') return hostsIn(await readFile('/proc/self/net/arp', 'utf8'));
    const flags = process.platform === 'win32' ? '-a' : '-an';
    const options = { timeout: 2000, windowsHide: true };
    return hostsIn((await promisify(execFile)('arp', [flags], options)).stdout);
  } catch {
    return [];
  }
}

/** Each line has an IP address and then a MAC address. An odd first byte marks a multicast MAC. */
export function hostsIn(table: string): string[] {
  const rows = table.matchAll(/(\d+(?:\.\d+){3}).*?\s((?:[\da-f]{1,2}[:-]){5}[\da-f]{1,2})\b/gi);
  return [...rows]
    .filter(([, , mac = '']) => /[1-9a-f]/i.test(mac) && parseInt(mac, 16) % 2 === 0)
    .map(([, host = '']) => host)
    .filter((host) => isIPv4(host))
    .slice(0, MAX_NEIGHBOURS);
}
