/**
 * An election on a ring: whoever starts leads, and tells the others.
 *
 * It runs, but it is wrong. Click Check to see how.
 */
import type { Algorithm, Id } from 'ringleader';

/** What each node remembers. */
type State = { leader: Id | null };
/** What nodes send each other. */
type Message = { type: 'COORDINATOR'; id: Id };

export default {
  name: 'my-ring',
  overlay: 'ring',
  elects: 'highest',

  init: () => ({ leader: null }),

  // One node may start, or several, at any time.
  onStart(node) {
    if (node.state.leader !== null) return;
    node.state.leader = node.id;
    node.decide(node.id);
    node.send(node.next, { type: 'COORDINATOR', id: node.id });
  },

  onMessage(node, _from, message) {
    if (node.state.leader !== null) return;
    node.state.leader = message.id;
    node.decide(message.id);
    node.send(node.next, message);
  },
} satisfies Algorithm<State, Message>;
