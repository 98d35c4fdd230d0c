import { cpSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it, onTestFinished } from 'vitest';
import { inCheckout } from '../../../build/paths.js';
import { Application } from '../../../src/app/application';
import { Conflict } from '../../../src/base/errors';
import { LOOPBACK_ADAPTER } from '../../support/loopback.js';
import { scratch } from '../../support/scratch';

async function started(options = {}) {
  const application = new Application({
    mdns: false,
    interface: LOOPBACK_ADAPTER,
    dataDir: scratch(),
    ...options,
  });
  await application.start(null);
  onTestFinished(() => application.stop());
  return application;
}

const enter = (application, lab, passphrase) =>
  application.execute({ type: 'join', lab, passphrase });
const add = (application, text, more) => application.execute({ type: 'add-entry', text, ...more });

async function board(application) {
  await expect.poll(() => application.snapshot().board.unplaced).toBe(0);
  return (await application.execute({ type: 'board' })).map(({ text }) => text);
}

it('labs of one name keep their data apart by passphrase', async () => {
  const application = await started();
  const passphrases = ['secret', '', 'another'];
  for (const passphrase of passphrases) {
    await enter(application, 'exam', passphrase);
    expect(await board(application)).toEqual([]);
    await add(application, `written with "${passphrase}"`);
  }
  for (const passphrase of passphrases) {
    await enter(application, 'exam', passphrase);
    expect(await board(application)).toEqual([`written with "${passphrase}"`]);
  }
});

it('a released folder goes to the first passphrase that its lab is joined with', async () => {
  const dataDir = scratch();
  // The hash of the name "exam".
  cpSync(inCheckout('test/fixtures/schema-3.db'), join(dataDir, 'ringleader-5e89e9d8544a.db'));
  const application = await started({ dataDir });
  await enter(application, 'exam', 'secret');
  const stored = await board(application);
  expect(stored).not.toEqual([]);
  await enter(application, 'exam', '');
  expect(await board(application)).toEqual([]);
  await enter(application, 'exam', 'secret');
  expect(await board(application)).toEqual(stored);
});

it('joining one’s own lab again keeps the lock, and is answered', async () => {
  const application = await started({ id: 7, lock: true });
  await enter(application, 'lab', '');
  expect(application.snapshot().lockedBy).toBe(7);
  expect(application.log.entries.filter(({ kind }) => kind === 'ready')).toHaveLength(2);
});

it('no request lands in a lab that it was not made in', async () => {
  const application = await started();
  const { labKey } = application.snapshot();
  // With the lab paused there is no leader, and so no token.
  await application.execute({ type: 'configure', paused: true });
  const post = { type: 'send-post', from: 'a', to: 'b', text: 'for the old lab' };
  const waiting = application.execute(post).catch((error) => error);
  let whileMoving;
  application.events.on(({ event }) => {
    if (event === 'ready')
      whileMoving ??= add(application, 'late', { labKey }).catch((error) => error);
  });
  await enter(application, 'other', '');

  expect(await waiting).toBeInstanceOf(Conflict);
  expect(await whileMoving).toBeInstanceOf(Conflict);
  await expect(application.execute({ ...post, labKey })).rejects.toThrow(
    'moved to another lab, "other"',
  );
  expect(await application.execute({ type: 'receive-post', to: 'b' })).toBeNull();
  expect(await board(application)).toEqual([]);
});

it('a named peer can be removed, and is then no longer looked for', async () => {
  const [own, other] = [await started({ id: 1 }), await started({ id: 2, lab: 'other' })];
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
