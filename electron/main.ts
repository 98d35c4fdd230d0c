import { Command, CommanderError } from 'commander';
import { app, dialog, powerMonitor, powerSaveBlocker } from 'electron';
import { messageOf, UserError } from '../src/base/errors';
import { nodeOptionsOf, withNodeOptions } from '../src/cli/node-options';
import { note, print } from '../src/cli/output';
import { NodeThread } from './node-thread';
import { openProfile } from './profile';
import { restrictPages } from './security';
import { openWindow } from './window';

let node: NodeThread | undefined;
let exiting = false;

/** Stops the node and ends the app. With a `failure`, it first shows that to the user. */
function exit(failure?: string): void {
  if (exiting) return;
  exiting = true;
  void Promise.resolve(node?.stop()).finally(() => {
    if (failure !== undefined) dialog.showErrorBox('Ringleader cannot run', failure);
    app.exit(failure === undefined ? 0 : 2);
  });
}

function exitWith(error: unknown): void {
  const gaveHelp = error instanceof CommanderError && error.exitCode === 0;
  exit(gaveHelp ? undefined : messageOf(error));
}

function readCommandLine() {
  // The first `--` is for Electron: see src/cli/app.ts. Commander would read no option after it.
  const given = process.argv.slice(1);
  const args = given.filter((_, at) => at !== given.indexOf('--'));
  const [first = ''] = args;
  if (/^[a-z]+$/.test(first)) {
    throw new UserError(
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
  app.on('window-all-closed', () => app.quit());
  // Electron also turns SIGINT and SIGTERM into this event.
  app.on('will-quit', (event) => {
    event.preventDefault();
    exit();
  });

  await app.whenReady();
  if (exiting) return;
  const thread = (node = new NodeThread(options, json));
  thread.events.on(print);
  thread.overflowed.on(() => note('ringleader: the app was blocked, and some events were dropped'));
  thread.failed.on(exit);
  // Otherwise macOS slows a background app's timers, and its heartbeats with them.
  powerSaveBlocker.start('prevent-app-suspension');
  powerMonitor.on('suspend', () => thread.post({ type: 'suspend' }));
  powerMonitor.on('resume', () => thread.post({ type: 'resume' }));
  powerMonitor.on('shutdown', () => exit());

  const profile = await new Promise<string | null>((resolve) => thread.started.once(resolve));
  await openWindow(thread, openProfile(profile), () => exit());
}

// With no reader for its output, the app still runs, and shows no dialog for each lost line.
for (const stream of [process.stdout, process.stderr]) stream.on('error', () => undefined);
restrictPages();
// Not awaited: Electron becomes ready only after this module has finished loading.
start().catch(exitWith);
