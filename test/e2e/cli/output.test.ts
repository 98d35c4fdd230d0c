import { spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { closeSync, existsSync, openSync } from 'node:fs';
import { PassThrough } from 'node:stream';
import { expect, it } from 'vitest';
import { LineWriter, MAX_UNREAD } from '../../../src/cli/line-writer';
import { loopbackLab, PROGRAM } from '../../support/processes';

const onPosix = it.skipIf(process.platform === 'win32');

onPosix.each(['SIGTERM', 'SIGHUP'])('%s ends a node whose output is not read', async (signal) => {
  const [first, second] = await loopbackLab(2);
  second.child.stdout.pause();
  // Far more output than a pipe holds. The other node sees when the last command has been obeyed.
  second.type('help\n'.repeat(1000));
  const changed = first.next('settings');
  second.type('algorithm bully');
  await changed;

  const left = first.next('left');
  second.child.kill(signal);
  expect(await left).toMatchObject({ id: 2, cause: 'quit' });
  await expect.poll(() => second.child.exitCode).toBe(0);
});

it('a node whose output is closed says goodbye', async () => {
  const [first, second] = await loopbackLab(2);
  const left = first.next('left');
  await once(second.child.stdout.destroy(), 'close');
  second.type('status');
  expect(await left).toMatchObject({ id: 2, cause: 'quit' });
  expect(await second.exited).toBe(0);
});

it('output that is not read stays within a limit, and the dropped lines are counted', async () => {
  const [stream, reports] = [new PassThrough(), []];
  const writer = new LineWriter(stream, (lines) => reports.push(lines));
  const line = 'x'.repeat(MAX_UNREAD / 8);
  for (let written = 0; written < 20; written++) writer.write(line);
  expect(stream.writableLength).toBeLessThan(MAX_UNREAD + line.length);

  let read = 0;
  stream.on('data', () => read++);
  await expect.poll(() => reports).toHaveLength(1);
  writer.write('after');
  await expect.poll(() => read + reports[0]).toBe(21);
});

it.skipIf(!existsSync('/dev/full'))('output to a full disk is an error', () => {
  const full = openSync('/dev/full', 'w');
  const options = { stdio: ['ignore', full, 'pipe'], encoding: 'utf8' };
  const { status, stderr } = spawnSync(process.execPath, [PROGRAM, 'algorithms'], options);
  closeSync(full);
  expect([status, stderr]).toEqual([2, expect.stringContaining('no space left')]);
});
