import type { Id } from '../base/id';
import { nodes } from '../base/words';
import { distances } from '../sdk/graphs';
import type { Traits } from '../sdk/traits';
import type { RoutingTable } from './plan';

/** Why the successors in a table do not form one ring, or null if they do. */
function whyNoRing(table: RoutingTable): string | null {
  const [first] = table;
  if (!first) return 'it has no rows';
  if (table.length === 1 && first.neighbours.length === 0) return null;

  const successors = new Map<Id, Id>();
  const predecessors = new Map<Id, Id>();
  for (const { id, neighbours } of table) {
    const next = neighbours[0]?.id;
    if (next === undefined) return `node ${id} has no successor`;
    const other = predecessors.get(next);
    if (other !== undefined) return `${nodes([other, id])} both have the successor ${next}`;
    successors.set(id, next);
    predecessors.set(next, id);
  }

  const reached = distances((id) => [successors.get(id) ?? id], first.id);
  const outside = table.find(({ id }) => !reached.has(id));
  return outside ? `the way round from node ${first.id} never reaches node ${outside.id}` : null;
}

/** What is wrong with a table for this algorithm, or null if nothing is. */
export function ringTableProblem({ name, overlay }: Traits, table: RoutingTable): string | null {
  const reason = overlay === 'ring' ? whyNoRing(table) : null;
  return reason && `the routing table of ${name} is not a ring: ${reason}`;
}
