import type { Cancel, Clock } from '../../src/base/clock';
import { EventQueue, type Scheduled } from '../../src/simulator/event-queue';

/** A clock that moves only when told to, straight to whatever is due next. */
export class VirtualClock implements Clock {
  readonly #agenda = new EventQueue<Scheduled & { action: (() => void) | null }>();
  #now = 0;

  now(): number {
    return this.#now;
  }

  after(ms: number, action: () => void): Cancel {
    const item = { at: this.#now + ms, follower: null, action: action as (() => void) | null };
    this.#agenda.add(item);
    return () => (item.action = null);
  }

  advance(ms: number): void {
    const end = this.#now + ms;
    for (let next = this.#agenda.peek(); next && next.at <= end; next = this.#agenda.peek()) {
      this.#agenda.take();
      this.#now = next.at;
      next.action?.();
    }
    this.#now = end;
  }
}
