/** A step of a script costs more than this, so the clock is read after each move that takes one. */
const WORK_BETWEEN_REPORTS = 25;

export class TimeUp extends Error {}

/**
 * The work that a check has done, in moves of the search. It is counted, and not timed, so that a
 * verdict is the same on every machine.
 */
export class Budget {
  spent = 0;
  activity = '';
  #reportedAt = 0;

  /** `progress` is told what is being done, and answers false once time is up. */
  constructor(private readonly progress: (activity: string) => boolean = () => true) {}

  spend(work: number): void {
    this.spent += work;
    if (this.spent - this.#reportedAt < WORK_BETWEEN_REPORTS) return;
    this.#reportedAt = this.spent;
    if (!this.progress(this.activity)) throw new TimeUp();
  }

  /** Reserves work for one task. The function says how much of it is left. */
  allot(work: number): () => number {
    const limit = this.spent + work;
    return () => limit - this.spent;
  }
}
