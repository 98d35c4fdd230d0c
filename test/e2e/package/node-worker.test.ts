import { EventEmitter } from 'node:events';
import { afterEach, expect, it, onTestFinished, vi } from 'vitest';
import { MAX_UNREAD_CHARACTERS, Outbox } from '../../../electron/outbox';
import { ON_LOOPBACK } from '../../support/processes';
import { scratch } from '../../support/scratch';

afterEach(() => vi.restoreAllMocks());

/** Runs the code of the node's thread on this thread, where a test can look inside it. */
async function startWorker() {
  const posted = [];
  const parentPort = Object.assign(new EventEmitter(), { postMessage: (one) => posted.push(one) });
  const options = { mdns: false, interface: ON_LOOPBACK.at(-1), dataDir: scratch() };
  const workerData = { options, json: false, unread: new Int32Array(1), ended: new Int32Array(1) };
  vi.resetModules();
  vi.doMock('node:worker_threads', async (original) => ({
    ...(await original()),
    parentPort,
    workerData,
  }));
  await import('../../../electron/node-worker');
  const send = (message) => parentPort.emit('message', message);
  onTestFinished(async () => {
    const exit = vi.spyOn(process, 'exit').mockReturnValue();
    send({ type: 'stop' });
    await vi.waitUntil(() => exit.mock.calls.length > 0, 20_000);
    exit.mockRestore();
  });
  await expect.poll(() => posted).toMatchObject([{ type: 'started' }]);
  const updates = (type) =>
    posted.flatMap(({ json }) => JSON.parse(json ?? '[]')).filter((one) => one.type === type);
  return { send, updates, unread: workerData.unread };
}

it('tells the node when the PC sleeps and wakes', async () => {
  const { send } = await startWorker();
  const { Sleep } = await import('../../../src/membership/sleep');
  const [begin, wake] = ['begin', 'wake'].map((name) => vi.spyOn(Sleep.prototype, name));
  send({ type: 'suspend' });
  expect(begin).toHaveBeenCalledOnce();
  expect(wake).not.toHaveBeenCalled();
  send({ type: 'resume' });
  expect(wake).toHaveBeenCalledOnce();
});

it('holds snapshots back while the main thread is behind, and then sends the latest', async () => {
  const { send, updates, unread } = await startWorker();
  const congested = vi.spyOn(
    (await import('../../../electron/outbox')).Outbox.prototype,
    'congested',
    'get',
  );
  send({ type: 'open-session' });
  unread[0] = MAX_UNREAD_CHARACTERS / 2;
  const command = { type: 'add-local' };
  send({ type: 'request', json: JSON.stringify({ serial: 1, command }) });
  await expect.poll(() => updates('result')).toHaveLength(1);
  congested.mockClear();
  await expect.poll(() => congested.mock.calls.length).toBeGreaterThan(2);
  expect(updates('snapshot')).toHaveLength(1);

  unread[0] = 0;
  await expect.poll(() => updates('snapshot').at(-1).snapshot.locals).toHaveLength(1);
});

it('drops what would pass the limit of unread text, and says so once', () => {
  const [types, unread] = [[], new Int32Array(1)];
  const outbox = new Outbox(({ type }) => types.push(type), unread);
  const text = 'x'.repeat(MAX_UNREAD_CHARACTERS / 2 + 1);
  for (let sent = 0; sent < 5; sent++) outbox.send('update', text);
  unread[0] = 0;
  outbox.send('event', text);
  expect(types).toEqual(['update', 'update', 'overflow', 'event']);
});
