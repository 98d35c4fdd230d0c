// What this machine can do for the tests.
import { spawnSync } from 'node:child_process';
import { existsSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { chromium } from 'playwright-core';

export function findProgram(name) {
  const folders = [...(process.env.PATH ?? '').split(delimiter), '/usr/sbin', '/sbin'];
  return folders.map((folder) => join(folder, name)).find(existsSync);
}

/** Of these programs and their packages, the packages that are not installed. */
export const lacking = (packages) =>
  Object.keys(packages)
    .filter((program) => !findProgram(program))
    .map((program) => packages[program]);

export function findBrowser() {
  const installed = ['chromium', 'chromium-browser', 'google-chrome'].map(findProgram);
  return [process.env.CHROMIUM, ...installed, chromium.executablePath()].find(
    (path) => path && existsSync(path),
  );
}

/** Someone who is not root gets the rights inside a user namespace. */
export const UNSHARE = process.getuid?.() === 0 ? ['--net'] : ['--net', '--map-root-user'];

/** Why tests that need a browser cannot run, if they cannot. */
export function whyNoBrowser() {
  return findBrowser() ? null : 'no Chromium was found; set CHROMIUM to its path';
}

/** The one reason that installing something does not remove. */
export const NOT_LINUX = 'this test needs Linux';

export function whyNoNamespaces() {
  if (process.platform !== 'linux') return NOT_LINUX;
  const missing = ['unshare', 'nsenter', 'ip', 'nft'].find((name) => !findProgram(name));
  if (missing) return `${missing} is not installed`;
  return spawnSync('unshare', [...UNSHARE, 'true']).status === 0
    ? null
    : 'this user may not make network namespaces';
}

/** The programs of the mDNS tests, and their packages. */
export const AVAHI = {
  'avahi-daemon': 'avahi-daemon',
  'avahi-browse': 'avahi-utils',
  'dbus-daemon': 'dbus',
};

export function whyNoAvahi() {
  const [missing] = lacking(AVAHI);
  return whyNoNamespaces() ?? (missing ? `${missing} is not installed` : null);
}
