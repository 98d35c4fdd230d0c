import type { Clock } from '../base/clock';
import { RecentSamples } from '../base/recent-samples';

/** Windows' timers tick every 15.6 ms. A timer that takes longer was delayed by a busy PC. */
const COARSEST_MS = 16;

/** More samples would hide more outliers, but would follow a real change later. */
const SAMPLES = 5;

/** Once it has all its samples, it takes one in so many rounds: each wakes the process twice. */
const ROUNDS_PER_SAMPLE = 8;

/** An answer to a ping wakes the process between two ticks, so a measurement waits this long. */
const QUIET_AFTER_MS = 50;

/** How long the shortest timer usually takes on this PC: 1 ms on Linux, and 15.6 ms on Windows. */
export class TimerResolution {
  readonly #samples = new RecentSamples(SAMPLES);

  constructor(private readonly clock: Clock) {}

  get ms(): number {
    return Math.min(this.#samples.quantile(1 / 2) ?? 0, COARSEST_MS);
  }

  /** Call this each round. The first timer ends on a tick, so the second lasts a whole tick. */
  measure(round: number): void {
    if (round >= SAMPLES && round % ROUNDS_PER_SAMPLE !== 0) return;
    const { clock } = this;
    clock.after(QUIET_AFTER_MS, () => {
      const began = clock.now();
      clock.after(1, () => this.#samples.add(clock.now() - began));
    });
  }
}
