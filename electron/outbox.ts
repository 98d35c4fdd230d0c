import type { FromWorker } from './thread-protocol';

export const MAX_UNREAD_CHARACTERS = 64 * 2 ** 20;

/** With more than this unread, the main thread is busy and a new snapshot would only wait. */
const CONGESTED_CHARACTERS = 2 ** 20;

/** Sends text to the main thread, and limits how much waits there while that thread is blocked. */
export class Outbox {
  #dropping = false;

  constructor(
    private readonly post: (message: FromWorker) => void,
    private readonly unread: Int32Array,
  ) {}

  get congested(): boolean {
    return Atomics.load(this.unread, 0) > CONGESTED_CHARACTERS;
  }

  send(type: 'update' | 'event', json: string): void {
    const full = Atomics.load(this.unread, 0) > MAX_UNREAD_CHARACTERS;
    if (full && !this.#dropping) this.post({ type: 'overflow' });
    this.#dropping = full;
    if (full) return;
    Atomics.add(this.unread, 0, json.length);
    this.post({ type, json });
  }
}
