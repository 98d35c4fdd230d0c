import { must } from '../base/errors';

export interface Scheduled {
  /** Virtual milliseconds. */
  at: number;
  /** Set by the agenda: of two items due at once, the one added first comes first. */
  serial: number;
}

function before(a: Scheduled, b: Scheduled): boolean {
  return a.at < b.at || (a.at === b.at && a.serial < b.serial);
}

/** What is to happen, in order of time: a binary heap. */
export class Agenda<Item extends Scheduled> {
  readonly #heap: Item[] = [];
  #serial = 0;

  get size(): number {
    return this.#heap.length;
  }

  peek(): Item | undefined {
    return this.#heap[0];
  }

  add(item: Item): void {
    const heap = this.#heap;
    item.serial = this.#serial++;
    let hole = heap.length;
    while (hole > 0) {
      const above = (hole - 1) >> 1;
      const parent = must(heap[above]);
      if (!before(item, parent)) break;
      heap[hole] = parent;
      hole = above;
    }
    heap[hole] = item;
  }

  take(): Item | undefined {
    const heap = this.#heap;
    const first = heap[0];
    const last = heap.pop();
    if (!last || heap.length === 0) return first;
    let hole = 0;
    for (let below = 1; below < heap.length; below = 2 * hole + 1) {
      if (below + 1 < heap.length && before(must(heap[below + 1]), must(heap[below]))) below++;
      const child = must(heap[below]);
      if (!before(child, last)) break;
      heap[hole] = child;
      hole = below;
    }
    heap[hole] = last;
    return first;
  }
}
