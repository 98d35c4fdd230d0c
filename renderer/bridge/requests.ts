import type { Command, ResultOf } from '../../src/node/contract';
import type { Update } from '../../src/node/window-contract';
import type { Bridge } from './bridge';

/** Matches the node's answers to the commands that await them. */
export class Requests {
  readonly #open = new Map<
    number,
    { resolve(result: unknown): void; reject(error: Error): void }
  >();
  #serial = 0;

  constructor(private readonly bridge: Bridge) {}

  send<C extends Command>(command: C): Promise<ResultOf<C>> {
    return new Promise((resolve, reject) => {
      const serial = ++this.#serial;
      this.#open.set(serial, { resolve, reject });
      this.bridge.send(JSON.stringify({ serial, command }));
    });
  }

  settle(update: Extract<Update, { serial: number }>): void {
    const request = this.#open.get(update.serial);
    this.#open.delete(update.serial);
    if (update.type === 'result') request?.resolve(update.result);
    else request?.reject(new Error(update.message));
  }

  abandon(message: string): void {
    for (const serial of this.#open.keys()) this.settle({ type: 'refusal', serial, message });
  }
}
