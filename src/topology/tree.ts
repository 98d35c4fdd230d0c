import type { Id } from '../base/id';
import type { Link, Overlay } from './overlay';
import { shape } from './shapes';

/**
 * Finds each cycle among nodes that name their parents, as its lowest id.
 * `parents` maps a child to its parent.
 */
export function cyclesOf(parents: ReadonlyMap<Id, Id>): Id[] {
  const reachedFrom = new Map<Id, Id>();
  const lowest: Id[] = [];
  for (const start of parents.keys()) {
    const path: Id[] = [];
    let at: Id | undefined = start;
    for (; at !== undefined && !reachedFrom.has(at); at = parents.get(at)) {
      reachedFrom.set(at, start);
      path.push(at);
    }
    if (at !== undefined && path.includes(at))
      lowest.push(Math.min(...path.slice(path.indexOf(at))));
  }
  return lowest;
}

/**
 * A tree that honours the parents that nodes name. The root is the lowest id that names no
 * living parent. An orphan hangs from the root, and so does the lowest id of a cycle. Nodes
 * that name no parent fill a binary tree below the root.
 */
export function tree(ids: readonly Id[], parents: ReadonlyMap<Id, Id>): Overlay {
  const living = new Set(ids);
  const named = new Map(
    [...parents].filter(([id, parent]) => living.has(id) && living.has(parent)),
  );
  for (const id of cyclesOf(named)) named.delete(id);

  const [root, ...loose] = ids.filter((id) => !named.has(id)).sort((a, b) => a - b);
  if (root === undefined) return shape('tree', []);
  const links: Link[] = [
    ...shape('tree', [root, ...loose.filter((id) => !parents.has(id))]).links,
    ...loose.filter((id) => parents.has(id)).map((id): Link => [root, id, 1]),
    ...[...named].map(([id, parent]): Link => [parent, id, 1]),
  ];
  return { kind: 'tree', order: [...ids], links };
}
