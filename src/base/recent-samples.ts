/** The latest few measurements of something. */
export class RecentSamples {
  readonly #samples: number[] = [];

  constructor(private readonly capacity: number) {}

  add(sample: number): void {
    if (this.#samples.push(sample) > this.capacity) this.#samples.shift();
  }

  /** The sample that has this share of them below it: 0 gives the least, and 1/2 the median. */
  quantile(share: number): number | undefined {
    return this.#samples.toSorted((a, b) => a - b)[Math.floor(share * this.#samples.length)];
  }
}
