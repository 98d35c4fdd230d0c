import type { Input } from '../algorithms/instance';
import { Timer, type Clock } from '../base/clock';

/** What one hop is taken to last at full speed. Timers stretch as if it lasted the pace longer. */
const HOP_MS = 25;

const MAX_HELD_INPUTS = 50_000;

export interface Pace {
  paceMs: number;
  paused: boolean;
}

/**
 * Stands between the world and an algorithm, and makes slow motion: it holds each message for
 * the lab's pace, stretches timers to match, and stops both while the lab is paused.
 */
export class Pacer {
  readonly #held: { input: Input; arrivedAt: number }[] = [];
  /** When each timer is due, in the algorithm's own time. */
  readonly #timers = new Map<string, number>();
  readonly #wake: Timer;
  #ownTime = { ms: 0, at: 0 };
  #releasing = false;

  constructor(
    private readonly clock: Clock,
    private pace: Pace,
    private readonly release: (input: Input) => void,
  ) {
    this.#ownTime.at = clock.now();
    this.#wake = new Timer(clock, () => this.#flow());
  }

  get overflowing(): boolean {
    return this.#held.length >= MAX_HELD_INPUTS;
  }

  push(input: Input): void {
    // Starting at once puts the first messages on the wire, where a paused lab can see them.
    if (input.kind === 'start') this.#exclusively(() => this.release(input));
    else this.#held.push({ input, arrivedAt: this.clock.now() });
    this.#flow();
  }

  setTimer(name: string, ms: number): void {
    this.#timers.set(name, this.#now() + ms);
  }

  clearTimer(name: string): void {
    this.#timers.delete(name);
  }

  setPace(pace: Pace): void {
    this.#ownTime = { ms: this.#now(), at: this.clock.now() };
    this.pace = pace;
    this.#flow();
  }

  /** Releases one message. With none held, one hop's time passes instead. */
  step(): void {
    this.#exclusively(() => {
      const first = this.#held.findIndex(({ input }) => input.kind === 'receive');
      const due = this.#held.splice(0, first < 0 ? this.#held.length : first + 1);
      for (const { input } of due) this.release(input);
      if (due.length > 0) return;
      this.#ownTime.ms += HOP_MS;
      while (this.#fireTimer());
    });
  }

  stop(): void {
    this.#held.length = 0;
    this.#timers.clear();
    this.#wake.clear();
  }

  get #stretch(): number {
    return 1 + this.pace.paceMs / HOP_MS;
  }

  #now(): number {
    const { ms, at } = this.#ownTime;
    return this.pace.paused ? ms : ms + (this.clock.now() - at) / this.#stretch;
  }

  #inputDueInMs(): number {
    const [next] = this.#held;
    if (!next) return Infinity;
    return next.input.kind === 'receive' ? next.arrivedAt + this.pace.paceMs - this.clock.now() : 0;
  }

  #releaseInput(): boolean {
    const next = this.#inputDueInMs() <= 0 && this.#held.shift();
    if (next) this.release(next.input);
    return Boolean(next);
  }

  #fireTimer(): boolean {
    const [earliest] = [...this.#timers].sort((a, b) => a[1] - b[1]);
    if (!earliest || earliest[1] > this.#now()) return false;
    this.#timers.delete(earliest[0]);
    this.release({ kind: 'timer', name: earliest[0] });
    return true;
  }

  #flow(): void {
    if (this.#releasing) return;
    this.#wake.clear();
    if (this.pace.paused) return;
    this.#exclusively(() => {
      while (this.#releaseInput() || this.#fireTimer());
    });
    const timerDueInMs = (Math.min(...this.#timers.values()) - this.#now()) * this.#stretch;
    const waitMs = Math.min(this.#inputDueInMs(), timerDueInMs);
    if (waitMs < Infinity) this.#wake.set(Math.max(1, Math.ceil(waitMs)));
  }

  /** An algorithm handles one input at a time, even if it sends to itself. */
  #exclusively(action: () => void): void {
    this.#releasing = true;
    action();
    this.#releasing = false;
  }
}
