import { getOrCreate } from '../base/get-or-create';

/** A kind of step is fully rare if it makes up less than this share of all. */
const RARE_SHARE = 0.02;

/**
 * Counts the steps of many runs by kind. A rare one, such as winning a vote, is where a protocol
 * changes its phase, so a fault just after it is likely to reach a state that has not been seen.
 */
export class StepCounts {
  readonly #counts = new Map<string, Map<number, number>>();
  #total = 0;

  /** Counts a step, and says how rare its kind is, up to 1. Its kind is what it handled, and what it did. */
  add(input: string, effect: number): number {
    const counts = getOrCreate(this.#counts, input, () => new Map<number, number>());
    const count = (counts.get(effect) ?? 0) + 1;
    counts.set(effect, count);
    return Math.min(1, ((RARE_SHARE * ++this.#total) / count) ** 2);
  }
}
