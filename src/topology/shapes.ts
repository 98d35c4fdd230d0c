import { range } from 'd3-array';
import type { Id } from '../base/id';
import type { Link, Overlay, OverlayKind } from './overlay';

/** How many children a node gets in an automatic tree. */
const FAN_OUT = 2;

/** For the node at one position, the later positions that it is linked to. */
type Rule = (position: number) => number[];

function ruleOf(kind: OverlayKind, size: number, columns: number): Rule {
  switch (kind) {
    case 'tree':
      return (at) => range(FAN_OUT).map((child) => at * FAN_OUT + child + 1);
    case 'ring':
      // On a ring of two, the way back is the same link.
      return (at) => [size > 2 ? (at + 1) % size : at + 1];
    case 'hypercube':
      return (at) =>
        range(dimensions(size))
          .map((bit) => at ^ (1 << bit))
          .filter((other) => other > at);
    case 'mesh':
      return (at) => ((at + 1) % columns === 0 ? [at + columns] : [at + 1, at + columns]);
    case 'complete':
      return (at) => range(at + 1, size);
    case 'custom':
      return () => [];
  }
}

/** The dimensions of the smallest hypercube that has room for `size` nodes. */
export function dimensions(size: number): number {
  return size < 2 ? 0 : 32 - Math.clz32(size - 1);
}

/** Builds a regular overlay on these ids, in this order. By default a mesh is nearly square. */
export function shape(
  kind: OverlayKind,
  order: readonly Id[],
  meshColumns?: number | null,
): Overlay {
  const columns = meshColumns ?? Math.max(1, Math.ceil(Math.sqrt(order.length)));
  const rule = ruleOf(kind, order.length, columns);
  const links = order.flatMap((id, position) =>
    rule(position).flatMap((at): Link[] => {
      const other = order[at];
      return other === undefined ? [] : [[id, other, 1]];
    }),
  );
  return { kind, order: [...order], links, ...(kind === 'mesh' && { columns }) };
}

/** An overlay with the given links, except those to nodes that are not in `order`. */
export function graph(kind: OverlayKind, order: readonly Id[], links: readonly Link[]): Overlay {
  const present = new Set(order);
  const kept = links.filter(([a, b]) => present.has(a) && present.has(b));
  return { kind, order: [...order], links: kept };
}
