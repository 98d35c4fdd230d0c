import { cpSync } from 'node:fs';
import { join } from 'node:path';
import sqlite from 'node-sqlite3-wasm';
import { describe, expect, it, onTestFinished, vi } from 'vitest';
import { inCheckout } from '../../../build/paths.js';
import { serveClients } from '../../../src/server/client-server';
import { RateLimit } from '../../../src/server/rate-limit';
import { agree, loopbackLab, NodeProcess, ON_LOOPBACK } from '../../support/processes';
import { scratch } from '../../support/scratch';
import { upTo, VirtualLab } from '../../support/virtual-lab';

const served = (size) => loopbackLab(size, () => ['--client-port', 0]);

async function call(node, path, body) {
  const post = body !== undefined && {
    method: 'POST',
    body: typeof body === 'string' ? body : JSON.stringify(body),
  };
  const response = await fetch(new URL(path, node.events[0].client), post || {});
  return [response.status, response.status === 204 ? null : await response.json()];
}

describe('the client port', () => {
  it('queues and hands out posts, and keeps the board, across nodes', async () => {
    const [a, b] = await served(2);
    const newPost = { from: 'Zoë', to: "O'Neil", text: '"); DROP TABLE posts; -- 🙂' };
    const [status, post] = await call(a, '/posts', newPost);
    expect([status, post]).toMatchObject([201, { ...newPost, id: expect.any(String) }]);
    expect(await call(b, '/posts/receive', { to: "O'Neil", requestId: 'r' })).toEqual([200, post]);
    expect(await call(a, '/posts/receive', { to: "O'Neil", requestId: 'r' })).toEqual([200, post]);
    expect(await call(a, '/posts/receive', { to: "O'Neil" })).toEqual([204, null]);

    const entry = await call(a, '/board', { text: 'hello', requestId: 7 });
    expect(entry).toMatchObject([201, { from: 1, text: 'hello' }]);
    expect(await call(b, '/board', { text: 'hello', requestId: 7 })).toEqual(entry);
    expect(await call(b, '/board')).toEqual([200, { entries: [entry[1]] }]);
  });

  it('answers 409 to a reused requestId, and to a write for the lab that the PC has left', async () => {
    const [node] = await served(1);
    const [, { labKey }] = await call(node, '/state');
    const newPost = { from: 'a', to: 'b', text: 'first', requestId: 1, labKey };
    expect((await call(node, '/posts', newPost))[0]).toBe(201);
    expect(await call(node, '/posts', { ...newPost, text: 'second' })).toEqual([
      409,
      { error: expect.stringContaining('already used with other content') },
    ]);
    await node.ask(`join other-${Math.random()}`, 'ready');
    expect((await call(node, '/posts', newPost))[0]).toBe(409);
    expect(await call(node, '/posts/receive', { to: 'b' })).toEqual([204, null]);
  });

  it('gives a requestId with a 503 whose outcome is unknown, and only then', async () => {
    const lab = VirtualLab.of(2);
    const server = await serveClients({ execute: (command) => lab.do(1, command) }, 0, '127.0.0.1');
    onTestFinished(server.close);
    const node = { events: [{ client: `http://127.0.0.1:${server.port}` }] };

    lab.stores.get(2).full = true;
    const [status, { outcome, requestId }] = await call(node, '/board', { text: 'x' });
    expect([status, outcome]).toEqual([503, 'unknown']);
    lab.stores.get(2).full = false;
    expect((await call(node, '/board', { text: 'x', requestId }))[0]).toBe(201);
    lab.stores.get(1).full = true;
    expect(await call(node, '/board', { text: 'y' })).toEqual([
      503,
      { error: expect.stringContaining('nothing was done') },
    ]);
    expect(await call(node, '/board')).toMatchObject([200, { entries: [{ text: 'x' }] }]);
  });

  it('refuses what is malformed or too large, and offers nothing else of the node', async () => {
    const [node] = await served(1);
    for (const [path, body, status, error] of [
      ['/board', '{"text":', 400, 'must be a JSON object'],
      ['/board', { text: ' ' }, 400, 'text: must not be empty'],
      ['/posts', { from: 'a', text: 'x' }, 400, 'to: must be text'],
      ['/board', { type: 'elect' }, 400, 'text: must be text'],
      ['/board', { text: 'x'.repeat(1001) }, 413, 'at most 1000 characters'],
      ['/board', { text: 'x'.repeat(20_000) }, 413, 'larger than 16384 bytes'],
      ['/board?last=x', undefined, 400, 'last: must be a whole number'],
      ['/board/page?until=0', undefined, 400, 'until: must be a whole number'],
      ['/posts/received', undefined, 400, 'to: must be text'],
      ['/posts/clear', { to: 'a', ids: upTo(51).map(String) }, 400, 'at most 50 ids'],
      ['/node', undefined, 404, 'no such route'],
      ['/..%2frenderer/index.html', undefined, 404, 'no such route'],
    ]) {
      expect(await call(node, path, body)).toEqual([
        status,
        { error: expect.stringContaining(error) },
      ]);
    }
  });

  it('serves a board of 10,000 entries that were typed without a pause', async () => {
    const [node] = await served(1);
    const texts = upTo(10_000).map((number) => `entry ${number}`);
    for (const text of texts) node.type(`board ${text}`);
    const { entries } = await node.ask('board', 'board');
    expect(entries.map(({ text }) => text)).toEqual(texts);
    expect(await call(node, '/board')).toEqual([200, { entries }]);
  });

  it('answers 429 to a client that reads a long board without a pause', async () => {
    const frozen = vi.spyOn(performance, 'now').mockReturnValue(0);
    onTestFinished(() => frozen.mockRestore());
    const server = await serveClients({ execute: async () => upTo(10_000) }, 0, '127.0.0.1');
    onTestFinished(server.close);
    const node = { events: [{ client: `http://127.0.0.1:${server.port}` }] };

    // Each read costs 21 of the 1,000 requests that a client may make at once.
    const statuses = [];
    for (let read = 0; read < 48; read++) statuses.push((await call(node, '/board'))[0]);
    expect(statuses).toEqual([...Array(47).fill(200), 429]);
  });

  it('lets a client go on once its allowance has grown back', () => {
    const limit = new RateLimit(10, 2);
    expect([0, 0, 0, 100, 100].map((now) => limit.allows('a', 1, now))).toEqual([
      true,
      true,
      false,
      true,
      false,
    ]);
    expect(limit.allows('b', 1, 100)).toBe(true);
  });
});

