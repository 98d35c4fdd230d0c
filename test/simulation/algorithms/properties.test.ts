import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { Random } from '../../../src/base/random';
import { readScenario } from '../../../src/scenario/scenario';
import { predict } from '../../../src/simulator/theory';
import { casesOf } from '../../support/fuzz';
import { components, kruskal, winner } from '../../support/oracles';
import { forAll, randomGraph, seeds, sim, someIds } from '../../support/simulate';
import { upTo } from '../../support/virtual-lab';

const cases = (maxSize) =>
  fc.tuple(someIds(maxSize), seeds).map(([nodes, seed]) => {
    const random = new Random(seed);
    const initiators = random.shuffle(nodes).slice(0, random.integer(1, nodes.length));
    return { random, file: { nodes, seed, initiators, delay: [1, random.pick([1, 10, 45])] } };
  });

function gap(nodes, at, step) {
  const n = nodes.length;
  return upTo(n).find((hops) => nodes[(at + step * hops + n * n) % n] > nodes[at]) ?? n;
}

const CLOSED_FORMS = {
  tree: ({ nodes, initiators }) => 4 * nodes.length - 5 + initiators.length,
  ring: ({ nodes, initiators }) => (initiators.length + 1) * nodes.length,
  'chang-roberts': ({ nodes, initiators }) =>
    nodes.reduce((total, id, at) => {
      for (let back = at; ; back--) {
        const upstream = nodes.at(back);
        if (upstream > id) return total;
        if (initiators.includes(upstream)) return total + gap(nodes, at, 1);
      }
    }, nodes.length),
  'hirschberg-sinclair': ({ nodes }) =>
    nodes.reduce((total, _, at) => {
      const gaps = [gap(nodes, at, 1), gap(nodes, at, -1)];
      for (let phase = 0; phase <= Math.ceil(Math.log2(Math.min(...gaps))); phase++) {
        for (const g of gaps) total += g <= 2 ** phase ? g : 2 * 2 ** phase;
      }
      return total;
    }, nodes.length),
  hypercube: ({ nodes }) => {
    const d = Math.floor(Math.log2(nodes.length));
    return d * 2 ** d + 3 * (nodes.length - 2 ** d);
  },
  'bully-descending': ({ nodes, initiators }) =>
    2 * initiators.filter((id) => id !== Math.max(...nodes)).length + nodes.length - 1,
};

describe('under any ids, initiators and schedule', () => {
  it.each(Object.keys(CLOSED_FORMS))(
    '%s elects the highest id at the cost of its closed form',
    (algorithm) => {
      forAll(cases(24), casesOf(300), ({ file, random }) => {
        const { nodes } = file;
        const edges =
          algorithm === 'tree'
            ? nodes.slice(1).map((id, at) => [nodes[random.integer(0, at)], id])
            : undefined;
        const scenario = { ...file, algorithm, edges };
        const messages = CLOSED_FORMS[algorithm](file);
        expect(sim(scenario)).toMatchObject({ leader: Math.max(...nodes), messages });
        expect(predict(readScenario(scenario), file.initiators)).toMatchObject({
          messages,
          exact: true,
        });
      });
    },
  );

  it.each(['bully', 'bully-descending'])(
    '%s elects the highest live id as the theory says',
    (algorithm) => {
      forAll(cases(12), casesOf(400), ({ file, random }) => {
        const down = file.nodes.filter(
          (id) => !file.initiators.includes(id) && random.fraction() < 0.4,
        );
        const scenario = { ...file, algorithm, down };
        const { leader, messages } = sim(scenario);
        const theory = predict(readScenario(scenario), file.initiators);
        expect(leader).toBe(Math.max(...file.nodes.filter((id) => !down.includes(id))));
        expect(messages).toBeLessThanOrEqual(theory.messages);
        if (theory.exact) expect(messages).toBe(theory.messages);
      });
    },
  );

  it("ghs marks Kruskal's tree in each piece with an initiator, within its bound", () => {
    forAll(cases(20), casesOf(500), ({ file, random }) => {
      const edges = randomGraph(random, file.nodes, random.pick([0.1, 0.3, 0.9]));
      const { leaders, marked, messages } = sim({ ...file, algorithm: 'ghs', edges });
      const pieces = components(file.nodes, edges);
      const woken = pieces.filter((piece) => piece.some((id) => file.initiators.includes(id)));
      for (const piece of pieces)
        for (const id of piece) expect(leaders[id]).toBe(woken.includes(piece) ? piece[0] : null);
      expect(marked).toEqual(kruskal(file.nodes, edges).filter(([a]) => woken.flat().includes(a)));
      const n = file.nodes.length;
      expect(messages).toBeLessThanOrEqual(2 * edges.length + 5 * n * Math.log2(n) + n - 2);
    });
  });

  it.each(['topology-aware', 'cel'])('%s elects the centre of each piece', (algorithm) => {
    forAll(cases(14), casesOf(200), ({ file, random }) => {
      const edges = randomGraph(random, file.nodes, random.pick([0.15, 0.3, 0.7]));
      const { leaders } = sim({ ...file, algorithm, edges });
      for (const piece of components(file.nodes, edges))
        for (const id of piece) expect(leaders[id]).toBe(winner(algorithm, piece, edges));
    });
  });
});

