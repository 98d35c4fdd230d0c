import { ascending, type Id } from '../base/id';
import type { Link, Overlay } from './overlay';
import { shape } from './shapes';

/** Returns the lowest id of each cycle in `parents`, which maps a child to its parent. */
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
 * Builds a tree that respects `parents`. The root is the lowest id without a parent among `ids`. A
 * node whose parent is absent becomes a child of the root, and so does the lowest id of a cycle.
 * Nodes that name no parent form a binary tree below the root.
 */
export function tree(ids: readonly Id[], parents: ReadonlyMap<Id, Id>): Overlay {
  const present = new Set(ids);
  const named = new Map(
    [...parents].filter(([id, parent]) => present.has(id) && present.has(parent)),
  );
  for (const id of cyclesOf(named)) named.delete(id);

  const [root, ...parentless] = ascending(ids.filter((id) => !named.has(id)));
  if (root === undefined) return shape('tree', []);
  const links: Link[] = [
    ...shape('tree', [root, ...parentless.filter((id) => !parents.has(id))]).links,
    ...parentless.filter((id) => parents.has(id)).map((id): Link => [root, id, 1]),
    ...[...named].map(([id, parent]): Link => [parent, id, 1]),
  ];
  return { kind: 'tree', order: [...ids], links };
}
