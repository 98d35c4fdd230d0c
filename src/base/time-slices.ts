import { Timer, type Clock } from './clock';

/** After algorithms have worked this long, heartbeats and the console get their turn. */
const SLICE_MS = 4;

/**
 * Shares one thread between algorithms and all other work. The nodes of one process have one of
 * these together, so 64 of them delay a heartbeat no longer than one does.
 */
export class TimeSlices {
  readonly #waiting = new Set<() => void>();
  readonly #nextSlice: Timer;
  #usedMs = 0;
  /** Since when algorithms have had more work than fits in a slice, and how long they had before. */
  #backlog: { since: number | null; beforeMs: number } = { since: null, beforeMs: 0 };

  constructor(private readonly clock: Clock) {
    this.#nextSlice = new Timer(clock, () => this.#beginSlice());
  }

  /** If so, the next step must wait for `whenFree`. */
  get spent(): boolean {
    return this.#usedMs >= SLICE_MS;
  }

  /** Algorithms have more work than fits in a slice. */
  get behind(): boolean {
    return this.#backlog.since !== null;
  }

  /**
   * A clock for algorithms' timers. It stands still while work is waiting, so that no time-out
   * expires only because the answer waits for the same thread.
   */
  now(): number {
    return (this.#backlog.since ?? this.clock.now()) - this.#backlog.beforeMs;
  }

  run(step: () => void): void {
    const began = this.clock.now();
    step();
    const ended = this.clock.now();
    this.#usedMs += ended - began;
    if (!this.spent) return;
    this.#backlog.since ??= ended;
    this.#nextSlice.ensure(0);
  }

  /** Calls back in a later slice, in the order of asking. Asking twice counts once. */
  whenFree(resume: () => void): void {
    this.#waiting.add(resume);
  }

  #beginSlice(): void {
    this.#usedMs = 0;
    for (const resume of this.#waiting) {
      this.#waiting.delete(resume);
      resume();
      if (this.spent) return;
    }
    this.#backlog = { since: null, beforeMs: this.clock.now() - this.now() };
  }
}
