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
import type { Application } from './application';
import { Drafts } from './drafts';

/** Changes come in bursts. A window gets at most one snapshot in this time. */
const SNAPSHOT_GAP_MS = 40;
const MAX_OPEN_REQUESTS = 64;

/** Each job has a thread. This many let every screen of the window run one at the same time. */
const MAX_JOBS = 6;

/** Serves one window, whatever carries the text: a WebSocket or Electron's IPC. */
export class WindowSession {
  readonly #unsubscribe: (() => void)[];
  readonly #drafts: Drafts | undefined;
  /** The running jobs, by the serial number of their request. */
  readonly #jobs = new Map<number, Cancel>();
  #timer: NodeJS.Timeout | undefined;
  #openRequests = 0;
  #closed = false;

  /** While `isCongested`, snapshots are delayed: each would be out of date before it was read. */
  constructor(
    private readonly application: Application,
    private readonly send: (json: string) => void,
    private readonly isCongested = () => false,
  ) {
    this.#post({ type: 'log', entries: application.log.entries });
    this.#refresh();
    const dataFolder = application.lab.session.main.folder;
    const folder = dataFolder && join(dataFolder, 'drafts');
    const onChange = (drafts: Draft[]) => this.#post({ type: 'drafts', folder, drafts });
    if (folder === null) onChange([]);
    else this.#drafts = new Drafts(folder, onChange);
    this.#unsubscribe = [
      application.changed.on(() => this.#refreshSoon()),
      application.log.added.on((entry) => this.#post({ type: 'log', entries: [entry] })),
    ];
  }

  async receive(json: string): Promise<void> {
    let serial = -1;
    this.#openRequests++;
    try {
      const request = validate(requestSchema, JSON.parse(json));
      serial = request.serial;
      if (this.#openRequests > MAX_OPEN_REQUESTS) throw new Error('too many requests are waiting');
      const result = await (request.windowRequest === undefined
        ? this.application.execute(validate(commandSchema, request.command))
        : this.#handle(serial, validate(windowRequestSchema, request.windowRequest)));
      this.#post({ type: 'result', serial, result });
    } catch (error) {
      this.#post({ type: 'error', serial, message: messageOf(error) });
    } finally {
      this.#openRequests--;
    }
  }

  close(): void {
    this.#closed = true;
    clearTimeout(this.#timer);
    for (const unsubscribe of this.#unsubscribe) unsubscribe();
    for (const stop of this.#jobs.values()) stop();
    this.#drafts?.close();
  }

  async #handle(serial: number, request: WindowRequest): Promise<void> {
    if (request.type === 'save-draft') {
      if (!this.#drafts) throw new UserError('this node has no data folder');
      return this.#drafts.save(request);
    }
    if (request.type === 'cancel-job') return this.#jobs.get(request.serial)?.();
    if (this.#closed || this.#jobs.has(serial) || this.#jobs.size >= MAX_JOBS)
      throw new UserError(`a window can run at most ${MAX_JOBS} scripts at once`);
    await this.#runJob(serial, request).finally(() => this.#jobs.delete(serial));
  }

  /** A job runs on a thread with a watchdog, so a script can hang neither window nor node. */
  #runJob(serial: number, { task, input }: Job): Promise<void> {
    return new Promise((resolve, reject) => {
      const cancel = runInWorker({ task, input }, (jobEvent) => {
        if (jobEvent.type === 'done') resolve();
        else if (jobEvent.type === 'failed') reject(new UserError(jobEvent.message));
        else this.#post({ type: 'jobEvent', serial, jobEvent });
      });
      this.#jobs.set(serial, () => {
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
export async function serveToBrowser(application: Application, port: number) {
  const { serveWindow } = await import('../server/window-server');
  return serveWindow(
    (send) => (application.lab.started ? new WindowSession(application, send) : null),
    port,
  );
}
