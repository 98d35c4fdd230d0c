import { must } from '../base/errors';

export interface Scheduled {
  /** Virtual milliseconds. */
  at: number;
  /** Set by the agenda: the item that was added next for the same time. */
  follower: this | null;
}

/**
 * What is to happen, in order of time and then of adding. Delays are mostly whole milliseconds, so
 * many items share a time: they wait in a line, and only the head of each line is in the heap.
 */
export class EventQueue<Item extends Scheduled> {
  size = 0;
  readonly #heap: Item[] = [];
  /** By time, the end of its line. */
  readonly #lasts = new Map<number, Item>();

  peek(): Item | undefined {
    return this.#heap[0];
  }

  add(item: Item): void {
    const last = this.#lasts.get(item.at);
    this.#lasts.set(item.at, item);
    this.size++;
    if (last) last.follower = item;
    else this.#push(item);
  }

  take(): Item | undefined {
    const first = this.#heap[0];
    if (!first) return undefined;
    this.size--;
    if (first.follower) {
      this.#heap[0] = first.follower;
      // Or one old item would keep all later ones from the young generation's collector.
      first.follower = null;
    } else {
      this.#lasts.delete(first.at);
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