/** Random faults, with the nodes and links that are left after them. */
function churn(random, nodes, complete) {
  const key = ([a, b]) => `${Math.min(a, b)} ${Math.max(a, b)}`;
  const edges = randomGraph(random, nodes, complete ? 1 : 0.35);
  const links = new Map(edges.map((edge) => [key(edge), edge]));
  const down = new Set();
  let apart = [];
  let at = 0;
  const events = upTo(random.integer(1, 14)).map(() => {
    at += random.pick([0, 2, 15, 60, 130, 500]);
    const [id, other] = random.shuffle(nodes);
    const kind = random.integer(0, complete ? 3 : 6);
    if (kind < 2)
      return down.delete(id) || (kind === 1 && random.fraction() < 0.3)
        ? { at, restart: id }
        : down.add(id) && { at, crash: id };
    if (kind === 2)
      return { at, partition: [(apart = nodes.filter(() => random.fraction() < 0.5))] };
    if (kind === 3) {
      apart = [];
      return { at, heal: true };
    }
    if (links.delete(key([id, other]))) return { at, cut: [id, other] };
    links.set(key([id, other]), [id, other]);
    return { at, link: [id, other] };
  });
  const left = [...links.values()].filter(
    ([a, b]) => !down.has(a) && !down.has(b) && apart.includes(a) === apart.includes(b),
  );
  return { edges, events, alive: nodes.filter((id) => !down.has(id)), left };
}

describe('after random churn', () => {
  it.each(['bully', 'bully-descending', 'topology-aware', 'cel', 'ghs'])(
    '%s goes quiet with the right leader in each piece',
    (algorithm) => {
      forAll(cases(9), casesOf(2000), ({ file, random }) => {
        const { edges, events, alive, left } = churn(
          random,
          file.nodes,
          algorithm.startsWith('bully'),
        );
        const { leaders, stopped } = sim({
          ...file,
          algorithm,
          edges,
          events,
          initiators: algorithm === 'ghs' ? 'all' : file.initiators,
          budget: 200_000,
        });
        const expected = components(alive, left).flatMap((piece) =>
          piece.map((id) => [id, winner(algorithm, piece, left)]),
        );
        expect({ leaders, stopped }).toEqual({ leaders: Object.fromEntries(expected) });
      });
    },
  );
});

it.each([
  ['chang-roberts', 10_000],
  ['hirschberg-sinclair', 10_000],
  ['ghs', 2000],
])('%s copes with %i shuffled nodes', (algorithm, n) => {
  const { leader, messages } = sim({
    algorithm,
    nodes: new Random(1).shuffle(upTo(n)),
    initiators: 'all',
  });
  expect(leader).toBe(algorithm === 'ghs' ? 1 : n);
  expect(messages).toBeLessThan(8 * n * Math.log2(n));
});

it.each(['topology-aware', 'cel'])(
  "%s finds the published centre of Krackhardt's kite",
  (algorithm) => {
    // Nodes 6 and 7 share the highest closeness, while 4 has the most neighbours.
    const edges = '1-2 1-3 1-4 1-6 2-4 2-5 2-7 3-4 3-6 4-5 4-6 4-7 5-7 6-7 6-8 7-8 8-9 9-10'
      .split(' ')
      .map((edge) => edge.split('-').map(Number));
    expect(sim({ algorithm, nodes: 10, edges }).leader).toBe(7);
  },
);
