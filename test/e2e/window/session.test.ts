import { once } from 'node:events';
import { mkdirSync, readdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it, onTestFinished } from 'vitest';
import { WebSocket } from 'ws';
import { MAX_DRAFTS } from '../../../src/app/drafts';
import { loopbackLab } from '../../support/processes';

/** Speaks the window's contract to a node, without a browser. */
async function sessionWith({ ui }) {
  const { host, origin, search } = new URL(ui);
  const socket = new WebSocket(`ws://${host}/node${search}`, { origin });
  onTestFinished(() => socket.terminate());
  const updates = [];
  socket.on('message', (json) => updates.push(JSON.parse(json)));
  await once(socket, 'open');
  let serials = 0;
  async function ask(windowRequest) {
    const serial = ++serials;
    socket.send(JSON.stringify({ serial, windowRequest }));
    const answer = () => updates.find((one) => one.serial === serial && one.type !== 'jobEvent');
    await expect.poll(answer).toBeDefined();
    return answer().message ?? 'done';
  }
  const drafts = () =>
    updates.flatMap((update) => update.drafts ?? []).filter(({ skipped }) => !skipped);
  return { ask, drafts, save: (file, source) => ask({ type: 'save-draft', file, source }) };
}

it('keeps drafts inside their folder and their limits, and tells only other windows of a save', async () => {
  const [node] = await loopbackLab(1, () => ['--ui-port', 0]);
  const folder = join(node.dataDir, 'drafts');
  mkdirSync(folder);
  writeFileSync(join(folder, 'long.ts'), 'x'.repeat(70_000));
  const [one, other] = await Promise.all([sessionWith(node), sessionWith(node)]);

  for (const file of ['../out.ts', '..\\out.ts', 'c:out.ts', 'notes.txt'])
    expect(await one.save(file, '')).toMatch(/^file: must be/);
  expect(await one.save('a.ts', 'x'.repeat(70_000))).toMatch(/at most 65536 characters/);
  expect(await one.save('a.ts', 'first')).toBe('done');
  await expect.poll(other.drafts).toEqual([{ file: 'a.ts', source: 'first' }]);
  await other.save('a.ts', null);
  await expect.poll(one.drafts).toEqual([{ file: 'a.ts', source: null }]);
  expect(readdirSync(folder)).toEqual(['long.ts']);

  for (let made = 0; made < MAX_DRAFTS; made++) writeFileSync(join(folder, `${made}.ts`), '');
  await expect.poll(() => one.drafts().length).toBe(1 + MAX_DRAFTS);
  expect(await one.save('more.ts', '')).toContain(`at most ${MAX_DRAFTS} drafts`);
  expect(await one.save('0.ts', 'changed')).toBe('done');
});

it('runs a limited number of tasks, and makes room when one is stopped', async () => {
  const [node] = await loopbackLab(1, () => ['--ui-port', 0]);
  const { ask } = await sessionWith(node);
  const long = { type: 'run-job', task: 'check', input: { algorithm: 'ghs', effort: 20 } };
  const running = Array.from({ length: 6 }, () => ask(long));
  expect(await ask(long)).toContain('at most 6 scripts at once');
  await Promise.all(running.map((_, at) => ask({ type: 'cancel-job', serial: at + 1 })));
  await Promise.all(running);
  expect(await ask({ ...long, input: { algorithm: 'gsh' } })).toContain('did you mean "ghs"');
});
