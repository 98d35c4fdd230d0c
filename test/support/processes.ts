import { spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { createInterface } from 'node:readline';
import { expect, onTestFinished } from 'vitest';
import { inCheckout } from '../../build/paths.js';
import { ON_LOOPBACK } from './loopback.js';
import { scratch } from './scratch';

export const PROGRAM = inCheckout('dist/ringleader.js');

export { ON_LOOPBACK };

/** Runs a command of the built program to its end. */
export function ringleader(...args) {
  const options = { encoding: 'utf8', timeout: 100_000, maxBuffer: 2 ** 28 };
  const { status, stdout, stderr } = spawnSync(
    process.execPath,
    [PROGRAM, ...args.map(String)],
    options,
  );
  return {
    status,
    stdout,
    stderr,
    json: () =>
      stdout
        .trim()
        .split('\n')
        .map((line) => JSON.parse(line)),
  };
}

/** A built `ringleader node`, driven through its console. It is killed when the test ends. */
export class NodeProcess {
  events = [];
  stderr = '';
  leader = null;
  members = [];

  /** `prefix` is a command that runs it somewhere else, such as in a namespace. */
  constructor(
    args,
    {
      prefix = [],
      dataDir = scratch(),
      command = ['node'],
      env = {},
      program = [process.execPath, PROGRAM],
    } = {},
  ) {
    const [file, ...rest] = [
      ...prefix,
      ...program,
      ...command,
      '--json',
      '--data-dir',
      dataDir,
      ...args,
    ];
    this.dataDir = dataDir;
    this.child = spawn(file, rest.map(String), { env: { ...process.env, ...env } });
    this.exited = once(this.child, 'close').then(([status]) => status);
    this.child.stdin.on('error', () => undefined);
    this.child.stderr.on('data', (text) => (this.stderr += text));
    createInterface({ input: this.child.stdout }).on('line', (line) =>
      this.#hear(JSON.parse(line)),
    );
    onTestFinished(() => this.kill());
  }

  #hear(event) {
    this.events.push({ ...event, at: performance.now() });
    if (event.event === 'ready')
      Object.assign(this, { id: event.id, port: event.port, ui: event.ui });
    if (event.event === 'renumbered') this.id = event.id;
    if (event.event === 'members') this.members = event.ids;
    if (event.event === 'leader') this.leader = event.leader;
  }

  async ready() {
    // A whole room may be starting on one machine.
    await expect.poll(() => (this.port ? 'ready' : this.stderr), { timeout: 60_000 }).toBe('ready');
    return this;
  }

  /** Call before the cause. Resolves with the next event of that name. */
  async next(name) {
    const from = this.events.length;
    const find = () => this.events.slice(from).find(({ event }) => event === name);
    const instead = () => {
      const { exitCode, signalCode } = this.child;
      const state = `node ${this.id}, exit ${exitCode ?? signalCode}, ${this.stderr.slice(-500)}`;
      return `${JSON.stringify(this.events.slice(from))} (${state})`;
    };
    await expect.poll(() => (find() ? name : instead())).toBe(name);
    return find();
  }

  /** Resolves with the first warning about the network of this kind, whenever it came. */
  async warning(kind) {
    const find = () => this.events.find((event) => event.kind === kind);
    await expect.poll(() => (find() ? kind : JSON.stringify(this.events))).toBe(kind);
    return find().message;
  }

  all(name) {
    return this.events.filter(({ event }) => event === name);
  }

  type(line) {
    this.child.stdin.write(`${line}\n`);
  }

  ask(line, answer) {
    const event = this.next(answer);
    this.type(line);
    return event;
  }

  status() {
    return this.ask('status', 'status');
  }

  kill(signal = 'SIGKILL') {
    this.child.kill(signal);
    return this.exited;
  }
}

/** Nodes with ids 1 to `size` on loopback. `extra` gives each one's further arguments. */
export async function loopbackLab(size, extra = () => []) {
  const lab = `test-${Math.random()}`;
  const start = (id, peer) =>
    new NodeProcess([
      ...ON_LOOPBACK,
      '--lab',
      lab,
      '--id',
      id,
      '--name',
      `pc-${id}`,
      ...peer,
      ...extra(id),
    ]).ready();
  const first = await start(1, []);
  const others = await Promise.all(
    Array.from({ length: size - 1 }, (_, at) =>
      start(at + 2, ['--peer', `127.0.0.1:${first.port}`]),
    ),
  );
  const nodes = [first, ...others];
  await expect.poll(() => nodes.every(({ members }) => members.length >= size)).toBe(true);
  return nodes;
}

/** Waits until these nodes have just each other as members, and this leader. */
export async function agree(nodes, leader) {
  const members = nodes.map(({ id }) => id).sort((a, b) => a - b);
  await expect
    .poll(() => nodes.map((node) => ({ members: node.members, leader: node.leader })))
    .toEqual(nodes.map(() => ({ members, leader })));
}

/** Has a node start an election, and gives each node's decision. */
export function elect(initiator, nodes, algorithm = '') {
  const decisions = nodes.map((node) => node.next('leader'));
  initiator.type(`elect ${algorithm}`);
  return Promise.all(decisions);
}

export async function totalSent(nodes) {
  const statuses = await Promise.all(nodes.map((node) => node.status()));
  return statuses.reduce((total, { sent }) => total + sent, 0);
}
