// Debian starts a service when it installs it. Avahi would then announce this PC on its real network.
import { existsSync, rmSync, writeFileSync } from 'node:fs';
import { attempt, installWithApt } from './set-up.js';

/** Debian asks this program before it starts a service. The status 101 means no. */
const POLICY = '/usr/sbin/policy-rc.d';
const FORBIDDEN = 101;

/** Installs Avahi's packages so that its daemon starts neither now nor at the next boot. */
export function installAvahi(packages) {
  if (packages.length === 0 || process.getuid?.() !== 0 || !existsSync('/etc/debian_version'))
    return;
  const hadPolicy = existsSync(POLICY);
  if (!hadPolicy) writeFileSync(POLICY, `#!/bin/sh\nexit ${FORBIDDEN}\n`, { mode: 0o755 });
  try {
    const forbids = `${POLICY} avahi-daemon start; [ $? = ${FORBIDDEN} ]`;
    if (!attempt('sh', ['-c', forbids]))
      return console.error(`${POLICY} would start Avahi, so it is not installed.`);
    installWithApt(packages);
    if (packages.includes('avahi-daemon'))
      attempt('deb-systemd-helper', ['disable', 'avahi-daemon.service', 'avahi-daemon.socket'], {
        env: { ...process.env, DPKG_MAINTSCRIPT_PACKAGE: 'avahi-daemon' },
      });
  } finally {
    if (!hadPolicy) rmSync(POLICY);
  }
}
