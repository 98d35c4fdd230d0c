import type { Command } from '../../src/api/contract';
import { MAX_REQUEST_BYTES, type Update, type WindowRequest } from '../../src/api/window-contract';
import type { JobEvent } from '../../src/jobs/job';
import type { Bridge } from './bridge';

const NOT_ANSWERING = 'the node is not answering';

type RequestBody = { command: Command } | { windowRequest: WindowRequest };
type OnEvent = (jobEvent: JobEvent) => void;

interface PendingRequest {
  resolve(result: unknown): void;
  reject(error: Error): void;
  onEvent?: OnEvent;
}

/** Matches the node's answers to the requests that await them. */
export class Requests {
  readonly #open = new Map<number, PendingRequest>();
  #serial = 0;

  constructor(
    private readonly bridge: Bridge,
    private readonly connected: () => boolean,
  ) {}

  send(request: RequestBody, onEvent?: OnEvent) {
    const serial = ++this.#serial;
    const answer = new Promise<unknown>((resolve, reject) => {
      const json = JSON.stringify({ serial, ...request });
      if (!this.connected()) throw new Error(NOT_ANSWERING);
      if (new Blob([json]).size > MAX_REQUEST_BYTES)
        throw new Error(`the node accepts at most ${MAX_REQUEST_BYTES / 2 ** 20} MB at once`);
      this.#open.set(serial, { resolve, reject, onEvent });
      this.bridge.send(json);
    });
    return { serial, answer };
  }

  receive(update: Extract<Update, { serial: number }>): void {
    const request = this.#open.get(update.serial);
    if (update.type === 'jobEvent') return request?.onEvent?.(update.jobEvent);
    this.#open.delete(update.serial);
    if (update.type === 'result') request?.resolve(update.result);
    else request?.reject(new Error(update.message));
  }

  rejectAll(): void {
    for (const serial of this.#open.keys())
      this.receive({ type: 'error', serial, message: NOT_ANSWERING });
  }
}
