export type Cancel = () => void;

export interface Clock {
  /** Milliseconds from an arbitrary origin. Never runs backwards. */
  now(): number;
  after(ms: number, action: () => void): Cancel;
}

/** A timer for one action, which is pending at most once. */
export class Timer {
  #cancel: Cancel | undefined;

  constructor(
    private readonly clock: Clock,
    private readonly action: () => void,
  ) {}

  get pending(): boolean {
    return this.#cancel !== undefined;
  }

  /** Starts the timer, or restarts it if it is pending. */
  set(ms: number): void {
    this.clear();
    this.#cancel = this.clock.after(ms, () => {
      this.#cancel = undefined;
      this.action();
    });
  }

  /** Starts the timer unless it is pending, so that a burst of calls runs the action once. */
  ensure(ms: number): void {
    if (!this.pending) this.set(ms);
  }

  clear(): void {
    this.#cancel?.();
    this.#cancel = undefined;
  }
}
