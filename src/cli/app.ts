import { spawn } from 'node:child_process';
import { existsSync } from 'node:fs';
import { createRequire } from 'node:module';
import { dirname, join, resolve } from 'node:path';
import { fileURLToPath } from 'node:url';
import type { ResolvedOptions } from '../config/option-sources';
import { runNode } from './node';
import { note } from './output';

/** Where the executable is in a copy of Electron. */
const EXECUTABLES: Partial<Record<NodeJS.Platform, string>> = {
  darwin: 'Electron.app/Contents/MacOS/Electron',
  win32: 'electron.exe',
};

/** Finds Electron's folder without importing its package, which would start a download. */
function packagedElectron(): string | null {
  try {
    return join(dirname(createRequire(import.meta.url).resolve('electron/package.json')), 'dist');
  } catch {
    return null;
  }
}

function findElectron(): { binary: string } | { reason: string } {
  const { DISPLAY, WAYLAND_DISPLAY, ELECTRON_OVERRIDE_DIST_PATH: override = '' } = process.env;
  if (process.platform === 'linux' && !DISPLAY && !WAYLAND_DISPLAY)
    return { reason: 'There is no display' };
  const folder = override === '' ? packagedElectron() : override;
  const binary = folder && resolve(folder, EXECUTABLES[process.platform] ?? 'electron');
  if (binary && existsSync(binary)) return { binary };
  if (override === '') return { reason: 'Electron is not installed' };
  return { reason: `Electron is not in ${override} (ELECTRON_OVERRIDE_DIST_PATH)` };
}

/** Ends this process when the desktop app ends. Returns only if Electron could not run. */
async function runElectron(binary: string): Promise<void> {
  const main = fileURLToPath(new URL(/* @vite-ignore */ 'electron-main.js', import.meta.url));
  // On Windows, Electron exits at once if anything follows an argument that looks like a URL, such
  // as `pc-01:27450`. It does not look at the arguments after `--`.
  const child = spawn(binary, [main, '--', ...process.argv.slice(2)], {
    stdio: 'inherit',
    // Some editors set this in their terminals, and Electron would then open no window.
    env: { ...process.env, ELECTRON_RUN_AS_NODE: undefined },
  });
  const forward = (signal: NodeJS.Signals) => child.kill(signal);
  process.on('SIGINT', forward).on('SIGTERM', forward);
  const status = await new Promise<number | null>((settle) =>
    child.on('exit', settle).on('error', () => settle(null)),
  );
  if (status === 0 || status === 2 || child.killed) process.exit(status ?? 0);
  process.off('SIGINT', forward).off('SIGTERM', forward);
}

/** Opens the desktop app, or else runs the same node and serves its window to a browser. */
export async function runApp(options: ResolvedOptions, json: boolean): Promise<void> {
  const electron = findElectron();
  if ('binary' in electron) await runElectron(electron.binary);
  const reason = 'reason' in electron ? electron.reason : 'Electron could not run';
  note(`${reason}, so the window is served to a browser instead.`);
  await runNode({ ...options, uiPort: options.uiPort ?? 0 }, json);
}
