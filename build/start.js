// `npm start -- ARGS`: the same as `ringleader ARGS`, after installing and building what is missing.
import { existsSync } from 'node:fs';
import { inCheckout } from './paths.js';
import { attempt, setUp } from './set-up.js';

const DOWNLOAD_LIMIT_MS = 300_000;

function opensDesktopApp(args) {
  const hasDisplay =
    process.platform !== 'linux' || process.env.DISPLAY || process.env.WAYLAND_DISPLAY;
  const isOtherCommand = args.some(
    (arg, at) => /^[a-z]+$/.test(arg) && !/^-(?!-json)/.test(args[at - 1] ?? ''),
  );
  return (
    hasDisplay && !isOtherCommand && !args.some((arg) => /^(-h|--help|-V|--version)$/.test(arg))
  );
}

setUp();

// The electron package comes without its binary. If that cannot be had, a browser will do.
const hasElectron = existsSync(inCheckout('node_modules/electron/path.txt'));
if (
  !hasElectron &&
  !process.env.ELECTRON_OVERRIDE_DIST_PATH &&
  opensDesktopApp(process.argv.slice(2))
) {
  console.error('Downloading Electron…');
  attempt(process.execPath, ['node_modules/electron/install.js'], { timeout: DOWNLOAD_LIMIT_MS });
}

// Paths in the arguments are meant from where npm was called.
if (process.env.INIT_CWD) process.chdir(process.env.INIT_CWD);
await import('../dist/ringleader.js');
