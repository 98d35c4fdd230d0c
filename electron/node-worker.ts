// The worker thread of a `NodeThread`. It runs the node and the session of its window. Electron's
// modules do not work here, signals reach only the main thread, and standard output would wait for
// it.
import { resolve } from 'node:path';
import { parentPort, workerData } from 'node:worker_threads';
import { Application } from '../src/app/application';
import { serveToBrowser, WindowSession } from '../src/app/window-session';
import { messageOf, must, UserError } from '../src/base/errors';
import { claimDataFolder, type DataFolder } from '../src/platform/storage/data-folder';
import { Outbox } from './outbox';
import type { FromWorker, ToWorker, WorkerData } from './thread-protocol';

const { options, json, unread, ended } = workerData as WorkerData;
const port = must(parentPort);
const post = (message: FromWorker) => port.postMessage(message);
const fail = (reason: string) => post({ type: 'failed', reason });
const outbox = new Outbox(post, unread);

process.on('exit', () => {
  Atomics.store(ended, 0, 1);
  Atomics.notify(ended, 0);
});

let application: Application | undefined;
let session: WindowSession | undefined;
let profile: DataFolder | undefined;

/** Like a database, a Chromium profile can serve only one running copy, on one PC. */
async function claimProfile(folder: string | null): Promise<DataFolder | undefined> {
  if (folder === null) return undefined;
  try {
    return await claimDataFolder(resolve(folder, 'profile'));
  } catch (error) {
    // The window also works with a profile in memory.
    if (error instanceof UserError) return undefined;
    throw error;
  }
}

async function start(): Promise<void> {
  application = new Application(options);
  if (json) application.events.on((event) => outbox.send('event', JSON.stringify(event)));
  application.rejected.on(fail);
  const { uiPort } = options;
  const server = uiPort === undefined ? null : await serveToBrowser(application, uiPort);
  await application.start(server?.url ?? null);
  profile = await claimProfile(application.lab.session.main.folder);
  post({ type: 'started', profile: profile?.path ?? null });
}

const starting = start().catch((error: unknown) => fail(messageOf(error)));

async function stop(): Promise<void> {
  session?.close();
  await starting;
  await application?.stop();
  profile?.release();
}

port.on('message', (message: ToWorker) => {
  switch (message.type) {
    case 'open-session':
      session?.close();
      session = new WindowSession(
        must(application),
        (update) => outbox.send('update', update),
        () => outbox.congested,
      );
      return;
    case 'request':
      return void session?.receive(message.json);
    case 'suspend':
      return application?.lab.nodes.forEach((node) => node.membership.sleep.begin());
    case 'resume':
      return application?.lab.nodes.forEach((node) => node.membership.sleep.wake());
    case 'stop':
      // Libraries keep timers of their own. On a worker thread, `exit` ends only that thread.
      return void stop().finally(() => process.exit());
  }
});
