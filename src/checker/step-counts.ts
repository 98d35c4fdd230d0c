/** A kind of step is rare if it makes up less than this share of all. */
const RARE_SHARE = 0.03;

/**
 * Counts the steps of many runs by kind. A rare one, such as winning a vote, is where a protocol
 * changes its phase, so a fault just after it is likely to reach a state that has not been seen.
 */
export class StepCounts {
  readonly #counts = new Map<string, number>();
  #total = 0;

  /** Counts a step, and says whether its kind is rare. */
  add(kind: string): boolean {
    const count = (this.#counts.get(kind) ?? 0) + 1;
    this.#counts.set(kind, count);
    return count < RARE_SHARE * ++this.#total;
  }
}
