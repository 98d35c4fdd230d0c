import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { Host } from './host.js';
import { openNetwork } from './network.js';

/** An agreement counts once it has lasted this long. */
const HOLD_MS = 1000;
const GIVE_UP_MS = 20_000;
export const START_UP_MS = 120_000;

const open = new Set();
process.on('exit', () => open.forEach((lab) => lab.abandon()));

/** The one of these hosts that they all name as leader, if there is one. */
export function commonLeader(hosts) {
  const named = hosts.find(({ id }) => id === hosts[0].leader);
  return named && hosts.every(({ leader }) => leader === named.id) ? named : null;
}

/** One contender on a LAN of its own. */
export class Lab {
  #folder = mkdtempSync(join(tmpdir(), 'ringleader-bench-'));
  hosts = [];

  constructor(contender, network) {
    Object.assign(this, { contender, network });
    open.add(this);
  }

  /** Starts every host, with an empty data folder. */
  start() {
    const { contender, network } = this;
    const folder = mkdtempSync(join(this.#folder, 'start-'));
    this.hosts = network.pcs.map(
      (pc) => new Host(contender, pc, contender.command(pc, network.pcs, join(folder, pc.address))),
    );
    for (const host of this.hosts) host.start();
  }

  async stop() {
    await Promise.all(this.hosts.map((host) => host.kill()));
  }

  /** The leader of the whole lab, provided that nobody misses a member. */
  wholeLeader() {
    const { contender, hosts } = this;
    const whole = hosts.every(({ members }) => members.length === hosts.length);
    return whole || !contender.listsMembers ? commonLeader(hosts) : null;
  }

  describe() {
    const { contender, hosts } = this;
    const leaders = new Set(hosts.map(({ leader }) => leader ?? 'none'));
    const fewest = Math.min(...hosts.map(({ members }) => members.length));
    const known = contender.listsMembers ? `, and one knows ${fewest} members` : '';
    return `${hosts.length} hosts name as leader ${[...leaders].join(', ')}${known}`;
  }

  /** Waits for a whole lab with a leader. False if none comes. */
  async settle(giveUpMs = GIVE_UP_MS) {
    if (this.wholeLeader()) return true;
    const waited = await this.time(
      () => undefined,
      () => this.wholeLeader(),
      giveUpMs,
    );
    return waited < Infinity;
  }

  /**
   * The milliseconds from just before `act` until `outcome` gives something and keeps to it.
   * Infinity if it does not.
   */
  time(act, outcome, giveUpMs = GIVE_UP_MS) {
    return new Promise((resolve) => {
      let held, hold;
      const look = () => {
        const now = outcome();
        if (now === held) return;
        held = now;
        clearTimeout(hold);
        if (now) hold = setTimeout(end, HOLD_MS, performance.now() - began);
      };
      const end = (ms) => {
        [hold, giveUp].forEach(clearTimeout);
        for (const host of this.hosts) host.off('news', look);
        resolve(ms);
      };
      const giveUp = setTimeout(end, giveUpMs, Infinity);
      const began = performance.now();
      act();
      for (const host of this.hosts) host.on('news', look);
      look();
    });
  }

  /** All that can be done while the harness exits. */
  abandon() {
    void this.stop();
    this.network.close();
    rmSync(this.#folder, { recursive: true, force: true, maxRetries: 5 });
    open.delete(this);
  }
}

/** Gives `use` a lab for each contender, with no process started, and clears them away after. */
export async function withIdleLabs(contenders, hosts, use) {
  const labs = await Promise.all(
    contenders.map(async (contender) => new Lab(contender, await openNetwork(hosts))),
  );
  try {
    for (const { contender, network } of labs) contender.prepare?.(network.pcs);
    return await use(labs);
  } finally {
    await Promise.all(labs.map((lab) => lab.stop()));
    for (const lab of labs) lab.abandon();
  }
}

/** The same, with every lab running and agreed. */
export function withLabs(contenders, hosts, use) {
  return withIdleLabs(contenders, hosts, async (labs) => {
    for (const lab of labs) lab.start();
    await sleep(Math.max(...contenders.map(({ warmUpMs = 0 }) => warmUpMs)));
    const settled = await Promise.all(labs.map((lab) => lab.settle(START_UP_MS)));
    const stuck = labs[settled.indexOf(false)];
    if (stuck) throw new Error(`${stuck.contender.name} did not agree: ${stuck.describe()}`);
    return use(labs);
  });
}
