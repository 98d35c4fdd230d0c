import { once } from 'node:events';
import { readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { get } from 'node:http';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import WebSocket from 'ws';
import { totalsOf } from '../../../src/trace/run-state';
import { readTrace } from '../../../src/trace/trace-file';
import {
  agree,
  elect,
  loopbackLab,
  NodeProcess,
  ON_LOOPBACK,
  ringleader,
  totalSent,
} from '../../support/processes';
import { scratch, scratchFile } from '../../support/scratch';
import { expectValidShiviz } from '../../support/shiviz';

const alone = (args = [], options = {}) =>
  new NodeProcess([...ON_LOOPBACK, ...args], options).ready();

describe('the console', () => {
  it('refuses bad lines with the cause, and goes on', async () => {
    const node = await alone();
    for (const [line, cause] of [
      ['elcet', 'did you mean "elect"?'],
      ['elect zab', 'unknown algorithm "zab"'],
      ['elect paxos', 'paxos solves consensus'],
      ['pace', 'usage: pace MS'],
      ['pace -1', 'from 0 to 10000'],
      ['value 1e999', 'is not a number'],
      ['x'.repeat(200_000), 'at most 65536 characters'],
    ]) {
      expect((await node.ask(line, 'error')).message).toContain(cause);
    }
    expect(await node.status()).toMatchObject({
      id: 1,
      members: [1],
      neighbours: [],
      parent: null,
      next: null,
    });
    await expect.poll(() => node.stderr).toMatch(/^\d\d:\d\d:\d\d\.\d{3} {2}Node 1 is listening/);
  });

  it.each(['quit', 'SIGINT', 'SIGTERM'])(
    'outlives its input, and says goodbye on %s',
    async (how) => {
      const [first, second] = await loopbackLab(2);
      const left = first.next('left');
      if (how === 'quit') {
        second.type('quit');
      } else {
        second.child.stdin.end();
        expect((await first.ask('collect', 'collected')).chunks).toHaveLength(2);
        second.child.kill(how);
      }
      expect(await second.exited).toBe(0);
      expect(await left).toMatchObject({ id: 2, cause: 'quit' });
    },
  );

  it('saves a trace with just the messages that the nodes counted, and one that lacks a node', async () => {
    const nodes = await loopbackLab(4, () => ['--manual']);
    await elect(nodes[1], nodes);
    const file = join(scratch(), 'run.json');
    await nodes[0].ask(`trace ${file}`, 'saved');
    expect([
      totalsOf(readTrace(readFileSync(file, 'utf8'))).messages,
      await totalSent(nodes),
    ]).toEqual([12, 12]);

    await nodes[1].kill();
    await nodes[0].ask(`trace ${file}`, 'saved');
    expect(readTrace(readFileSync(file, 'utf8')).missing).toEqual([2]);
    const events = expectValidShiviz(ringleader('export', file, '--format', 'shiviz').stdout);
    expect(events.filter(({ host }) => host === 'n2').length).toBeGreaterThan(0);
  });
});

it('a tree follows the parents in configuration files', async () => {
  const nodes = await loopbackLab(3, (id) => [
    '--config',
    scratchFile('node.json', { id: 99, ...(id < 3 && { parent: String(id + 1) }) }),
  ]);
  await agree(nodes, 3);
  expect(await nodes[1].status()).toMatchObject({ parent: 3, children: [1] });
});

it('a later node with a taken id exits with 2, naming the other', async () => {
  const [first] = await loopbackLab(1, () => ['--lab', 'clash']);
  const second = new NodeProcess([
    ...ON_LOOPBACK,
    '--lab',
    'clash',
    '--id',
    1,
    '--peer',
    `127.0.0.1:${first.port}`,
  ]);
  expect(await second.exited).toBe(2);
  expect(second.stderr).toContain('id 1 is taken by pc-1');
});

it('without Electron, the app says so and serves its window', async () => {
  const node = await alone([], { command: [], env: { DISPLAY: '', WAYLAND_DISPLAY: '' } });
  await expect.poll(() => node.stderr).toContain('the window is served to a browser');
  expect(await (await fetch(node.ui)).text()).toContain('<title>Ringleader</title>');
});

describe('the data folder', () => {
  it('keeps automatic ids and choices through kill -9, and is never shared', async () => {
    const first = await alone();
    const { dataDir } = first;
    const second = await alone([], { dataDir });
    await second.ask('overlay ring', 'settings');
    await second.status();
    await second.kill();
    expect(await (await alone([], { dataDir })).status()).toMatchObject({ id: 2, overlay: 'ring' });
    expect(await first.status()).toMatchObject({ id: 1, overlay: 'tree' });
  });

  it.each(['ringleader.db', 'ringleader.db-wal', ''])(
    'refuses entries once "%s" in it has been deleted',
    async (name) => {
      const node = await alone(['--client-port', 0]);
      const add = () =>
        fetch(`${node.events[0].client}board`, {
          method: 'POST',
          body: '{"text":"hi","requestId":1}',
        });
      expect((await add()).status).toBe(201);
      rmSync(join(node.dataDir, name), { recursive: true });
      const refused = await add();
      expect(refused.status).toBe(503);
      expect((await refused.json()).error).toContain('was deleted or replaced');
      expect(await node.kill('SIGTERM')).toBe(0);
    },
  );

  it('has a damaged database set aside, never overwritten', async () => {
    const dataDir = scratch();
    const rubbish = 'no database, but perhaps somebody needs it. '.repeat(100);
    writeFileSync(join(dataDir, 'ringleader.db'), rubbish);
    const node = await alone([], { dataDir });
    await expect.poll(() => node.stderr).toContain('the database was damaged');
    expect(node.events[0].event).toBe('ready');
    const kept = readdirSync(dataDir).find((name) => /damaged-\d+$/.test(name));
    expect(readFileSync(join(dataDir, kept), 'utf8')).toBe(rubbish);
  });
});

it("the window's server wants its token, its own host and its own origin", async () => {
  const ui = new URL((await alone(['--ui-port', 0])).ui);
  const page = async (path, headers = {}) =>
    (await once(get({ host: ui.hostname, port: ui.port, path, headers }), 'response'))[0].resume()
      .statusCode;
  expect(await page(`/${ui.search}`)).toBe(200);
  expect(await page('/')).toBe(403);
  expect(await page(`/${ui.search}`, { host: `rebound.invalid:${ui.port}` })).toBe(403);
  expect(await page(`/..%2fringleader.js${ui.search}`)).toBe(404);

  const socket = (search, origin) => {
    const client = new WebSocket(`ws://${ui.host}/node${search}`, { origin });
    return once(client, 'open').then(
      () => client.close() ?? 'open',
      () => 'refused',
    );
  };
  expect(await socket(ui.search, ui.origin)).toBe('open');
  expect(await socket('?token=guess', ui.origin)).toBe('refused');
  expect(await socket(ui.search, 'http://elsewhere.invalid')).toBe('refused');
});

it('the console shows an entry that waits for a leader', async () => {
  const node = await alone(['--manual']);
  await node.ask('board early', 'accepted');
  expect(await node.ask('board', 'board')).toMatchObject({
    entries: [],
    waiting: [{ text: 'early' }],
  });
  await expect.poll(() => node.stderr).toContain('early (waits for a leader)');
});

it('a student cannot add a node to a locked lab while it is paused', async () => {
  const [instructor, student] = await loopbackLab(2);
  await Promise.all([student.next('lock'), instructor.ask('lock', 'lock')]);
  await Promise.all([student.next('settings'), instructor.ask('pause', 'settings')]);
  expect((await student.ask('add', 'error')).message).toContain('and it is paused');
});
