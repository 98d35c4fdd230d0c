import type { Problem, Violation } from '../sdk/problem';

/** Once the faults have stopped, the goal must be reached within this time. */
const DEADLINE = { baseMs: 10_000, perRequestMs: 100 };

const USUAL_SETTLE_MS = 250;

/** Says when a run with fixed participants is over. It need not go quiet, so it may have heartbeats. */
export class LivenessClock {
  /** What was owed at the latest update. */
  owed: Violation | undefined;
  #reachedAt: number | undefined;

  constructor(
    private readonly problem: Problem,
    private readonly faultsStoppedAt: number,
  ) {}

  update(now: number, owed: Violation | undefined, isBusy = false): void {
    this.owed = owed;
    this.#reachedAt = (owed ?? isBusy) ? undefined : (this.#reachedAt ?? now);
  }

  /** A request was made, so the goal has to be reached anew. */
  restart(): void {
    this.#reachedAt = undefined;
  }

  /** The deadline, or else the time at which the goal will have held for long enough. */
  endsAt(requests: number): number {
    return this.#reachedAt === undefined
      ? this.faultsStoppedAt + DEADLINE.baseMs + DEADLINE.perRequestMs * requests
      : this.#reachedAt + (this.problem.settleMs ?? USUAL_SETTLE_MS);
  }
}
