import { spawn } from 'node:child_process';
import { existsSync, readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { dirname, join } from 'node:path';
import { fileURLToPath } from 'node:url';
import type { Options } from '../config/options';
import { runNode } from './node';
import { note } from './output';

/** Looks without loading the `electron` package, because loading it starts a download. */
function findElectron(): string | null {
  try {
    const folder = dirname(createRequire(import.meta.url).resolve('electron/package.json'));
    const binary = join(folder, 'dist', readFileSync(join(folder, 'path.txt'), 'utf8').trim());
    return existsSync(binary) ? binary : null;
  } catch {
    return null;
  }
}

function hasDisplay(): boolean {
  return (
    process.platform !== 'linux' || [process.env.DISPLAY, process.env.WAYLAND_DISPLAY].some(Boolean)
  );
}

/** Opens the desktop app, or else runs the same node and serves its window to a browser. */
export async function runApp(
  options: Options,
  json: boolean,
  args: readonly string[],
): Promise<void> {
  const electron = findElectron();
  let obstacle = hasDisplay() ? 'Electron is not installed' : 'There is no display';
  if (electron && hasDisplay()) {
    const main = fileURLToPath(new URL(/* @vite-ignore */ 'electron-main.js', import.meta.url));
    const shell = spawn(electron, [main, ...args], { stdio: 'inherit' });
    const forward = (signal: NodeJS.Signals) => shell.kill(signal);
    process.on('SIGINT', forward).on('SIGTERM', forward);
    const status = await new Promise<number | null>((resolve) =>
      shell.on('exit', resolve).on('error', () => resolve(null)),
    );
    if (status === 0 || status === 2 || shell.killed) process.exit(status ?? 0);
    process.off('SIGINT', forward).off('SIGTERM', forward);
    obstacle = 'Electron could not run';
  }
  note(`${obstacle}, so the window is served to a browser instead.`);
  await runNode({ ...options, uiPort: options.uiPort ?? 0 }, json);
}
