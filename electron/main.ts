import { Command, CommanderError } from 'commander';
import { app, dialog, Menu, powerMonitor, powerSaveBlocker } from 'electron';
import { Launch } from '../src/app/launch';
import { messageOf, Refusal } from '../src/base/errors';
import { nodeOptionsOf, withNodeOptions } from '../src/cli/node-options';
import { printJson } from '../src/cli/output';
import { serveWindow } from '../src/web/window-server';
import { confine, servePages } from './security';
import { openWindow } from './window';

function fail(reason: string): void {
  dialog.showErrorBox('Ringleader cannot run', reason);
  app.exit(2);
}

function readCommandLine() {
  const args = process.argv.slice(1);
  const [first = ''] = args;
  if (/^[a-z]+$/.test(first)) {
    throw new Refusal(
      `the desktop app takes only options; for commands such as "${first}", see docs/install.md`,
    );
  }
  // Chromium's own switches come on the same command line.
  const command = withNodeOptions(new Command())
    .allowUnknownOption()
    .allowExcessArguments()
    .exitOverride();
  return nodeOptionsOf(command.parse(args, { from: 'user' }));
}

async function start(): Promise<void> {
  const { options, json } = readCommandLine();
  const launch = new Launch(options);
  if (json) launch.events.on(printJson);
  launch.refused.on((reason) => void launch.stop().then(() => fail(reason)));
  app.on('window-all-closed', () => app.quit());
  app.once('will-quit', (event) => {
    event.preventDefault();
    void launch.stop().finally(() => app.exit(0));
  });

  await app.whenReady();
  // Otherwise macOS slows a background app's timers, and its heartbeats with them.
  powerSaveBlocker.start('prevent-app-suspension');
  powerMonitor.on('suspend', () => launch.suspend());
  powerMonitor.on('resume', () => launch.resume());
  const first = process.platform === 'darwin' ? 'appMenu' : 'fileMenu';
  Menu.setApplicationMenu(
    Menu.buildFromTemplate([{ role: first }, { role: 'editMenu' }, { role: 'viewMenu' }]),
  );
  servePages();
  const server = options.uiPort === undefined ? null : await serveWindow(launch, options.uiPort);
  await launch.start(server?.url ?? null);
  await openWindow(launch);
}

confine();
// Not awaited: Electron becomes ready only after this module has finished loading.
start().catch((error: unknown) => {
  const gaveHelp = error instanceof CommanderError && error.exitCode === 0;
  if (gaveHelp) app.exit(0);
  else fail(messageOf(error));
});
