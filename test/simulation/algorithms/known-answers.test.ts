import { expect, it } from 'vitest';
import cases from '../../fixtures/oracle-cases.json';
import { sim } from '../../support/simulate';

it.each(cases)('$name', ({ scenario, expect: { maxMessages = Infinity, ...answer } }) => {
  for (const seed of [1, 2, 3, 4, 5]) {
    const outcome = sim({ ...scenario, seed });
    for (const [field, value] of Object.entries(answer))
      expect(outcome[field], field).toEqual(value);
    expect(outcome.messages).toBeLessThanOrEqual(maxMessages);
  }
});
