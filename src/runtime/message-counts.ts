import { getOrCreate } from '../base/get-or-create';
import type { Id } from '../base/id';
import type { Delivery } from './input';

const newCounter = () => ({ count: 0 });

/** Counts messages by type. A node's message to itself does not count. */
export class MessageCounts {
  total = 0;
  readonly #counters = new Map<string, { count: number }>();

  get byType(): Record<string, number> {
    return Object.fromEntries([...this.#counters].map(([type, { count }]) => [type, count]));
  }

  /** Returns whether it counted. */
  add(to: Id, { from, message }: Delivery): boolean {
    if (to === from) return false;
    this.total++;
    getOrCreate(this.#counters, message.type, newCounter).count++;
    return true;
  }
}
