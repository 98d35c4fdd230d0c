import { sort } from 'd3-array';
import { uniformFloat64 } from 'pure-rand/distribution/uniformFloat64';
import { uniformInt } from 'pure-rand/distribution/uniformInt';
import { xoroshiro128plus } from 'pure-rand/generator/xoroshiro128plus';
import { must } from './errors';

/** Seeded random numbers: one seed gives one sequence, on every machine. */
export class Random {
  readonly #generator;

  constructor(seed: number) {
    this.#generator = xoroshiro128plus(seed);
    // Similar seeds give similar first outputs, so skip ahead.
    this.#generator.jump();
  }

  /** From 0 up to, but not including, 1. */
  fraction(): number {
    return uniformFloat64(this.#generator);
  }

  /** Both bounds are included. */
  integer(min: number, max: number): number {
    return uniformInt(this.#generator, min, max);
  }

  between(min: number, max: number): number {
    return min + this.fraction() * (max - min);
  }

  /** True with this probability. */
  chance(probability: number): boolean {
    return probability > 0 && this.fraction() < probability;
  }

  pick<T>(items: readonly T[]): T {
    return must(items[this.integer(0, items.length - 1)]);
  }

  shuffle<T>(items: readonly T[]): T[] {
    return sort(items, () => this.fraction());
  }

  /** An independent generator, seeded from this one. */
  fork(): Random {
    return new Random(this.integer(0, 2 ** 31 - 1));
  }
}
