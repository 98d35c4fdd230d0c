import { afterEach, expect, it, onTestFinished, vi } from 'vitest';
import { standInForElectron } from '../support/electron-stand-in';
import { ON_LOOPBACK } from '../support/processes';
import { scratch } from '../support/scratch';

afterEach(() => vi.restoreAllMocks());

/** Starts the shell as an installed app is started: with no script among its arguments. */
async function startShell(...args) {
  const { electron, seen } = standInForElectron();
  vi.resetModules();
  vi.doMock('electron', () => electron);
  const argv = ['ringleader', ...args, ...ON_LOOPBACK, '--data-dir', scratch()];
  vi.spyOn(process, 'argv', 'get').mockReturnValue(argv);
  await import('../../electron/main');
  return { electron, seen };
}

it('keeps its timers alive, and tells the node when the PC sleeps and wakes', async () => {
  const { electron, seen } = await startShell();
  onTestFinished(async () => {
    electron.app.quit();
    await vi.waitUntil(() => seen.exitStatus === 0, 20_000);
  });
  await expect.poll(() => seen.window).toBeDefined();
  expect(seen.blocker).toBe('prevent-app-suspension');

  const { Sleep } = await import('../../src/membership/sleep');
  const [begin, wake] = ['begin', 'wake'].map((name) => vi.spyOn(Sleep.prototype, name));
  electron.powerMonitor.emit('suspend');
  expect(begin).toHaveBeenCalledOnce();
  expect(wake).not.toHaveBeenCalled();
  electron.powerMonitor.emit('resume');
  expect(wake).toHaveBeenCalledOnce();
});

it("refuses a command of the console's program, where it would otherwise open a window", async () => {
  const { seen } = await startShell('doctor');
  await expect.poll(() => seen.exitStatus).toBe(2);
  expect(seen.errors).toEqual([expect.stringContaining('"doctor"')]);
});

it('prints its options for --help, with no error dialog', async () => {
  const write = vi.spyOn(process.stdout, 'write').mockReturnValue(true);
  const { seen } = await startShell('--help');
  await expect.poll(() => seen.exitStatus).toBe(0);
  expect(write).toHaveBeenCalledWith(expect.stringContaining('--lab <name>'));
  expect(seen.errors).toEqual([]);
});
