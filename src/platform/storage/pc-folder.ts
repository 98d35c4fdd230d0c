// Several PCs may see one data folder, as with home folders on a file server. SQLite cannot share
// a file between them, so the first PC keeps the folder itself and each other gets a subfolder.
import { readdirSync, statSync, writeFileSync } from 'node:fs';
import { hostname, networkInterfaces } from 'node:os';
import { join } from 'node:path';
import { z } from 'zod';
import { digest } from '../../base/digest';
import { isHardware } from '../net/mac-address';
import { isOnNetworkDisk, makeFolder, readIfPresent, writeUnlessFull } from './disk';
import { exclusively } from './folder-mutex';

const OWNER_FILE = 'pc.json';
const SUBFOLDER_PREFIX = 'pc-';

const ownerSchema = z.object({
  hostname: z.string(),
  macAddresses: z.array(z.string()),
  /** The folder's inode number if the PC reached it over the network. A copy has another one. */
  networkInode: z.string().nullable(),
});
type Owner = z.infer<typeof ownerSchema>;
export type PcIdentity = Pick<Owner, 'hostname' | 'macAddresses'>;

export interface PcFolder {
  path: string;
  /** Whether other PCs may see it. */
  shared: boolean;
}

/** Finds or makes the folder for this PC's databases. */
export function findPcFolder(root: string, pc = thisPc()): Promise<PcFolder> {
  return exclusively(root, () => {
    const inode = String(statSync(root, { bigint: true }).ino);
    const onNetwork = isOnNetworkDisk(root);
    const first = ownerOf(root);
    // To the file server itself, the disk is local.
    const shared = onNetwork || first?.networkInode === inode;
    const path = shared && first ? chooseFolder(root, pc) : root;

    // A local folder belongs to whoever has the disk, also in a clone or on a new laptop.
    const owner = ownerOf(path);
    const known = shared && owner ? owner.macAddresses : [];
    const record = JSON.stringify({
      hostname: pc.hostname,
      macAddresses: [...new Set([...known, ...pc.macAddresses])].sort(),
      networkInode: shared && owner ? owner.networkInode : onNetwork ? inode : null,
    } satisfies Owner);
    if (record !== JSON.stringify(owner)) {
      makeFolder(path);
      if (shared) writeFileSync(join(path, OWNER_FILE), record, { flush: true });
      else writeUnlessFull(join(path, OWNER_FILE), record);
    }
    return { path, shared };
  });
}

function chooseFolder(root: string, pc: PcIdentity): string {
  const subfolders = readdirSync(root, { withFileTypes: true })
    .filter((entry) => entry.isDirectory() && entry.name.startsWith(SUBFOLDER_PREFIX))
    .map(({ name }) => join(root, name));
  const own = [root, ...subfolders.sort()].find((folder) => {
    const owner = ownerOf(folder);
    if (!owner) return false;
    // With no adapter to go by, the host name will do, but only while no second PC has been seen.
    if (owner.macAddresses.length === 0 || pc.macAddresses.length === 0)
      return owner.hostname === pc.hostname && subfolders.length === 0;
    return haveSameAdapters(owner, pc);
  });
  return own ?? join(root, SUBFOLDER_PREFIX + digest(pc));
}

/**
 * Cloned PCs have one host name and one machine id, and DHCP changes addresses, so only the
 * hardware tells PCs apart. An adapter may come or go. One adapter in common is not enough,
 * because a VPN may give its adapter the same address on every PC.
 */
function haveSameAdapters(a: PcIdentity, b: PcIdentity): boolean {
  const common = a.macAddresses.filter((mac) => b.macAddresses.includes(mac));
  return common.length === Math.min(a.macAddresses.length, b.macAddresses.length);
}

function thisPc(): PcIdentity {
  const macs = Object.values(networkInterfaces())
    .flatMap((entries = []) => entries)
    .filter(({ family, mac }) => family === 'IPv4' && isHardware(mac))
    .map(({ mac }) => mac);
  return { hostname: hostname(), macAddresses: [...new Set(macs)].sort() };
}

/** Null if the file is missing, or was cut short by a crash or a full disk. */
function ownerOf(folder: string): Owner | null {
  const text = readIfPresent(join(folder, OWNER_FILE));
  try {
    return ownerSchema.parse(JSON.parse(text ?? ''));
  } catch {
    return null;
  }
}
