import { join } from 'node:path';
import { commandSchema } from '../api/contract';
import {
  requestSchema,
  windowRequestSchema,
  type Draft,
  type Update,
  type WindowRequest,
} from '../api/window-contract';
import type { Cancel } from '../base/clock';
import { messageOf, UserError } from '../base/errors';
import { validate } from '../base/validate';
import type { Job } from '../jobs/job';
import { runInWorker } from '../platform/sandbox/run-in-worker';
import type { WindowServer } from '../server/window-server';
import type { Application } from './application';
import { Drafts } from './drafts';

/** Changes come in bursts. A window gets at most one snapshot in this time. */
const SNAPSHOT_GAP_MS = 40;
const MAX_OPEN_REQUESTS = 64;

/** Each has a thread. It is enough for every screen of the window to be busy at once. */
const MAX_TASKS = 6;

/** Serves one window, whatever carries the text: a WebSocket or Electron's IPC. */
export class WindowSession {
  readonly #unsubscribe: (() => void)[];
  readonly #drafts: Drafts | undefined;
  /** By the serial of the request. */
  readonly #tasks = new Map<number, Cancel>();
  #timer: NodeJS.Timeout | undefined;
  #open = 0;
  #closed = false;

  /** While `isCongested`, snapshots are put off: each would be out of date before it was read. */
  constructor(
    private readonly application: Application,
    private readonly send: (json: string) => void,
    private readonly isCongested = () => false,
  ) {
    this.#post({ type: 'log', entries: application.log });
    this.#refresh();
    const folder = application.folder === null ? null : join(application.folder, 'drafts');
    const tell = (drafts: Draft[]) => this.#post({ type: 'drafts', folder, drafts });
    if (folder === null) tell([]);
    else this.#drafts = new Drafts(folder, tell);
    this.#unsubscribe = [
      application.changed.on(() => this.#refreshSoon()),
      application.logged.on((entry) => this.#post({ type: 'log', entries: [entry] })),
    ];
  }

  async receive(json: string): Promise<void> {
    let serial = -1;
    this.#open++;
    try {
      const request = validate(requestSchema, JSON.parse(json));
      serial = request.serial;
      if (this.#open > MAX_OPEN_REQUESTS) throw new Error('too many requests are waiting');
      const result = await (request.windowRequest === undefined
        ? this.application.execute(validate(commandSchema, request.command))
        : this.#run(serial, validate(windowRequestSchema, request.windowRequest)));
      this.#post({ type: 'result', serial, result });
    } catch (error) {
      this.#post({ type: 'refusal', serial, message: messageOf(error) });
    } finally {
      this.#open--;
    }
  }

  close(): void {
    this.#closed = true;
    clearTimeout(this.#timer);
    for (const unsubscribe of this.#unsubscribe) unsubscribe();
    for (const stop of this.#tasks.values()) stop();
    this.#drafts?.close();
  }

  async #run(serial: number, windowRequest: WindowRequest): Promise<void> {
    if (windowRequest.type === 'save-draft') {
      if (!this.#drafts) throw new UserError('this node has no data folder');
      return this.#drafts.save(windowRequest);
    }
    if (windowRequest.type === 'stop-work') return this.#tasks.get(windowRequest.serial)?.();
    if (this.#closed || this.#tasks.has(serial) || this.#tasks.size >= MAX_TASKS)
      throw new UserError(`a window can run at most ${MAX_TASKS} scripts at once`);
    await this.#work(serial, windowRequest).finally(() => this.#tasks.delete(serial));
  }

  /** A script runs on a thread under the watchdog, so it can hang neither window nor node. */
  #work(serial: number, { task, input }: Job): Promise<void> {
    return new Promise((resolve, reject) => {
      const cancel = runInWorker({ task, input }, (jobEvent) => {
        if (jobEvent.type === 'done') resolve();
        else if (jobEvent.type === 'failed') reject(new UserError(jobEvent.message));
        else this.#post({ type: 'jobEvent', serial, jobEvent });
      });
      this.#tasks.set(serial, () => {
        cancel();
        resolve();
      });
    });
  }

  #refreshSoon(): void {
    this.#timer ??= setTimeout(() => {
      this.#timer = undefined;
      if (this.isCongested()) this.#refreshSoon();
      else this.#refresh();
    }, SNAPSHOT_GAP_MS);
  }

  #refresh(): void {
    this.#post({ type: 'snapshot', snapshot: this.application.snapshot() });
  }

  #post(update: Update): void {
    if (!this.#closed) this.send(JSON.stringify(update));
  }
}

/** Serves the window to a browser on this PC. The server is loaded only when it is needed. */
export async function serveToBrowser(
  application: Application,
  port: number,
): Promise<WindowServer> {
  const { serveWindow } = await import('../server/window-server');
  return serveWindow(
    (send) => (application.started ? new WindowSession(application, send) : null),
    port,
  );
}