describe('the database', () => {
  it('holds the ring as tables', async () => {
    const nodes = await loopbackLab(2, () => ['--overlay', 'managed-ring', '--client-port', 0]);
    await agree(nodes, 2);
    await expect
      .poll(async () => (await nodes[0].status()).ring)
      .toMatchObject({ coordinator: 2, order: { length: 2 } });
    await nodes[0].kill('SIGTERM');
    const database = new sqlite.Database(join(nodes[0].dataDir, 'ringleader.db'));
    database.exec('PRAGMA locking_mode = EXCLUSIVE');
    expect(database.all('SELECT id, address, port, successor FROM nodes ORDER BY id')).toEqual(
      nodes.map(({ id, port }) => ({ id, address: '127.0.0.1', port, successor: 3 - id })),
    );
    expect(database.all('SELECT id FROM coordinators')).toEqual([{ id: 2 }]);
    database.close();
  });

  it('of schema 2 opens whole, and --drop forgets only its ring', async () => {
    const dataDir = scratch();
    cpSync(inCheckout('test/fixtures/schema-2.db'), join(dataDir, 'ringleader.db'));
    const node = await new NodeProcess(ON_LOOPBACK, { dataDir }).ready();
    expect(await node.status()).toMatchObject({
      id: 1,
      overlay: 'managed-ring',
      algorithm: 'ring',
      ring: { order: { length: 3 } },
    });
    expect((await node.ask('receive bo', 'received')).post).toMatchObject({
      from: 'ada',
      text: 'still waiting',
    });
    await node.kill();

    const dropped = await new NodeProcess([...ON_LOOPBACK, '--drop'], { dataDir }).ready();
    expect((await dropped.status()).ring.order.length).toBeLessThan(2);
    expect((await dropped.ask('board', 'board')).entries).toMatchObject([
      { text: 'first' },
      { text: 'zweite Größe' },
    ]);
    expect((await dropped.ask('receive bo', 'received')).post).toMatchObject({
      text: 'also waiting',
    });
  });

  it('of schema 3 opens whole, with its scripts, and stays with the lab that opened it', async () => {
    const dataDir = scratch();
    cpSync(inCheckout('test/fixtures/schema-3.db'), join(dataDir, 'ringleader.db'));
    const node = await new NodeProcess(ON_LOOPBACK, { dataDir }).ready();
    expect(await node.ask('elect', 'leader')).toMatchObject({ leader: 1, algorithm: 'kept' });
    expect((await node.ask('elect gone', 'error')).message).toMatch(/unknown algorithm/);
    await node.ask('join another', 'ready');
    expect((await node.ask('board', 'board')).entries).toEqual([]);
    await node.ask('join lab', 'ready');
    expect((await node.ask('board', 'board')).entries).toMatchObject([{ text: 'first' }]);
  });
});
