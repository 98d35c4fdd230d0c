import type { Clock } from '../base/clock';

/** What is assumed of a link that has not been measured. */
const UNMEASURED_MS = 50;
const SAMPLES = 3;

/** No LAN takes longer, however bad its Wi-Fi. */
const LONGEST_MS = 400;

const HICCUP_HALF_LIFE_MS = 30_000;

/** A link's usual round trip: the best of the latest few, since a busy process only adds to it. */
export class RoundTrip {
  #samples: number[] = [];

  get measured(): boolean {
    return this.#samples.length > 0;
  }

  get ms(): number {
    return this.measured ? Math.min(...this.#samples, LONGEST_MS) : UNMEASURED_MS;
  }

  sample(ms: number): void {
    this.#samples = [...this.#samples, ms].slice(-SAMPLES);
  }
}

/** The longest that the network itself has lately held an answer up, as Wi-Fi does. It fades. */
export class Hiccups {
  #longest = { ms: 0, at: 0 };

  constructor(private readonly clock: Clock) {}

  get ms(): number {
    const { ms, at } = this.#longest;
    return ms / 2 ** ((this.clock.now() - at) / HICCUP_HALF_LIFE_MS);
  }

  note(ms: number): void {
    if (ms > this.ms) this.#longest = { ms: Math.min(ms, LONGEST_MS), at: this.clock.now() };
  }
}

const LAG_SAMPLES = 5;

/** How late answers are coming at present, from whomever and for whatever reason. */
export class Lag {
  ms = 0;
  #samples: number[] = [];

  /** PCs are behind with their work, as when a whole room starts at once. */
  get congested(): boolean {
    return this.ms > LONGEST_MS;
  }

  sample(ms: number): void {
    this.#samples = [...this.#samples, ms].slice(-LAG_SAMPLES);
    this.ms = this.#samples.toSorted((a, b) => a - b)[this.#samples.length >> 1] ?? 0;
  }

  /** Call each round, or a node that hears nothing more would never try again. */
  fade(): void {
    this.ms *= 0.95;
  }
}
