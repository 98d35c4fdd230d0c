// The built-in Raft as an experiment, beside etcd. Both keep a quorum and sync a log.
import { spawn } from 'node:child_process';
import { EventEmitter, on, once } from 'node:events';
import { createInterface } from 'node:readline';
import { setTimeout as sleep } from 'node:timers/promises';
import { inCheckout } from '../../build/paths.js';
import { ETCD_TUNED, RINGLEADER } from './contenders.js';
import { residentMb } from './cost.js';
import { withLabs } from './lab.js';
import { median } from './samples.js';
import { JITTER_MS } from './speed.js';
import { upsetsIn } from './steadiness.js';

export const AFTER_1000 = { name: 'after 1,000' };

const GIVE_UP_MS = 20_000;
/** After a fault, a client tries again this often. etcd would hold a single write for seconds. */
const RETRY_MS = 10;
const SETTLE_MS = 3000;
const WRITES = { timed: 200, early: 1000, late: 10_000 };
const GROUPS = { count: 6, size: 4, ms: 60_000 };

const patience = () => ({ signal: AbortSignal.timeout(GIVE_UP_MS) });

async function ask(host, line, name) {
  const lines = on(host, 'line', patience());
  host.type(line);
  for await (const [text] of lines) if (JSON.parse(text).event === name) return JSON.parse(text);
}

/** A client on one host. `send` starts a write, and its number is emitted when it is acknowledged. */
class Client extends EventEmitter {
  static #last = 0;

  constructor(host) {
    super();
    if (host.contender === RINGLEADER) {
      const hear = (line) => {
        const { event, output } = JSON.parse(line);
        if (event === 'output') this.emit('acknowledged', output.id);
      };
      host.on('line', hear);
      this.send = (id) =>
        host.type(`request ${JSON.stringify({ type: 'put', key: 'x', value: id, id })}`);
      this.close = () => host.off('line', hear);
    } else {
      const [program, ...args] = [
        ...host.pc.prefix,
        process.execPath,
        inCheckout('test/bench/etcd-client.js'),
      ];
      const child = spawn(program, args, { stdio: ['pipe', 'pipe', 'inherit'] });
      createInterface({ input: child.stdout }).on('line', (line) =>
        this.emit('acknowledged', Number(line)),
      );
      this.send = (id) => child.stdin.write(`${id}\n`);
      this.close = () => child.kill();
    }
  }

  /** The milliseconds until a write is acknowledged. With `retryMs`, it keeps starting further ones. */
  async write(retryMs) {
    const [began, acknowledged] = [performance.now(), once(this, 'acknowledged', patience())];
    const send = () => this.send(++Client.#last);
    send();
    const retrying = retryMs && setInterval(send, retryMs);
    await acknowledged.finally(() => clearInterval(retrying));
    return performance.now() - began;
  }

  async writeMany(count) {
    const times = [];
    while (times.length < count) times.push(await this.write());
    return times;
  }
}

/** The leader, once all hosts name it, and a client on another host. */
async function leaderAndClient(lab) {
  for (const deadline = performance.now() + GIVE_UP_MS; performance.now() < deadline;) {
    await sleep(SETTLE_MS);
    const named = await Promise.all(
      lab.hosts.map(async (host) =>
        lab.contender === RINGLEADER
          ? (await ask(host, 'status', 'status')).experiment?.leader
          : host.leader,
      ),
    );
    const leader = lab.hosts.find(({ id }) => named.every((one) => one === id));
    if (leader) return [leader, new Client(lab.hosts.find((host) => host !== leader))];
  }
  throw new Error(`${lab.contender.name} has no leader`);
}

/** The programs take turns, so that each has the disk and the processors alone. */
const eachOf = (peers, measure) => async (run) => {
  for (const contender of [RINGLEADER, ...peers.filter((peer) => run.contenders.includes(peer))])
    await withLabs([contender], 5, async ([lab]) => {
      if (contender === RINGLEADER) await ask(lab.hosts[0], 'run raft', 'run');
      await measure(run, lab);
    });
};

export const raftFailover = eachOf([ETCD_TUNED], async ({ name, repeats, samples }, lab) => {
  for (let round = 0; round < repeats; round++) {
    const [leader, client] = await leaderAndClient(lab);
    await client.writeMany(10);
    await sleep(JITTER_MS * (1 + Math.random()));
    lab.network.unplug(leader.pc);
    // A write that left before the port was down would still be acknowledged.
    await sleep(RETRY_MS);
    samples.add(name, lab.contender, RETRY_MS + (await client.write(RETRY_MS)));
    client.close();
    lab.network.plugIn(leader.pc);
  }
});

export const raftWrites = (etcd) =>
  eachOf([etcd], async ({ name, samples }, lab) => {
    const [, client] = await leaderAndClient(lab);
    const memory = () => median(lab.hosts.map(({ pid }) => residentMb(pid)));
    const lastOf = async (count) => median((await client.writeMany(count)).slice(-WRITES.timed));
    const earlyMs = await lastOf(WRITES.early);
    samples.add(name, lab.contender, earlyMs);
    if (lab.contender === RINGLEADER) {
      samples.add('raft-late', AFTER_1000, earlyMs);
      samples.add('raft-memory', AFTER_1000, memory());
      samples.add('raft-late', RINGLEADER, await lastOf(WRITES.late - WRITES.early));
      samples.add('raft-memory', RINGLEADER, memory());
    }
    client.close();
  });

export const raftGroups = ({ name, samples }) =>
  withLabs([RINGLEADER], GROUPS.count * GROUPS.size, async ([lab]) => {
    const before = upsetsIn(lab);
    const { groups } = await ask(lab.hosts[0], `groups ${GROUPS.size}`, 'groups');
    await sleep(SETTLE_MS);
    const firsts = Object.values(groups).map(([id]) => lab.hosts.find((host) => host.id === id));
    for (const host of firsts) {
      await ask(host, 'run raft', 'run');
      await ask(host, 'experiment auto on', 'controls');
    }
    await sleep(GROUPS.ms);
    for (const host of firsts) {
      const { verdict, message } = await ask(host, 'verdict', 'verdict');
      if (verdict !== 'passed' || / 0 outputs/.test(message))
        throw new Error(`${verdict}: ${message}`);
    }
    samples.add(name, RINGLEADER, upsetsIn(lab) - before);
  });
