// Avahi, the mDNS of Linux, on a PC of a test LAN.
import { spawn } from 'node:child_process';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { createInterface } from 'node:readline';
import { expect, onTestFinished } from 'vitest';
import { findProgram } from './machine.js';
import { scratch } from './scratch';

const BUS = `<busconfig>
  <listen>unix:path=/run/bus</listen>
  <policy context="default">
    <allow user="*"/><allow own="*"/><allow send_destination="*"/><allow receive_sender="*"/>
  </policy>
</busconfig>`;

/**
 * Starts the daemon and `avahi-browse`, with a /run and a message bus of their own. Returns a list
 * that grows by each line of the browser: `+` is found, `=` is resolved, and `-` is gone.
 */
export async function startAvahi(pc, { reflector = false } = {}) {
  const folder = scratch();
  writeFileSync(join(folder, 'bus.conf'), BUS);
  writeFileSync(
    join(folder, 'avahi.conf'),
    `[server]\nuse-ipv6=no\n[wide-area]\nenable-wide-area=no\n[publish]\ndisable-publishing=yes\n` +
      `[reflector]\nenable-reflector=${reflector ? 'yes' : 'no'}\n`,
  );
  // In a user namespace only root exists, so the daemon's own user is made another name for root.
  writeFileSync(join(folder, 'passwd'), 'root:x:0:0::/:/bin/sh\navahi:x:0:0::/:/bin/sh\n');
  writeFileSync(join(folder, 'group'), 'root:x:0:\navahi:x:0:\n');
  const script = `set -e
    mount -t tmpfs none /run
    mount --bind passwd /etc/passwd
    mount --bind group /etc/group
    dbus-daemon --config-file=bus.conf --fork
    ${findProgram('avahi-daemon')} --file="$PWD/avahi.conf" --daemonize --no-drop-root --no-chroot --no-rlimits
    echo ready
    exec avahi-browse --parsable --resolve --no-db-lookup _ringleader._udp`;
  // The daemons end with the browser, which is the first process of their process namespace.
  const unshare = ['unshare', '--mount', '--pid', '--mount-proc', '--kill-child'];
  const [program, ...args] = [...pc.prefix, ...unshare, 'sh', '-c', script];
  const env = { ...process.env, DBUS_SYSTEM_BUS_ADDRESS: 'unix:path=/run/bus' };
  const child = spawn(program, args, { cwd: folder, env });
  onTestFinished(() => void child.kill('SIGKILL'));

  let status = '';
  const lines = [];
  child.stderr.on('data', (text) => (status += text));
  createInterface({ input: child.stdout }).on('line', (line) => {
    const [sign, , , name, , , , address, port, text] = line.split(';');
    if (line === 'ready') status = line;
    else lines.push({ sign, name, address, port, text });
  });
  await expect.poll(() => status).toBe('ready');
  return lines;
}
