import { expect, it } from 'vitest';
import { whyNoNamespaces } from '../../support/machine.js';
import { needs } from '../../support/needs';
import { agree } from '../../support/processes';
import { testLan } from '../../support/room';
import { scratch } from '../../support/scratch';
import { mountOf, whyNoMounts } from '../../support/shared-folder';
import { DesktopProcess } from './desktop-process';

needs(whyNoNamespaces() ?? whyNoMounts());

const board = async (app) => (await app.execute({ type: 'board' })).map(({ text }) => text);

/** Presses Elect on one PC, and gives the leader that each PC then decides on. */
async function elect(initiator, apps) {
  const decisions = Promise.all(apps.map((app) => app.next('leader')));
  await initiator.execute({ type: 'elect' });
  return (await decisions).map(({ leader }) => leader);
}

async function collect(app) {
  const collected = app.next('collected');
  await app.execute({ type: 'collect' });
  return collected;
}

it('five desktop apps on one home folder elect, collect, lose their leader, and keep every entry', async () => {
  const [lan, home] = [await testLan(), scratch()];
  const seats = [];
  for (const number of [1, 2, 3, 4, 5])
    seats.push({ number, pc: await lan.pc(number), dataDir: mountOf(home) });
  const start = ({ number, pc, dataDir }, ...args) =>
    new DesktopProcess(['--value', 10 * number, ...args], { prefix: pc.prefix, dataDir }).ready();
  const texts = [];
  async function eachWrites(writers, when) {
    for (const app of writers) {
      texts.push(`${app.id} ${when}`);
      await app.execute({ type: 'add-entry', text: texts.at(-1) });
    }
    for (const app of writers) await expect.poll(() => board(app)).toEqual(texts);
  }

  const apps = await Promise.all(seats.map((seat) => start(seat)));
  expect(new Set(apps.map((app) => app.all('window')[0].profile)).size).toBe(5);
  await agree(apps, 5);
  expect(await elect(apps[1], apps)).toEqual([5, 5, 5, 5, 5]);
  expect(await collect(apps[0])).toMatchObject({ leader: 5, sum: 150, missing: [] });
  await eachWrites(apps, 'under the first leader');
  const earlyTexts = [...texts];

  seats[4].pc.unplug();
  const rest = apps.slice(0, 4);
  await agree(rest, 4);
  expect(await elect(apps[0], rest)).toEqual([4, 4, 4, 4]);
  expect(await collect(apps[2])).toMatchObject({ leader: 4, sum: 100, missing: [] });
  await eachWrites(rest, 'under the second leader');
  await Promise.all(apps.map((app) => app.kill('SIGKILL')));
  seats[4].pc.plugIn();

  // With discovery off no PC can fetch from another, so each shows what its own database holds.
  const alone = await Promise.all(seats.map((seat) => start(seat, '--no-mdns')));
  expect(alone.map(({ id, members }) => [id, members])).toEqual(
    seats.map(({ number }) => [number, [number]]),
  );
  expect(await Promise.all(alone.map(board))).toEqual([texts, texts, texts, texts, earlyTexts]);
  await Promise.all(alone.map((app) => app.kill('SIGKILL')));

  const again = await Promise.all(seats.map((seat) => start(seat)));
  await agree(again, 5);
  for (const app of again) await expect.poll(() => board(app)).toEqual(texts);
  const warnings = [...apps, ...alone, ...again].flatMap((app) => app.all('warning'));
  // Those with a kind are about the network, and the pulled cable is a reason for them.
  expect(warnings.filter(({ kind }) => !kind)).toEqual([]);
}, 240_000);
