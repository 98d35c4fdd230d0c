// Total order broadcast: two nodes that deliver the same two values deliver them in the same order.
import type { Id, Run } from 'ringleader';
import { deliveredBy, orderedBroadcast, show, type State } from './reliable-broadcast';

function disagreement(
  { state, participants }: Run<State>,
  node: Id,
  name: string,
): string | undefined {
  const earlier = new Set(deliveredBy(state, node));
  for (const other of participants) {
    const theirs = deliveredBy(state, other);
    const at = theirs.lastIndexOf(name);
    const swapped = at < 0 ? undefined : theirs.slice(at + 1).find((one) => earlier.has(one));
    if (swapped !== undefined)
      return `node ${node} delivered ${show(swapped)} before ${show(name)}, but node ${other} delivered them the other way round`;
  }
}

export default orderedBroadcast(
  'total-order-broadcast',
  'all nodes must deliver in the same order',
  disagreement,
);
