// Collection. A node is asked to `collect`, and outputs the sum of every node's `node.value`.
// The sum may leave out a node that was down at some time while it was being collected.
import { sum } from 'd3-array';
import type { Id, Problem, RequestOf, Run } from 'ringleader';
import { nodes, quote } from '../base/words';
import { typeOf } from './requests';

/** The requests that have no answer yet, oldest first. */
type State = { open: { node: Id; mayLack: Id[] }[] };

function rightSums(run: Run<State>, mayLack: readonly Id[]): Set<unknown> {
  let sums = [sum(run.participants, (id) => run.nodeValue(id))];
  for (const id of mayLack)
    sums = [...new Set(sums.flatMap((total) => [total, total - run.nodeValue(id)]))];
  return new Set(sums);
}

export default {
  name: 'collection',
  outputs: ['collected'],
  properties: {
    validity: "an answer must be the sum of all nodes' values",
    liveness: 'every node that is asked must answer',
  },
  init: () => ({ open: [] }),
  requests: ({ state }, node) =>
    state.open.some((one) => one.node === node) ? [] : [{ type: 'collect' }],
  accept: (_run, _node, request) => ({ type: typeOf(request, 'collect') }),
  onRequest(run, node) {
    run.state.open.push({ node, mayLack: run.participants.filter((id) => !run.isUp(id)) });
  },
  onOutput(run, node, { type, sum: total }) {
    if (type !== 'collected') return;
    const { open } = run.state;
    const answered = open.find((one) => one.node === node);
    if (!answered)
      return {
        property: 'validity',
        message: `node ${node} output a sum that it was not asked for`,
      };
    open.splice(open.indexOf(answered), 1);
    const sums = rightSums(run, answered.mayLack);
    if (sums.has(total)) return;
    const message = `node ${node} collected ${quote(total)}, but the sum is ${quote([...sums][0])}`;
    return { property: 'validity', message };
  },
  onCrash({ state }, node) {
    state.open = state.open.filter((one) => one.node !== node);
    for (const { mayLack } of state.open) if (!mayLack.includes(node)) mayLack.push(node);
  },
  goal({ state }) {
    const asked = [...new Set(state.open.map(({ node }) => node))];
    if (asked.length > 0)
      return { property: 'liveness', message: `the sum for ${nodes(asked)} never came` };
  },
} satisfies Problem<State, RequestOf<'collection'>>;
