import {
  existsSync,
  mkdirSync,
  readFileSync,
  realpathSync,
  statfsSync,
  writeFileSync,
} from 'node:fs';
import { dirname } from 'node:path';
import { errorCode } from '../../base/errors';

/** Linux's numbers for the file systems that only one PC can mount at a time. */
const LOCAL_ON_LINUX = new Set(
  Object.values({
    bcachefs: 0xca451a4e,
    btrfs: 0x9123683e,
    ecryptfs: 0xf15f,
    exfat: 0x2011bab0,
    ext: 0xef53,
    f2fs: 0xf2f52010,
    fat: 0x4d44,
    ntfs: 0x7366746e,
    overlay: 0x794c7630,
    tmpfs: 0x01021994,
    xfs: 0x58465342,
    zfs: 0x2fc12fc1,
  }),
);

/** Whether other PCs may use this folder too. An unknown kind of disk counts as shared. */
export function isOnNetworkDisk(folder: string): boolean {
  // The real path of a mapped drive is its \\server\share.
  if (process.platform === 'win32') return realpathSync.native(folder).startsWith('\\\\');
  const { type } = statfsSync(folder);
  // macOS has no fixed numbers, but it always starts from a local disk.
  return process.platform === 'linux' ? !LOCAL_ON_LINUX.has(type) : type !== statfsSync('/').type;
}

/** Node's own recursive `mkdir` never returns where a parent exists but takes no children. */
export function makeFolder(path: string): void {
  if (existsSync(path)) return;
  if (dirname(path) !== path) makeFolder(dirname(path));
  try {
    mkdirSync(path);
  } catch (error) {
    if (errorCode(error) !== 'EEXIST') throw error;
  }
}

/** Null if there is no such file. */
export function readIfPresent(file: string): string | null {
  try {
    return readFileSync(file, 'utf8');
  } catch (error) {
    if (errorCode(error) === 'ENOENT') return null;
    throw error;
  }
}

/** For a note that can wait for the next start. A full disk must not keep stored data from opening. */
export function writeUnlessFull(file: string, text: string): void {
  try {
    writeFileSync(file, text, { flush: true });
  } catch (error) {
    if (!['ENOSPC', 'EDQUOT'].includes(errorCode(error) ?? '')) throw error;
  }
}
