import fc from 'fast-check';
import { readScenario } from '../../src/scenario/scenario';
import { simulate } from '../../src/simulator/simulation';
import { SEED } from './fuzz';

export const sim = (file) => simulate(readScenario(file)).outcome;
export const traceOf = (file) => simulate(readScenario(file), { trace: true }).trace;

/** Checks a property on seeded cases. `SEED` in the environment tries others. */
export function forAll(arbitrary, numRuns, check) {
  fc.assert(fc.property(arbitrary, check), { seed: SEED, numRuns });
}

export const seeds = fc.noBias(fc.nat());

/** Distinct ids in any order, small and many-digit ones mixed. */
export const someIds = (maxLength, minLength = 2) =>
  fc.uniqueArray(
    fc.oneof(fc.integer({ min: 1, max: 50 }), fc.integer({ min: 1, max: 2 ** 31 - 1 })),
    { minLength, maxLength, size: 'max' },
  );

export function randomGraph(random, ids, density) {
  return ids.flatMap((a, at) =>
    ids
      .slice(at + 1)
      .flatMap((b) => (random.fraction() < density ? [[a, b, random.integer(1, 4)]] : [])),
  );
}
