// What a built program shows of its interface. `record.js` stores this for a release, and
// `released.test.ts` observes today's build in the same way.
import { spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { join } from 'node:path';
import { createInterface } from 'node:readline';
import { ON_LOOPBACK } from '../support/loopback.js';

const COMMANDS = ['', 'node', 'doctor', 'sim', 'sweep', 'check', 'export', 'algorithms'];
const ANSWER_MS = 30_000;

export function run(program, ...args) {
  const options = { encoding: 'utf8', timeout: 100_000, maxBuffer: 2 ** 28 };
  return spawnSync(process.execPath, [program, ...args], options);
}

/** By command, each flag with its argument, such as `--port <n>`. */
export function flagsOf(program) {
  const flagsIn = (help) => help.match(/(?<=^ {2})(-\w, )?--[\w-]+( <\S+>)?/gm);
  return Object.fromEntries(
    COMMANDS.map((name) => [name, flagsIn(run(program, ...(name ? [name] : []), '--help').stdout)]),
  );
}

export function simulationOf(program, scenario) {
  const { status, stdout } = run(program, 'sim', scenario, '--json');
  return { status, outcome: JSON.parse(stdout) };
}

/** The path and type of every field in a value, such as `chunks[].id: number`. */
export function fieldsOf(value, path = '') {
  if (Array.isArray(value))
    return [`${path}: array`, ...value.flatMap((item) => fieldsOf(item, `${path}[]`))];
  if (value === null) return [`${path}: null`];
  if (typeof value !== 'object') return [`${path}: ${typeof value}`];
  return Object.entries(value).flatMap(([key, field]) => fieldsOf(field, `${path}.${key}`));
}

export class Node {
  events = [];

  static async start(program, dataDir, ...args) {
    const node = new Node();
    const all = [program, 'node', '--json', '--data-dir', dataDir, ...ON_LOOPBACK, ...args];
    node.child = spawn(process.execPath, all, { stdio: ['pipe', 'pipe', 'ignore'] });
    node.closed = once(node.child, 'close');
    node.lines = createInterface({ input: node.child.stdout });
    node.lines.on('line', (line) => node.events.push(JSON.parse(line)));
    node.ready = await node.until('ready');
    return node;
  }

  /** Waits for an event of this name that fits, among those from number `from` on. */
  async until(name, fits = () => true, from = 0) {
    const signal = AbortSignal.timeout(ANSWER_MS);
    for (;;) {
      const found = this.events.slice(from).find((one) => one.event === name && fits(one));
      if (found) return found;
      await once(this.lines, 'line', { signal }).catch(() => {
        this.child.kill('SIGKILL');
        throw new Error(`no ${name} in ${JSON.stringify(this.events.slice(from))}`);
      });
    }
  }

  ask(line, answer, fits) {
    this.child.stdin.write(`${line}\n`);
    return this.until(answer, fits, this.events.length);
  }

  async stop(signal = 'SIGKILL') {
    this.child.kill(signal);
    await this.closed;
  }
}

/** Goes through the console and the client port. Gives the usages, and every field of every answer. */
export async function sessionOf(program, folder, script) {
  const lab = ['--lab', `golden-${Math.random()}`];
  const node = await Node.start(
    program,
    join(folder, 'a'),
    ...lab,
    '-i',
    '1',
    '--client-port',
    '0',
  );
  const other = await Node.start(program, join(folder, 'b'), ...lab, '-i', '2');
  const fields = [];
  const keep = (name, value) => fields.push(...fieldsOf(value, name));
  const ask = async (line, answer, fits) => keep(answer, await node.ask(line, answer, fits));
  try {
    keep('ready', node.ready);
    await ask(`peer 127.0.0.1:${other.ready.port}`, 'joined');
    keep('members', await node.until('members', ({ ids }) => ids.length === 2));
    keep('leader', await node.until('leader', ({ leader }) => leader === 2));
    await ask('value 7', 'value');
    await ask('collect', 'collected');
    await ask('board hello', 'accepted');
    await ask('board', 'board');
    await ask('post ada bob hello', 'posted');
    await ask('receive bob', 'received');
    await ask('receive bob', 'received');
    await ask('status', 'status', ({ leader }) => leader === 2);
    await ask(`trace ${join(folder, 'trace.json')}`, 'saved');

    const request = async (method, route, body) => {
      const url = `http://127.0.0.1:${new URL(node.ready.client).port}${route}`;
      const response = await fetch(url, { method, body: body && JSON.stringify(body) });
      const text = await response.text();
      keep(`${method} ${route} ${response.status} `, text && JSON.parse(text));
    };
    await request('POST', '/board', { text: 'hello', requestId: 'a' });
    await request('GET', '/board?last=1');
    await request('POST', '/posts', { from: 'ada', to: 'bob', text: 'hello', requestId: 1 });
    await request('POST', '/posts/receive', { to: 'bob', requestId: 2 });
    await request('POST', '/posts/receive', { to: 'bob' });
    await request('POST', '/posts', {});

    await ask('link 1 2 5', 'settings');
    await ask(`load ${script}`, 'loaded');
    await ask('withdraw mine', 'withdrawn');
    await ask('scripts off', 'accepting');
    await ask('lock', 'lock');
    await ask('unlock', 'lock');
    await ask('network', 'network');
    await ask('nonsense', 'error');
    await ask('split 2', 'faults');
    keep('left', await node.until('left'));
    const { commands } = await node.ask('help', 'help');
    return { usages: commands.map(({ usage }) => usage), fields: [...new Set(fields)].sort() };
  } finally {
    await Promise.all([node.stop(), other.stop()]);
  }
}

/** Opens each lab of a data folder with two nodes, and gives all that they have kept. */
export async function contentsOf(program, dataDir) {
  const contents = {};
  for (const lab of ['lab', 'second']) {
    const first = await Node.start(program, dataDir, '--lab', lab);
    const second = await Node.start(program, dataDir, '--lab', lab);
    try {
      contents[lab] = [await storedOn(first), await storedOn(second)];
    } finally {
      await Promise.all([first.stop(), second.stop()]);
    }
  }
  return contents;
}

async function storedOn(node) {
  const { id, algorithm, overlay } = await node.ask('status', 'status');
  const { entries } = await node.ask('board', 'board');
  const { changed, ...settings } = await node.ask('pace 0', 'settings');
  const posts = [];
  for (let post; (post = (await node.ask('receive bob', 'received')).post);) posts.push(post);
  const warnings = node.events.filter(({ event }) => event === 'warning' || event === 'error');
  return { id, algorithm, overlay, entries, settings, posts, warnings };
}
