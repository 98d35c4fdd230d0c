import { existsSync, readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { _electron } from 'playwright-core';
import { beforeEach, it, onTestFinished } from 'vitest';
import { inCheckout } from '../../../build/paths.js';
import { button, headline, leaderShown, text, useBrowser } from '../../support/browser';
import { ON_LOOPBACK } from '../../support/processes';
import { scratch } from '../../support/scratch';
import { expectWholeLab } from './whole-lab';

/** The executable of an installed app. When it is given, nothing here is skipped. */
const { DESKTOP_APP } = process.env;
const POINTER = inCheckout('node_modules/electron/path.txt');

const open = useBrowser();

beforeEach(({ skip }) => {
  if (DESKTOP_APP) return;
  skip(!existsSync(POINTER), "Electron's binary is not installed; `npm start` fetches it");
  skip(
    process.platform === 'linux' && !process.env.DISPLAY && !process.env.WAYLAND_DISPLAY,
    'there is no display',
  );
});

function findElectron() {
  if (DESKTOP_APP) {
    const resources = process.platform === 'darwin' ? '../Resources' : 'resources';
    const dist = join(dirname(DESKTOP_APP), resources, 'app/dist');
    return { executablePath: DESKTOP_APP, dist, main: [] };
  }
  return {
    executablePath: inCheckout(`node_modules/electron/dist/${readFileSync(POINTER, 'utf8')}`),
    dist: inCheckout('dist'),
    main: [inCheckout('dist/electron-main.js')],
  };
}

it('elects and collects in real Electron, and runs a command line', async () => {
  const { executablePath, dist, main } = findElectron();
  const app = await _electron.launch({
    executablePath,
    args: [...main, ...ON_LOOPBACK, '--data-dir', scratch(), '--id', '1', '--local', '2'],
  });
  onTestFinished(() => app.close());
  const page = await app.firstWindow();
  await leaderShown(page).toBe('3');
  await button(page, 'Elect').click();
  await headline(page).toContain('with 8 messages');
  await button(page, 'Collect').click();
  await text(page.getByRole('region', { name: 'Data' })).toContain('Sum');

  await expectWholeLab(open, {
    program: [executablePath, join(dist, 'ringleader.js')],
    env: { ELECTRON_RUN_AS_NODE: '1' },
  });
});
