import { messageOf } from '../base/errors';
import { validate } from '../base/validate';
import { commandSchema } from '../node/contract';
import { requestSchema, type Update } from '../node/window-contract';
import type { Launch } from './launch';

/** Changes come in bursts. A window gets at most one snapshot in this time. */
const SNAPSHOT_GAP_MS = 40;
const MAX_OPEN_REQUESTS = 64;

/** Serves one window, whatever carries the text: a WebSocket or Electron's IPC. */
export class WindowSession {
  readonly #unsubscribe: (() => void)[];
  #timer: NodeJS.Timeout | undefined;
  #open = 0;
  #closed = false;

  constructor(
    private readonly launch: Launch,
    private readonly send: (json: string) => void,
  ) {
    this.#post({ type: 'log', entries: launch.log });
    this.#refresh();
    this.#unsubscribe = [
      launch.changed.on(() => (this.#timer ??= setTimeout(() => this.#refresh(), SNAPSHOT_GAP_MS))),
      launch.logged.on((entry) => this.#post({ type: 'log', entries: [entry] })),
    ];
  }

  async receive(json: string): Promise<void> {
    let serial = -1;
    this.#open++;
    try {
      const request = validate(requestSchema, JSON.parse(json));
      serial = request.serial;
      if (this.#open > MAX_OPEN_REQUESTS) throw new Error('too many requests are waiting');
      const result = await this.launch.execute(validate(commandSchema, request.command));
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
  }

  #refresh(): void {
    this.#timer = undefined;
    this.#post({ type: 'snapshot', snapshot: this.launch.snapshot() });
  }

  #post(update: Update): void {
    if (!this.#closed) this.send(JSON.stringify(update));
  }
}
