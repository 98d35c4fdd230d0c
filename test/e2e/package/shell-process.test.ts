import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { NOT_LINUX } from '../../support/machine.js';
import { needs } from '../../support/needs';
import { agree, loopbackLab, NodeProcess, ON_LOOPBACK, PROGRAM } from '../../support/processes';
import { scratch, scratchFile } from '../../support/scratch';
import { DesktopProcess, ELECTRON, SHELL } from './desktop-process';
import { SCRIPT } from './whole-lab';

/** Two console nodes, and the desktop app as node 3, which leads them. */
async function labWithDesktop(options) {
  const lab = ['--lab', `test-${Math.random()}`];
  const others = await loopbackLab(2, () => lab);
  const peer = ['--peer', `localhost:${others[0].port}`];
  const desktop = new DesktopProcess([...ON_LOOPBACK, ...peer, ...lab, '--id', 3], options);
  await agree([...others, await desktop.ready()], 3);
  return { desktop, others };
}

it('stays in its lab, and leads it, while its main thread is blocked for 6 s', async () => {
  const { desktop, others } = await labWithDesktop();
  const unblocked = desktop.next('unblocked');
  desktop.act('block', 6000);
  const { chunks, at } = await others[0].ask('collect', 'collected');
  expect(chunks.map(({ id }) => id)).toEqual([1, 2, 3]);
  expect(at).toBeLessThan((await unblocked).at - 1000);
  expect(others.flatMap((node) => node.all('left'))).toEqual([]);

  await desktop.execute({ type: 'value', value: 7 });
  await agree([...others, desktop], 3);
});

it("runs a student's script, on a thread that the node's thread starts", async () => {
  const { desktop, others } = await labWithDesktop();
  await desktop.execute({ type: 'load', source: SCRIPT });
  await expect.poll(() => others[0].all('loaded')).toHaveLength(1);
  others[0].type('elect my-ring');
  await expect
    .poll(() => desktop.all('leader').at(-1))
    .toMatchObject({ leader: 3, algorithm: 'my-ring' });
});

it.each(['windows', 'others'])('says goodbye before a log-off kills it (%s)', async (system) => {
  const { desktop, others } = await labWithDesktop();
  const left = others[0].next('left');
  desktop.act('logOff', system);
  expect(await left).toMatchObject({ id: 3, cause: 'quit' });
});

it('shows a crash of the node in a dialog, and ends', async () => {
  const bug = scratchFile(
    'bug.cjs',
    `require('node:worker_threads').parentPort?.on('message', ({ type }) => {
       if (type === 'suspend') throw new Error('a bug');
     });`,
  );
  const { desktop, others } = await labWithDesktop({
    program: [process.execPath, '--require', bug, ELECTRON, SHELL, '--'],
  });
  desktop.act('power', 'suspend');
  expect(await desktop.exited).toBe(2);
  expect(desktop.all('dialog')).toMatchObject([{ message: 'the node crashed: a bug' }]);
  await agree(others, 2);
});

it('goes on when nobody reads its output', async () => {
  const { desktop, others } = await labWithDesktop();
  desktop.child.stdout.destroy();
  // Each request makes output. The second is passed on only if the app outlived the first.
  for (const value of [41, 42]) {
    desktop.act('request', { serial: value, command: { type: 'value', value } });
    await expect
      .poll(async () => (await others[0].ask('collect', 'collected')).chunks[2]?.value)
      .toBe(value);
  }
});

it('gives each running copy a profile of its own, and the same one at the next start', async () => {
  const dataDir = scratch();
  const start = () => new DesktopProcess(ON_LOOPBACK, { dataDir }).ready();
  const profileOf = (copy) => copy.all('window')[0].profile;
  const [first, second] = [await start(), await start()];
  expect(profileOf(first)).toContain(dataDir);
  expect(profileOf(second)).not.toBe(profileOf(first));
  await first.kill();
  expect(profileOf(await start())).toBe(profileOf(first));
});

describe('`ringleader` with a display', () => {
  needs(process.platform === 'linux' ? null : NOT_LINUX);
  const withElectronIn = (folder) => ({
    program: [process.execPath, PROGRAM],
    command: [],
    env: { DISPLAY: ':0', ELECTRON_OVERRIDE_DIST_PATH: folder, ELECTRON_RUN_AS_NODE: '1' },
  });

  it('starts the Electron of ELECTRON_OVERRIDE_DIST_PATH, with options after HOST:PORT', async () => {
    const folder = scratch();
    writeFileSync(
      join(folder, 'electron'),
      `#!/bin/sh\n[ -z "$ELECTRON_RUN_AS_NODE" ] && exec '${process.execPath}' '${ELECTRON}' "$@"`,
      { mode: 0o755 },
    );
    const { desktop, others } = await labWithDesktop(withElectronIn(folder));
    const left = others[0].next('left');
    expect(await desktop.kill('SIGTERM')).toBe(0);
    expect(await left).toMatchObject({ id: 3, cause: 'quit' });
  });

  it('says so if that folder holds no Electron, and serves the window to a browser', async () => {
    const folder = scratch();
    const node = await new NodeProcess(ON_LOOPBACK, withElectronIn(folder)).ready();
    await expect.poll(() => node.stderr).toContain(`Electron is not in ${folder}`);
    expect(node.ui).toMatch(/^http:/);
  });
});
