// The layouts that an algorithm is tried on: who is there, and how they are linked.
import { cross, range } from 'd3-array';
import { must } from '../base/errors';
import { MAX_ID, type Id } from '../base/id';
import type { Random } from '../base/random';
import type { Traits } from '../sdk/traits';
import { joins, type Link } from '../topology/overlay';
import { componentsOf } from '../topology/places';
import { cyclesOf } from '../topology/tree';

export interface Layout {
  nodes: Id[];
  edges?: Link[];
  down?: Id[];
  seed: number;
}

function permutations(ids: readonly Id[]): Id[][] {
  if (ids.length < 2) return [[...ids]];
  return ids.flatMap((first, at) =>
    permutations(ids.toSpliced(at, 1)).map((rest) => [first, ...rest]),
  );
}

function subsets<T>(items: readonly T[]): T[][] {
  return range(2 ** items.length).map((bits) => items.filter((_, at) => bits & (1 << at)));
}

function pairsOf(ids: readonly Id[]): Link[] {
  return ids.flatMap((a, at) => ids.slice(at + 1).map((b): Link => [a, b, 1]));
}

function isConnected(order: Id[], links: Link[]): boolean {
  return componentsOf({ kind: 'custom', order, links }).length === 1;
}

function trees(ids: Id[]): Link[][] {
  return ids.flatMap((root) => {
    const choices = ids
      .filter((id) => id !== root)
      .map((child) => ids.map((parent): Link => [parent, child, 1]));
    return choices
      .reduce<Link[][]>(
        (partial, links) => cross(partial, links, (some, link) => [...some, link]),
        [[]],
      )
      .filter(
        (links) => cyclesOf(new Map(links.map(([parent, child]) => [child, parent]))).length === 0,
      );
  });
}

/** Every way to lay out ids 1 to `size`. The rotations of a ring count as one. */
export function everyLayout({ overlay }: Traits, size: number, seed: number): Layout[] {
  const nodes = range(1, size + 1);
  switch (overlay) {
    case 'ring':
      return permutations(nodes.slice(1)).map((rest) => ({ nodes: [1, ...rest], seed }));
    case 'complete':
      return [{ nodes, seed }];
    case 'tree':
      return trees(nodes).map((edges) => ({ nodes, edges, seed }));
    case 'any':
      return subsets(pairsOf(nodes))
        .filter((edges) => isConnected(nodes, edges))
        .sort((a, b) => a.length - b.length)
        .map((edges) => ({ nodes, edges, seed }));
    default:
      return permutations(nodes).map((order) => ({ nodes: order, seed }));
  }
}

/** Every way to split the nodes in two. */
export function everyPartition([first = 0, ...rest]: readonly Id[]): Id[][][] {
  return subsets(rest)
    .filter((side) => side.length > 0)
    .map((side) => [[first, ...rest.filter((id) => !side.includes(id))], side]);
}

/** Ids of different lengths find a comparison as text. Very high ids find a bound that is too small. */
const ID_KINDS: ((size: number, random: Random) => Id)[] = [
  (size, random) => random.integer(1, size),
  (_, random) => random.integer(1, 99),
  (_, random) => random.integer(1, 10 ** random.integer(1, 3)),
  (_, random) => random.integer(1, Math.min(MAX_ID, 10 ** random.integer(1, 10))),
  (_, random) => random.integer(1, Math.min(MAX_ID, 10 ** random.integer(1, 10))),
  (size, random) => MAX_ID - random.integer(0, 2 * size),
];

function randomIds(size: number, random: Random): Id[] {
  const draw = random.pick(ID_KINDS);
  const ids = new Set<Id>();
  while (ids.size < size) ids.add(draw(size, random));
  const sorted = [...ids].sort((a, b) => a - b);
  return random.pick([
    sorted,
    sorted.toReversed(),
    random.shuffle(sorted),
    random.shuffle(sorted),
    random.shuffle(sorted),
  ]);
}

/** A path, a star, or anything between. */
function randomTree(ids: Id[], random: Random): Link[] {
  const kind = random.integer(0, 3);
  const parentOf = (at: number) =>
    must(ids[kind === 0 ? at : kind === 1 ? 0 : random.integer(0, at)]);
  return ids.slice(1).map((child, at) => [parentOf(at), child, 1]);
}

function randomlyLinked(
  { overlay }: Traits,
  nodes: Id[],
  heaviest: number,
  random: Random,
): Layout {
  const layout = { nodes, seed: random.integer(0, 9999) };
  if (overlay !== 'tree' && overlay !== 'any') return layout;
  const tree = randomTree(nodes, random);
  if (overlay === 'tree') return { ...layout, edges: tree };
  const density = random.pick([0, 0.15, 0.3, 0.6]);
  const edges = pairsOf(nodes)
    .filter((pair) => tree.some((link) => joins(link, pair)) || random.fraction() < density)
    .map(([a, b]): Link => [a, b, random.integer(1, heaviest)]);
  return { ...layout, edges };
}

export function randomLayout(traits: Traits, size: number, random: Random): Layout {
  return randomlyLinked(traits, randomIds(size, random), random.pick([1, 3, 100]), random);
}

/** A random one of `everyLayout`. */
export function plainLayout(traits: Traits, size: number, random: Random): Layout {
  const ids = range(1, size + 1);
  const layout = randomlyLinked(traits, random.shuffle(ids), 1, random);
  return layout.edges || traits.overlay === 'complete' ? { ...layout, nodes: ids } : layout;
}

/** The same layout without one node. Its neighbours are joined to one of them, to keep it whole. */
export function withoutNode({ nodes, edges, down, seed }: Layout, gone: Id): Layout {
  const layout = {
    nodes: nodes.filter((id) => id !== gone),
    down: down?.filter((id) => id !== gone),
    seed,
  };
  if (!edges) return layout;
  // In a tree the replacement is the parent, unless it is the root that goes.
  const replacement =
    edges.find(([, b]) => b === gone)?.[0] ?? edges.find(([a]) => a === gone)?.[1] ?? gone;
  const moved = edges.map(([a, b, weight]): Link => [
    a === gone ? replacement : a,
    b === gone ? replacement : b,
    weight,
  ]);
  const key = ([a, b]: Link) => (a < b ? `${a} ${b}` : `${b} ${a}`);
  return {
    ...layout,
    edges: [
      ...new Map(moved.filter(([a, b]) => a !== b).map((link) => [key(link), link])).values(),
    ],
  };
}

/** Each layout with one link fewer that is still connected. */
export function withFewerLinks(layout: Layout): Layout[] {
  const { nodes, edges = [] } = layout;
  return edges
    .map((_, at) => edges.toSpliced(at, 1))
    .filter((rest) => isConnected(nodes, rest))
    .map((rest) => ({ ...layout, edges: rest }));
}
