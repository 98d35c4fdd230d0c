import { describe, expect, it } from 'vitest';
import { algorithmNamed } from '../../src/catalogue/built-ins';
import { pair } from '../../src/catalogue/pairing';
import { DEFAULT_SETTINGS } from '../../src/protocol/settings';
import { plannedOverlay } from '../../src/topology/plan';
import { upTo } from '../support/virtual-lab';

function plan(ids, settings, parents = {}) {
  const all = { ...DEFAULT_SETTINGS, ...settings };
  return plannedOverlay(
    algorithmNamed(all.algorithm),
    ids.map((id) => ({ id, parent: parents[id] ?? null })),
    all,
  );
}
const links = (...args) =>
  plan(...args)
    .links.map(([a, b]) => `${a}-${b}`)
    .sort()
    .join(' ');
const table = (rows) =>
  Object.entries(rows).map(([id, others]) => ({
    id: Number(id),
    neighbours: others.map((other) => ({ id: other, weight: 1 })),
  }));

describe('a tree', () => {
  it.each([
    ['is binary by id unless told', {}, '1-2 1-3 2-4 2-5'],
    ['is rooted at the lowest id that names no living parent', { 1: 3, 2: 1 }, '1-2 3-1 3-4 3-5'],
    ['hangs an orphan from the root', { 5: 9 }, '1-2 1-3 1-5 2-4'],
    ['breaks a cycle at its lowest id', { 3: 4, 4: 5, 5: 3 }, '1-2 1-3 3-5 5-4'],
  ])('%s', (_, parents, expected) => expect(links(upTo(5), {}, parents)).toBe(expected));
});

it.each([
  [{ overlay: 'ring' }, 2, '1-2'],
  [{ overlay: 'ring', ringOrder: 'descending' }, 3, '1-3 2-1 3-2'],
  [{ overlay: 'mesh' }, 5, '1-2 1-4 2-3 2-5 4-5'],
  [{ overlay: 'mesh', meshColumns: 2 }, 5, '1-2 1-3 2-4 3-4 3-5'],
  [{ overlay: 'hypercube' }, 6, '1-2 1-3 1-5 2-4 2-6 3-4 5-6'],
  [{ overlay: 'complete' }, 3, '1-2 1-3 2-3'],
  [
    {
      overlay: 'custom',
      edges: [
        [1, 3, 2],
        [2, 9, 1],
      ],
    },
    3,
    '1-3',
  ],
])('%j on %i nodes has the links %s', (settings, size, expected) =>
  expect(links(upTo(size), settings)).toBe(expected),
);

it('keeps a shuffled ring in order when a node leaves', () => {
  const order = (ids) => plan(ids, { overlay: 'ring', ringOrder: 'shuffled' }).order;
  expect(order(upTo(12))).not.toEqual(upTo(12));
  expect(order(upTo(11))).toEqual(order(upTo(12)).filter((id) => id !== 12));
});

describe('a routing table', () => {
  it('orders a ring, skipping the dead and appending the unlisted', () => {
    const routing = { ring: table({ 1: [4], 4: [3], 3: [2], 2: [1] }) };
    expect(plan([1, 2, 3, 5], { algorithm: 'ring', overlay: 'ring', routing }).order).toEqual([
      1, 3, 2, 5,
    ]);
  });

  it('is not found for a script that is named like a property of every object', () => {
    const script = { name: 'constructor', overlay: 'tree' };
    expect(plannedOverlay(script, [{ id: 1, parent: null }], DEFAULT_SETTINGS).order).toEqual([1]);
  });

  it('gives a tree even if it has a cycle and leaves nodes out', () => {
    expect(links(upTo(5), { routing: { tree: table({ 1: [4], 4: [2, 3], 2: [3], 3: [] }) } })).toBe(
      '1-4 1-5 4-2 4-3',
    );
  });
});

describe('a choice', () => {
  const present = { algorithm: 'tree', overlay: 'tree' };
  it.each([
    [{ overlay: 'ring' }, 'chang-roberts', 'ring'],
    [{ overlay: 'custom' }, 'ghs', 'custom'],
    [{ algorithm: 'bully' }, 'bully', 'complete'],
    [{ algorithm: 'CEL' }, 'cel', 'tree'],
  ])('of %j gives %s on %s', (wish, algorithm, overlay) =>
    expect(pair(present, wish)).toEqual({ algorithm, overlay }),
  );

  it('of an impossible pair says why', () => {
    expect(() => pair(present, { algorithm: 'ring', overlay: 'mesh' })).toThrow(
      'ring needs the ring overlay',
    );
  });
});
