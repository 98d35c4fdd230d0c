import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { ELECTION_NAMES } from '../../../src/catalogue/built-ins';
import { casesOf, SEED } from '../../support/fuzz';
import { components, winner } from '../../support/oracles';
import { upTo, VirtualLab } from '../../support/virtual-lab';

/** Takes a lab through faults that its seed picks, and returns the groups that can still talk. */
function injectFaults(lab, size, options, algorithms) {
  const { random } = lab;
  const pcs = upTo(size);
  let groups = [pcs];
  const someone = () => random.pick(lab.all());
  const acts = [
    () => lab.all().length > 1 && lab.kill(someone()),
    () =>
      pcs
        .filter((pc) => !lab.pcs.has(pc) && random.fraction() < 0.7)
        .map((pc) => lab.start(pc, options)),
    () => {
      const pc = someone();
      lab.kill(pc);
      lab.start(pc, options);
    },
    () => {
      const sides = pcs.map(() => random.integer(0, 2));
      groups = [0, 1, 2].map((side) => pcs.filter((_, index) => sides[index] === side));
      lab.partition(...groups);
    },
    () => lab.partition(...(groups = [pcs])),
    () =>
      upTo(3).map(() =>
        lab.node(someone()).execute({ type: 'elect', algorithm: random.pick(algorithms) }),
      ),
    () =>
      lab.node(someone()).execute({ type: 'elect', from: random.pick(['here', 'random', 'all']) }),
    () => {
      const host = lab.host(someone());
      host.freeze();
      lab.run(random.pick([200, 4000]));
      host.thaw();
    },
  ];
  for (const pc of pcs) lab.start(pc, options);
  for (let act = 0; act < 10; act++) {
    lab.run(random.pick([0, 1, 5, 40, 90, 300, 1000]));
    random.pick(acts)();
  }
  return groups
    .map((group) => group.filter((pc) => lab.pcs.has(pc)))
    .filter((group) => group.length > 0);
}

function expectAgreement(lab, group) {
  const { overlay, settings, runs } = lab.node(group[0]).snapshot();
  for (const component of components(group, overlay.links)) {
    const leader = winner(settings.algorithm, component, overlay.links);
    for (const pc of component) {
      expect(lab.status(pc), `node ${pc}`).toMatchObject({
        members: group,
        leader,
        algorithm: settings.algorithm,
      });
      expect(lab.node(pc).snapshot().runs[0]).toMatchObject({ name: runs[0].name, leader });
      expect(lab.events(pc, 'error')).toEqual([]);
      expect(lab.node(pc).snapshot().agreement.state).toBe('agreed');
    }
  }
}

function converges({ maxSize, numRuns, algorithms, loss = 0, seed = SEED }) {
  const labs = fc.tuple(
    fc.integer({ min: 1, max: maxSize }),
    fc.noBias(fc.nat()),
    fc.constantFrom(...algorithms),
  );
  const property = fc.property(labs, ([size, labSeed, algorithm]) => {
    const lab = new VirtualLab(labSeed);
    lab.lan.weather.loss = loss;
    const groups = injectFaults(lab, size, { election: algorithm }, algorithms);
    lab.lan.weather.loss = 0;
    lab.run(15_000);
    // These algorithms are right, so any alarm about their result would be a false one.
    expect(lab.all().flatMap((pc) => lab.events(pc, 'agreement'))).toEqual([]);
    lab.forgetEvents();
    lab.run(1000);
    for (const group of groups) expectAgreement(lab, group);
    expect(lab.all().flatMap((pc) => lab.events(pc, 'leader'))).toEqual([]);
  });
  fc.assert(property, { seed, numRuns: casesOf(numRuns), endOnFailure: true });
}

describe('once faults stop, each connected group reaches one run and one leader', () => {
  // In batches, so that none comes near the time limit on a busy machine.
  it.each(upTo(4))('with 1 to 30 nodes on trees and rings, batch %i', (batch) => {
    converges({
      maxSize: 30,
      numRuns: 20,
      seed: SEED + 1000 * batch,
      algorithms: ['tree', 'ring', 'chang-roberts'],
    });
  });

  it.each(ELECTION_NAMES)('under %s', (algorithm) => {
    converges({ maxSize: 8, numRuns: 60, algorithms: [algorithm] });
  });

  it('while nodes ask for different algorithms', () => {
    converges({ maxSize: 10, numRuns: 200, algorithms: ELECTION_NAMES });
  });

  it('after a fifth of all packets were lost as well', () => {
    converges({ maxSize: 10, numRuns: 200, algorithms: ELECTION_NAMES, loss: 0.2 });
  });
});
