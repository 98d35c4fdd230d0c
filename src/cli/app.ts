import { spawn } from 'node:child_process';
import { existsSync } from 'node:fs';
import { createRequire } from 'node:module';
import { dirname, join, resolve } from 'node:path';
import { fileURLToPath } from 'node:url';
import type { Options } from '../config/options';
import { runNode } from './node';
import { note } from './output';

/** Where the executable is in a copy of Electron. */
const EXECUTABLES: Partial<Record<NodeJS.Platform, string>> = {
  darwin: 'Electron.app/Contents/MacOS/Electron',
  win32: 'electron.exe',
};

/** Looks without loading the `electron` package, because loading it starts a download. */
function packagedElectron(): string | null {
  try {
    return join(dirname(createRequire(import.meta.url).resolve('electron/package.json')), 'dist');
  } catch {
    return null;
  }
}

function findElectron(): { binary: string } | { obstacle: string } {
  if (!hasDisplay()) return { obstacle: 'There is no display' };
  const { ELECTRON_OVERRIDE_DIST_PATH: override = '' } = process.env;
  const folder = override === '' ? packagedElectron() : override;
  const binary = folder && resolve(folder, EXECUTABLES[process.platform] ?? 'electron');
  if (binary && existsSync(binary)) return { binary };
  return {
    obstacle:
      override === ''
        ? 'Electron is not installed'
        : `Electron is not in ${override} (ELECTRON_OVERRIDE_DIST_PATH)`,
  };
}

function hasDisplay(): boolean {
  return (
    process.platform !== 'linux' || [process.env.DISPLAY, process.env.WAYLAND_DISPLAY].some(Boolean)
  );
}

/** Ends this process when the desktop app ends. Returns only if Electron could not run. */
async function runElectron(binary: string, args: readonly string[]): Promise<void> {
  const main = fileURLToPath(new URL(/* @vite-ignore */ 'electron-main.js', import.meta.url));
  // On Windows, Electron exits at once if anything follows an argument that looks like a URL, such
  // as `pc-01:27450`. It does not look at the arguments after `--`.
  const shell = spawn(binary, [main, '--', ...args], {
    stdio: 'inherit',
    // Some editors set this in their terminals, and Electron would then open no window.
    env: { ...process.env, ELECTRON_RUN_AS_NODE: undefined },
  });
  const forward = (signal: NodeJS.Signals) => shell.kill(signal);
  process.on('SIGINT', forward).on('SIGTERM', forward);
  const status = await new Promise<number | null>((settle) =>
    shell.on('exit', settle).on('error', () => settle(null)),
  );
  if (status === 0 || status === 2 || shell.killed) process.exit(status ?? 0);
  process.off('SIGINT', forward).off('SIGTERM', forward);
}

/** Opens the desktop app, or else runs the same node and serves its window to a browser. */
export async function runApp(
  options: Options,
  json: boolean,
  args: readonly string[],
): Promise<void> {
  const electron = findElectron();
  if ('binary' in electron) await runElectron(electron.binary, args);
  const obstacle = 'obstacle' in electron ? electron.obstacle : 'Electron could not run';
  note(`${obstacle}, so the window is served to a browser instead.`);
  await runNode({ ...options, uiPort: options.uiPort ?? 0 }, json);
}
