import type { Command } from '../../src/api/contract';
import { MAX_REQUEST_BYTES, type Update, type WindowRequest } from '../../src/api/window-contract';
import type { JobEvent } from '../../src/jobs/job';
import type { Bridge } from './bridge';

const GONE = 'the node is not answering';

interface Asker {
  resolve(result: unknown): void;
  reject(error: Error): void;
  hear?(jobEvent: JobEvent): void;
}

/** Matches the node's answers to the requests that await them. */
export class Requests {
  readonly #open = new Map<number, Asker>();
  #serial = 0;

  constructor(
    private readonly bridge: Bridge,
    private readonly connected: () => boolean,
  ) {}

  send(request: { command: Command } | { windowRequest: WindowRequest }, hear?: Asker['hear']) {
    const serial = ++this.#serial;
    const answer = new Promise<unknown>((resolve, reject) => {
      const json = JSON.stringify({ serial, ...request });
      if (!this.connected()) throw new Error(GONE);
      if (new Blob([json]).size > MAX_REQUEST_BYTES)
        throw new Error(`the node takes at most ${MAX_REQUEST_BYTES / 2 ** 20} MB at once`);
      this.#open.set(serial, { resolve, reject, hear });
      this.bridge.send(json);
    });
    return { serial, answer };
  }

  receive(update: Extract<Update, { serial: number }>): void {
    const asker = this.#open.get(update.serial);
    if (update.type === 'jobEvent') return asker?.hear?.(update.jobEvent);
    this.#open.delete(update.serial);
    if (update.type === 'result') asker?.resolve(update.result);
    else asker?.reject(new Error(update.message));
  }

  abandon(): void {
    for (const serial of this.#open.keys())
      this.receive({ type: 'refusal', serial, message: GONE });
  }
}
