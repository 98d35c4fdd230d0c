import { max, min } from 'd3-array';
import type { Clock } from '../base/clock';
import type { Id } from '../base/id';

/** Two PCs' clocks drift apart by at most this share of the time. A quarter of it is usual. */
const DRIFT = 0.0002;

/** The slack of a clock that has not been compared with the others. */
const UNKNOWN_SLACK_MS = 1e9;

const TICK_MS = 0.001;

interface Comparison {
  at: number;
  roundTripMs: number;
  theirSlackMs: number;
}

/**
 * The time of an experiment, as a hybrid logical clock (Kulkarni et al. 2014). It runs like this PC's
 * monotonic clock, and jumps ahead to any later time that a message brings. So a cause always has an
 * earlier time than its effect, and two PCs' times of day are never compared.
 */
export class SharedClock {
  #offsetMs: number;
  #last: number;
  readonly #comparisons = new Map<Id, Comparison>();

  constructor(
    private readonly clock: Clock,
    private readonly others: readonly Id[],
    startMs: number,
  ) {
    this.#last = startMs;
    this.#offsetMs = startMs - clock.now();
  }

  /** No two readings are equal. */
  now(): number {
    const time = Math.max(this.clock.now() + this.#offsetMs, this.#last + TICK_MS);
    return (this.#last = Math.round(time / TICK_MS) / (1 / TICK_MS));
  }

  hear(time: number): void {
    this.#offsetMs = Math.max(this.#offsetMs, time - this.clock.now());
    this.#last = Math.max(this.#last, time);
  }

  /** A participant has answered, and its time has been heard. So it is at most a round trip ahead. */
  compared(id: Id, askedAt: number, theirSlackMs: number): void {
    const at = this.clock.now();
    this.#comparisons.set(id, { at, roundTripMs: Math.max(0, at - askedAt), theirSlackMs });
  }

  get hasComparedAll(): boolean {
    return this.#comparisons.size === this.others.length;
  }

  /** How far any other participant's clock may be ahead: as measured, or as one of them has measured. */
  get slackMs(): number {
    const now = this.clock.now();
    const lead = ({ at, roundTripMs }: Comparison) => roundTripMs + DRIFT * (now - at);
    const all = [...this.#comparisons.values()];
    const measured = this.hasComparedAll ? (max(all, lead) ?? 0) : UNKNOWN_SLACK_MS;
    const told = min(all, (one) => lead(one) + one.theirSlackMs) ?? UNKNOWN_SLACK_MS;
    return Math.ceil(10 * Math.min(measured, told, UNKNOWN_SLACK_MS)) / 10;
  }
}
