import { execFileSync } from 'node:child_process';
import { existsSync } from 'node:fs';
import { onTestFinished } from 'vitest';
import { findProgram, NOT_LINUX } from './machine.js';
import { scratch } from './scratch';

export function whyNoMounts() {
  if (process.platform !== 'linux') return NOT_LINUX;
  if (!findProgram('bindfs')) return 'bindfs is not installed';
  return existsSync('/dev/fuse') ? null : 'this machine has no FUSE';
}

/**
 * Another mount of a folder, as one more PC has of a home folder on NFS: it has the same files,
 * but a socket in it answers only through the mount that made it. It lasts as long as the test.
 */
export function mountOf(folder, options = []) {
  const mount = scratch();
  execFileSync(findProgram('bindfs'), ['--no-allow-other', ...options, folder, mount]);
  onTestFinished(() => void execFileSync(findProgram('fusermount'), ['-u', '-z', mount]));
  return mount;
}
