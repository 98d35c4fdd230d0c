import { must } from '../base/errors';
import type { Id } from '../base/id';

import { distances } from '../sdk/graphs';
import type { Overlay } from './overlay';
import { dimensions } from './shapes';

/** A node's position in an overlay. */
export interface Place {
  id: Id;
  size: number;
  /** Each neighbour, with the weight of its link. */
  weights: ReadonlyMap<Id, number>;
  next: Id;
  previous: Id;
  parent: Id | null;
  children: readonly Id[];
  address: number;
  /** In a hypercube, the neighbour in each dimension. */
  across: readonly (Id | null)[];
}

/** For each node, its neighbours with the weights of their links. */
export function weightsOf({ order, links }: Overlay): Map<Id, Map<Id, number>> {
  const weights = new Map(order.map((id) => [id, new Map<Id, number>()]));
  for (const [a, b, weight] of links) {
    weights.get(a)?.set(b, weight);
    weights.get(b)?.set(a, weight);
  }
  return weights;
}

/** The connected components of an overlay. Each elects its own leader. */
export function componentsOf(overlay: Overlay, weights = weightsOf(overlay)): Id[][] {
  const placed = new Set<Id>();
  const components: Id[][] = [];
  for (const start of overlay.order) {
    if (placed.has(start)) continue;
    const component = [...distances((id) => weights.get(id)?.keys() ?? [], start).keys()];
    for (const id of component) placed.add(id);
    components.push(component);
  }
  return components;
}

/** Each node's local view of the overlay. With `only`, just that node's is computed. */
export function placesOf(overlay: Overlay, only?: Id): Map<Id, Place> {
  const { kind, order, links } = overlay;
  const weights = weightsOf(overlay);
  const components = componentsOf(overlay, weights);
  const sizes = new Map(components.flatMap((ids) => ids.map((id) => [id, ids.length])));
  const parents = new Map(kind === 'tree' ? links.map(([parent, child]) => [child, parent]) : []);
  const cube = { length: kind === 'hypercube' ? dimensions(order.length) : 0 };

  const place = (id: Id, address: number): Place => {
    const own = must(weights.get(id));
    return {
      id,
      address,
      weights: own,
      size: must(sizes.get(id)),
      next: kind === 'ring' ? must(order[(address + 1) % order.length]) : id,
      previous: kind === 'ring' ? must(order.at(address - 1)) : id,
      parent: parents.get(id) ?? null,
      children: [...own.keys()].filter((other) => parents.get(other) === id),
      across: Array.from(cube, (_, bit) => order[address ^ (1 << bit)] ?? null),
    };
  };
  const places = new Map<Id, Place>();
  for (const [address, id] of order.entries())
    if (id === (only ?? id)) places.set(id, place(id, address));
  return places;
}
