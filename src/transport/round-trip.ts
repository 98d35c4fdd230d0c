import type { Clock } from '../base/clock';
import { RecentSamples } from '../base/recent-samples';

/** Assumed until the first answer. It is high, since a late eviction is better than a wrong one. */
const UNMEASURED_MS = 50;

/** With more samples, one outlier would matter less, but a real change would be noticed later. */
const SAMPLES = { roundTrip: 3, lag: 5 };

/** No LAN takes longer, even on bad Wi-Fi. A later answer comes from a busy process. */
const LONGEST_MS = 400;

/** Long enough to last until the next spike of a bad Wi-Fi. Meanwhile, detection is slower. */
const SPIKE_HALF_LIFE_MS = 30_000;

/** A link's usual round trip: the shortest recent sample, since a busy process only adds time. */
export class RoundTrip {
  ms = UNMEASURED_MS;
  measured = false;
  readonly #samples = new RecentSamples(SAMPLES.roundTrip);

  sample(ms: number): void {
    this.#samples.add(ms);
    this.ms = Math.min(this.#samples.quantile(0) ?? ms, LONGEST_MS);
    this.measured = true;
  }
}

/** The longest time for which the network itself has recently delayed an answer. It decays. */
export class DelaySpike {
  #longest = { ms: 0, at: 0 };

  constructor(private readonly clock: Clock) {}

  get ms(): number {
    const { ms, at } = this.#longest;
    return ms / 2 ** ((this.clock.now() - at) / SPIKE_HALF_LIFE_MS);
  }

  sample(ms: number): void {
    if (ms > this.ms) this.#longest = { ms: Math.min(ms, LONGEST_MS), at: this.clock.now() };
  }
}

/** The median round trip of the latest answers, from any node and whatever delayed them. */
export class Lag {
  ms = 0;
  readonly #samples = new RecentSamples(SAMPLES.lag);

  /** PCs are behind with their work, as when a whole room starts at once. */
  get congested(): boolean {
    return this.ms > LONGEST_MS;
  }

  sample(ms: number): void {
    this.#samples.add(ms);
    this.ms = this.#samples.quantile(1 / 2) ?? ms;
  }

  /** Call this each round. Otherwise a node that gets no more answers would stay congested. */
  decay(): void {
    this.ms *= 0.95;
  }
}
