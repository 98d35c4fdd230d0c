import { must } from '../base/errors';

export interface Scheduled {
  /** Virtual milliseconds. */
  at: number;
  /** Set by the queue: the next item that has the same time. */
  next: this | null;
}

/**
 * A priority queue by time, and FIFO among equal times. Delays are mostly whole milliseconds, so
 * many items share a time. They form a linked list, and only the head of each list is in the heap.
 */
export class EventQueue<Item extends Scheduled> {
  size = 0;
  readonly #heap: Item[] = [];
  /** For each time, the last item of its list. */
  readonly #tails = new Map<number, Item>();

  peek(): Item | undefined {
    return this.#heap[0];
  }

  add(item: Item): void {
    const last = this.#tails.get(item.at);
    this.#tails.set(item.at, item);
    this.size++;
    if (last) last.next = item;
    else this.#push(item);
  }

  take(): Item | undefined {
    const first = this.#heap[0];
    if (!first) return undefined;
    this.size--;
    if (first.next) {
      this.#heap[0] = first.next;
      // Otherwise one old item would keep the garbage collector from freeing all later ones.
      first.next = null;
    } else {
      this.#tails.delete(first.at);
      this.#pop();
    }
    return first;
  }

  #push(item: Item): void {
    const heap = this.#heap;
    let hole = heap.length;
    while (hole > 0) {
      const above = (hole - 1) >> 1;
      const parent = must(heap[above]);
      if (parent.at < item.at) break;
      heap[hole] = parent;
      hole = above;
    }
    heap[hole] = item;
  }

  #pop(): void {
    const heap = this.#heap;
    const last = must(heap.pop());
    if (heap.length === 0) return;
    let hole = 0;
    for (let below = 1; below < heap.length; below = 2 * hole + 1) {
      if (below + 1 < heap.length && must(heap[below + 1]).at < must(heap[below]).at) below++;
      const child = must(heap[below]);
      if (last.at < child.at) break;
      heap[hole] = child;
      hole = below;
    }
    heap[hole] = last;
  }
}
