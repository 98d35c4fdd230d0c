import { existsSync, readFileSync } from 'node:fs';
import { _electron } from 'playwright-core';
import { it, onTestFinished } from 'vitest';
import { inCheckout } from '../../build/paths.js';
import { button, headline, leaderShown, text } from '../support/browser';
import { ON_LOOPBACK } from '../support/processes';
import { scratch } from '../support/scratch';

it('elects and collects in real Electron', async ({ skip }) => {
  const pointer = inCheckout('node_modules/electron/path.txt');
  skip(!existsSync(pointer), "Electron's binary is not installed; `npm start` fetches it");
  skip(
    process.platform === 'linux' && !process.env.DISPLAY && !process.env.WAYLAND_DISPLAY,
    'there is no display',
  );

  const app = await _electron.launch({
    executablePath: inCheckout(`node_modules/electron/dist/${readFileSync(pointer, 'utf8')}`),
    args: [
      inCheckout('dist/electron-main.js'),
      ...ON_LOOPBACK,
      '--data-dir',
      scratch(),
      '--id',
      '1',
      '--local',
      '2',
    ],
  });
  onTestFinished(() => app.close());
  const page = await app.firstWindow();
  await leaderShown(page).toBe('3');
  await button(page, 'Elect').click();
  await headline(page).toContain('with 8 messages');
  await button(page, 'Collect').click();
  await text(page.getByRole('region', { name: 'Data' })).toContain('Sum');
});
