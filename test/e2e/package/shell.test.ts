import { mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { Worker } from 'node:worker_threads';
import { afterEach, describe, expect, it, onTestFinished, vi } from 'vitest';
import { standInForElectron } from '../../support/electron-stand-in';
import { ON_LOOPBACK } from '../../support/processes';
import { scratch } from '../../support/scratch';
import { SHELL } from './desktop-process';

afterEach(() => vi.restoreAllMocks());

/** Starts the shell as an installed app is started: with no script among its arguments. */
async function startShell(args = [], { dataDir = scratch(), ...options } = {}) {
  const { electron, seen } = standInForElectron(null, options);
  vi.resetModules();
  vi.doMock('electron', () => electron);
  const argv = ['ringleader', ...args, ...ON_LOOPBACK, '--data-dir', dataDir];
  vi.spyOn(process, 'argv', 'get').mockReturnValue(argv);
  // The shell would add its listeners to this process's streams again for each test.
  for (const stream of [process.stdout, process.stderr]) vi.spyOn(stream, 'on').mockReturnThis();
  onTestFinished(async () => {
    electron.app.quit();
    await vi.waitUntil(() => seen.exitStatus !== undefined, 20_000);
  });
  await import(SHELL);
  return { electron, seen };
}

async function openShell(...args) {
  const shell = await startShell(...args);
  await expect.poll(() => shell.seen.window).toBeDefined();
  return shell;
}

it("keeps its timers alive, and tells the node's thread when the PC sleeps and wakes", async () => {
  const { electron, seen } = await openShell();
  expect(seen.blocker).toBe('prevent-app-suspension');
  const post = vi.spyOn(Worker.prototype, 'postMessage');
  electron.powerMonitor.emit('suspend');
  electron.powerMonitor.emit('resume');
  expect(post.mock.calls).toEqual([[{ type: 'suspend' }], [{ type: 'resume' }]]);
});

it.each([[['doctor']], [['--', 'doctor']]])(
  "refuses a command of the console's program, where it would otherwise open a window: %j",
  async (args) => {
    const { seen } = await startShell(args);
    await expect.poll(() => seen.exitStatus).toBe(2);
    expect(seen.errors).toEqual([expect.stringContaining('"doctor"')]);
  },
);

it('prints its options for --help, with no error dialog', async () => {
  const write = vi.spyOn(process.stdout, 'write').mockReturnValue(true);
  const { seen } = await startShell(['--help']);
  await expect.poll(() => seen.exitStatus).toBe(0);
  expect(write).toHaveBeenCalledWith(expect.stringContaining('--lab <name>'));
  expect(seen.errors).toEqual([]);
});

it('leaves no session with a dictionary to download', async () => {
  const { electron, seen } = await openShell();
  for (const session of [seen.webPreferences.session, electron.session.defaultSession])
    expect(session.spellChecker).toEqual({ enabled: false, languages: [] });
});

it('has the menus that give macOS Cmd+Q, Cmd+W and Cmd+M', async () => {
  const platform = Object.getOwnPropertyDescriptor(process, 'platform');
  onTestFinished(() => void Object.defineProperty(process, 'platform', platform));
  Object.defineProperty(process, 'platform', { value: 'darwin' });
  const { seen } = await openShell();
  expect(seen.menu.map(({ role }) => role)).toEqual(
    expect.arrayContaining(['appMenu', 'fileMenu', 'windowMenu']),
  );
});

it('asks before it closes a page that has unsaved text', async () => {
  const { seen } = await openShell();
  const leaves = (answer) => {
    const preventDefault = vi.fn();
    seen.answer = answer;
    seen.window.webContents.emit('will-prevent-unload', { preventDefault });
    return preventDefault.mock.calls.length > 0;
  };
  expect([leaves('Stay'), leaves('Leave')]).toEqual([false, true]);
  expect(seen.rpc[0]).toContain('not saved');
});

describe('the profile', () => {
  it("starts with what the page had stored in Electron's default profile", async () => {
    const sessionData = scratch();
    mkdirSync(join(sessionData, 'Local Storage'));
    writeFileSync(join(sessionData, 'Local Storage/posts'), 'kept');
    const { seen } = await openShell([], { sessionData });
    const { storagePath } = seen.webPreferences.session;
    expect(storagePath).not.toBe(sessionData);
    expect(readFileSync(join(storagePath, 'Local Storage/posts'), 'utf8')).toBe('kept');
  });

  it('is kept in memory if it can have no folder', async () => {
    const dataDir = scratch();
    writeFileSync(join(dataDir, 'profile'), '');
    const { seen } = await openShell([], { dataDir });
    expect(seen.webPreferences.session.storagePath).toBeNull();
  });
});

describe('while it starts', () => {
  const loadError = (code) => Object.assign(new Error(`${code} loading the page`), { code });

  it('ends quietly if it is told to quit before it has a window', async () => {
    const { electron, seen } = await startShell();
    electron.app.quit();
    await expect.poll(() => seen.exitStatus).toBe(0);
    expect(seen).toMatchObject({ errors: [] });
    expect(seen.window).toBeUndefined();
  });

  it('ends quietly if the window is closed', async () => {
    const { seen } = await startShell([], {
      async load(window, toMain) {
        toMain('ringleader', 'hello');
        // Electron rejects the load before it says that all windows are closed.
        window.emit('close');
        setImmediate(() => window.close());
        throw loadError('ERR_FAILED');
      },
    });
    await expect.poll(() => seen.exitStatus).toBeDefined();
    expect(seen).toMatchObject({ exitStatus: 0, errors: [] });
  });

  it.each([
    ['ERR_ABORTED', { exitStatus: 0, errors: [] }],
    ['ERR_FAILED', { exitStatus: 2, errors: ['ERR_FAILED loading the page'] }],
  ])('tells a reload from a page that cannot load: %s', async (code, outcome) => {
    const { seen } = await openShell([], { load: () => Promise.reject(loadError(code)) });
    seen.window.close();
    await expect.poll(() => seen).toMatchObject(outcome);
  });
});
