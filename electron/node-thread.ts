import { SHARE_ENV, Worker } from 'node:worker_threads';
import { messageOf } from '../src/base/errors';
import { Signal } from '../src/base/signal';
import type { ResolvedOptions } from '../src/config/option-sources';
import type { FromWorker, ToWorker, WorkerData } from './thread-protocol';

/** At log-off, Windows waits 5 s for a program before it offers to kill it. */
const STOP_LIMIT_MS = 4000;

const sharedNumber = () => new Int32Array(new SharedArrayBuffer(4));

/**
 * Runs the node on a worker thread. Electron's main thread stands still while a title-bar button
 * is held or a dialog is open, and the other PCs would evict a node that ran there.
 */
export class NodeThread {
  /** Gives the folder for Chromium's profile, if there is one. */
  readonly started = new Signal<string | null>();
  /** The node could not start, was refused by its lab, or crashed. */
  readonly failed = new Signal<string>();
  /** JSON for the window. */
  readonly updates = new Signal<string>();
  /** JSON for standard output. */
  readonly events = new Signal<string>();
  /** Some updates and events were dropped, because this thread was blocked for too long. */
  readonly overflowed = new Signal();
  readonly #unread = sharedNumber();
  readonly #ended = sharedNumber();
  readonly #worker: Worker;
  #stopping = false;

  constructor(options: ResolvedOptions, json: boolean) {
    const workerData: WorkerData = { options, json, unread: this.#unread, ended: this.#ended };
    // On Windows, a worker's own copy of the environment would be case-sensitive.
    this.#worker = new Worker(new URL(/* @vite-ignore */ 'node-worker.js', import.meta.url), {
      workerData,
      env: SHARE_ENV,
    })
      .on('message', (message: FromWorker) => this.#receive(message))
      .on('error', (error) => {
        Atomics.store(this.#ended, 0, 1);
        this.#fail(`the node crashed: ${messageOf(error)}`);
      })
      .on('exit', (status) => this.#fail(`the node ended by itself, with status ${status}`));
  }

  post(message: ToWorker): void {
    this.#worker.postMessage(message);
  }

  /**
   * Blocks until the node has said goodbye to its lab, because at log-off the process may be
   * killed as soon as the caller returns. The promise resolves when the thread is gone.
   */
  async stop(): Promise<void> {
    this.#stopping = true;
    this.post({ type: 'stop' });
    Atomics.wait(this.#ended, 0, 0, STOP_LIMIT_MS);
    await this.#worker.terminate();
  }

  #receive(message: FromWorker): void {
    switch (message.type) {
      case 'started':
        if (!this.#stopping) this.started.emit(message.profile);
        return;
      case 'failed':
        return this.#fail(message.reason);
      case 'overflow':
        return this.overflowed.emit();
      default:
        Atomics.sub(this.#unread, 0, message.json.length);
        (message.type === 'update' ? this.updates : this.events).emit(message.json);
    }
  }

  #fail(reason: string): void {
    if (!this.#stopping) this.failed.emit(reason);
  }
}
