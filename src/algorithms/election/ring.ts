/**
 * Election on a ring: each initiator's message goes once round the ring and gathers every id.
 *
 * Assumes  a one-way ring; no faults.
 * Elects   the highest id.
 * Costs    (k + 1)n messages with k initiators.
 */
import type { Algorithm, Id, Node } from 'ringleader';

type State = { awake: boolean; leader: Id | null };
type Message = { type: 'ELECTION'; ids: Id[] } | { type: 'COORDINATOR'; id: Id };

/** Each node forwards the result only once, even if there are several initiators. */
function announce(node: Node<State, Message>, leader: Id) {
  if (node.state.leader !== null) return;
  node.state.leader = leader;
  node.decide(leader);
  node.send(node.next, { type: 'COORDINATOR', id: leader });
}

export default {
  name: 'ring',
  overlay: 'ring',
  elects: 'highest',
  init: () => ({ awake: false, leader: null }),
  onStart(node) {
    if (node.size === 1) return node.decide(node.id);
    if (!node.state.awake) node.send(node.next, { type: 'ELECTION', ids: [node.id] });
    node.state.awake = true;
  },
  onMessage(node, _from, message) {
    node.state.awake = true;
    if (message.type === 'COORDINATOR') announce(node, message.id);
    else if (message.ids[0] === node.id) announce(node, Math.max(...message.ids));
    else node.send(node.next, { type: 'ELECTION', ids: message.ids.concat(node.id) });
  },
} satisfies Algorithm<State, Message>;
