/**
 * Chang and Roberts (1979): ids travel round the ring, and a node forwards only larger ids.
 *
 * Assumes  a one-way ring; no faults.
 * Elects   the highest id.
 * Costs    from 2n to n(n + 1)/2 + n messages; the most if all start and the ids descend.
 */
import type { Algorithm, Id, Node } from 'ringleader';

type State = { participant: boolean; leader: Id | null };
type Message = { type: 'ELECTION' | 'COORDINATOR'; id: Id };

function propose(node: Node<State, Message>, id: Id) {
  node.state.participant = true;
  node.send(node.next, { type: 'ELECTION', id });
}

export default {
  name: 'chang-roberts',
  overlay: 'ring',
  elects: 'highest',
  init: () => ({ participant: false, leader: null }),
  onStart(node) {
    if (node.size === 1) node.decide(node.id);
    else if (!node.state.participant) propose(node, node.id);
  },
  onMessage(node, _from, { type, id }) {
    if (type === 'ELECTION' && id > node.id) {
      propose(node, id);
    } else if (type === 'ELECTION' && id < node.id) {
      if (!node.state.participant) propose(node, node.id);
    } else if (node.state.leader === null) {
      // Either this node's own id has returned, so it has won, or this is the announcement.
      node.state.leader = id;
      node.decide(id);
      node.send(node.next, { type: 'COORDINATOR', id });
    }
  },
} satisfies Algorithm<State, Message>;
