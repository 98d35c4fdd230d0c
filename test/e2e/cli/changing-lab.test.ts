import { cpSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it, onTestFinished } from 'vitest';
import { inCheckout } from '../../../build/paths.js';
import { Application } from '../../../src/app/application';
import { Conflict } from '../../../src/base/errors';
import { LOOPBACK_ADAPTER } from '../../support/loopback.js';
import { scratch } from '../../support/scratch';

async function launched(options = {}) {
  const launch = new Application({
    mdns: false,
    interface: LOOPBACK_ADAPTER,
    dataDir: scratch(),
    ...options,
  });
  await launch.start(null);
  onTestFinished(() => launch.stop());
  return launch;
}

const enter = (launch, lab, passphrase) => launch.execute({ type: 'join', lab, passphrase });
const add = (launch, text, more) => launch.execute({ type: 'add-entry', text, ...more });

async function board(launch) {
  await expect.poll(() => launch.snapshot().board.unplaced).toBe(0);
  return (await launch.execute({ type: 'board' })).map(({ text }) => text);
}

it('labs of one name keep their data apart by passphrase', async () => {
  const launch = await launched();
  const passphrases = ['secret', '', 'another'];
  for (const passphrase of passphrases) {
    await enter(launch, 'exam', passphrase);
    expect(await board(launch)).toEqual([]);
    await add(launch, `written with "${passphrase}"`);
  }
  for (const passphrase of passphrases) {
    await enter(launch, 'exam', passphrase);
    expect(await board(launch)).toEqual([`written with "${passphrase}"`]);
  }
});

it('a released folder goes to the first passphrase that its lab is joined with', async () => {
  const dataDir = scratch();
  // The hash of the name "exam".
  cpSync(inCheckout('test/fixtures/schema-3.db'), join(dataDir, 'ringleader-5e89e9d8544a.db'));
  const launch = await launched({ dataDir });
  await enter(launch, 'exam', 'secret');
  const stored = await board(launch);
  expect(stored).not.toEqual([]);
  await enter(launch, 'exam', '');
  expect(await board(launch)).toEqual([]);
  await enter(launch, 'exam', 'secret');
  expect(await board(launch)).toEqual(stored);
});

it('joining one’s own lab again keeps the lock, and is answered', async () => {
  const launch = await launched({ id: 7, lock: true });
  await enter(launch, 'lab', '');
  expect(launch.snapshot().lockedBy).toBe(7);
  expect(launch.log.filter(({ kind }) => kind === 'ready')).toHaveLength(2);
});

it('no request lands in a lab that it was not made in', async () => {
  const launch = await launched();
  const { labKey } = launch.snapshot();
  // With the lab paused there is no leader, and so no token.
  await launch.execute({ type: 'configure', paused: true });
  const post = { type: 'send-post', from: 'a', to: 'b', text: 'for the old lab' };
  const waiting = launch.execute(post).catch((error) => error);
  let whileMoving;
  launch.events.on(({ event }) => {
    if (event === 'ready') whileMoving ??= add(launch, 'late', { labKey }).catch((error) => error);
  });
  await enter(launch, 'other', '');

  expect(await waiting).toBeInstanceOf(Conflict);
  expect(await whileMoving).toBeInstanceOf(Conflict);
  await expect(launch.execute({ ...post, labKey })).rejects.toThrow(
    'moved to another lab, "other"',
  );
  expect(await launch.execute({ type: 'receive-post', to: 'b' })).toBeNull();
  expect(await board(launch)).toEqual([]);
});

it('a named peer can be removed, and is then no longer looked for', async () => {
  const [own, other] = [await launched({ id: 1 }), await launched({ id: 2, lab: 'other' })];
  const address = `127.0.0.1:${other.snapshot().network.port}`;
  await other.stop();
  await own.execute({ type: 'contact', address });
  const findings = () => own.snapshot().network.findings.map(({ kind }) => kind);
  await expect.poll(findings).toContain('no-answer');
  await own.execute({ type: 'forget', address });
  expect(own.snapshot().network.contacts).toEqual([]);
  expect(findings()).not.toContain('no-answer');
  await expect(own.execute({ type: 'forget', address })).rejects.toThrow('not among the peers');
});
