import { spawn } from 'node:child_process';
import { setTimeout as sleep } from 'node:timers/promises';
import { findProgram } from '../support/machine.js';
import { TestLan } from '../support/namespaces.js';

export const BROADCAST = '198.18.255.255';

/**
 * All namespaces share one table of learnt neighbours, which by default holds 1,024. Permanent
 * entries do not count, so labs of this size or more get those.
 */
const STATIC_NEIGHBOURS_FROM = 16;

/** The kernel takes up to a second to notice a new carrier. */
const CARRIER_MS = 1200;

const macOf = ({ number }) => `02:00:00:00:00:${number.toString(16).padStart(2, '0')}`;

function introduce(pcs) {
  for (const pc of pcs) {
    const entries = pcs
      .filter((other) => other !== pc)
      .map((other) => `neighbour add ${other.address} lladdr ${macOf(other)} dev eth0`);
    pc.ip(`link set eth0 address ${macOf(pc)}`, ...entries.map((one) => `${one} nud permanent`));
  }
}

/** A test LAN whose faults are quick: one `ip` stays running, so a fault is a write to a pipe. */
export async function openNetwork(hosts) {
  const lan = await TestLan.open();
  const pcs = [];
  for (let number = 1; number <= hosts; number++)
    pcs.push(Object.assign(await lan.pc(number), { number }));
  if (hosts >= STATIC_NEIGHBOURS_FROM) introduce(pcs);

  const [program, ...args] = [...lan.switch.prefix, findProgram('ip'), '-batch', '-'];
  const ip = spawn(program, args, { stdio: ['pipe', 'ignore', 'inherit'] });
  const setPort = (pc, how) => ip.stdin.write(`link set port${pc.number} ${how}\n`);
  await sleep(CARRIER_MS);

  return {
    pcs,
    unplug: (pc) => setPort(pc, 'down'),
    blackHole: (pc) => setPort(pc, 'nomaster'),
    plugIn: (pc) => setPort(pc, 'master switch up'),
    close() {
      ip.stdin.end();
      lan.close();
    },
  };
}
