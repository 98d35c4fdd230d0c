/** What is assumed of a link that has not been measured. */
const UNMEASURED_MS = 50;

/** A longer sample says that the process stalled, and nothing of the network. */
const MAX_SAMPLE_MS = 400;

/** Estimates a link's round trip as TCP does (RFC 6298). */
export class RoundTrip {
  #meanMs: number | undefined;
  #jitterMs = 0;

  sample(ms: number): void {
    if (ms > MAX_SAMPLE_MS && this.#meanMs !== undefined) return;
    const sample = Math.min(ms, MAX_SAMPLE_MS);
    if (this.#meanMs === undefined) {
      this.#meanMs = sample;
      this.#jitterMs = sample / 2;
    } else {
      this.#jitterMs += (Math.abs(sample - this.#meanMs) - this.#jitterMs) / 4;
      this.#meanMs += (sample - this.#meanMs) / 8;
    }
  }

  /** How long an answer may take before it is overdue. */
  get allowanceMs(): number {
    return this.#meanMs === undefined ? UNMEASURED_MS : this.#meanMs + 4 * this.#jitterMs;
  }
}
