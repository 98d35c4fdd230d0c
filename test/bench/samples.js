export function median(values) {
  const sorted = values.toSorted((a, b) => a - b);
  const middle = (sorted.length - 1) / 2;
  return (sorted[Math.floor(middle)] + sorted[Math.ceil(middle)]) / 2;
}

export const figure = (value) =>
  value === Infinity ? 'never' : value.toLocaleString('en', { maximumSignificantDigits: 3 });

/** All that has been measured, by quantity and contender. Each value is logged as it comes. */
export class Samples {
  #values = new Map();

  add(quantity, contender, ...values) {
    this.#values.set(`${quantity}/${contender.name}`, [...this.of(quantity, contender), ...values]);
    console.error(`  ${quantity}, ${contender.name}: ${values.map(figure).join(' ')}`);
  }

  of(quantity, contender) {
    return this.#values.get(`${quantity}/${contender.name}`) ?? [];
  }
}
