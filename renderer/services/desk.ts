import type { BoardEntry } from '../../src/services/board';
import type { Letter, ShownPost } from '../../src/services/post-office';

/** How many of the board's entries a page shows. */
export const ENTRIES_SHOWN = 200;

/** The board and the post office: over the bridge in the window, over HTTP on a phone. */
export interface Desk {
  entries(): Promise<BoardEntry[]>;
  add(text: string, requestId: string): Promise<unknown>;
  send(letter: Letter, requestId: string): Promise<unknown>;
  receive(to: string, requestId: string): Promise<ShownPost | null>;
}

/** Browsers may forbid storage, and then a page simply forgets on reloading. */
export function recall<T>(key: string, otherwise: T): T {
  try {
    return (JSON.parse(localStorage.getItem(key) ?? 'null') as T | null) ?? otherwise;
  } catch {
    return otherwise;
  }
}

export function remember(key: string, value: unknown): void {
  try {
    localStorage.setItem(key, JSON.stringify(value));
  } catch {
    // See `recall`.
  }
}

/**
 * Gives a request an id, and the same one for as long as it is repeated without an answer, even
 * after a reload. So a crash on the way neither loses nor doubles anything.
 */
export class Errand {
  #open: { content: string; id: string } | null;

  constructor(private readonly key: string) {
    this.#open = recall(key, null);
  }

  async run<T>(content: unknown, request: (requestId: string) => Promise<T>): Promise<T> {
    const json = JSON.stringify(content);
    // `randomUUID` needs HTTPS, which a classroom's PC does not have.
    const open =
      this.#open?.content === json
        ? this.#open
        : { content: json, id: crypto.getRandomValues(new Uint32Array(4)).join('-') };
    remember(this.key, (this.#open = open));
    const result = await request(open.id);
    remember(this.key, (this.#open = null));
    return result;
  }
}
