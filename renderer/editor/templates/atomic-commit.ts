/**
 * Atomic commit: every node tells all others its vote, and counts theirs.
 *
 * It runs, but it is wrong. Click Check to see how.
 */
import type { Algorithm, Id } from 'ringleader';

type State = { yes: Id[] };
type Message = { type: 'VOTE'; commit: boolean };

export default {
  name: 'my-commit',
  problem: 'atomic-commit',
  overlay: 'complete',
  // After a restart, only node.durable is left.
  tolerates: ['restart'],
  shows: ['yes'],

  init: () => ({ yes: [] }),

  // The request is { type: 'vote', commit }. It comes again after a restart, until the node decides.
  onRequest(node, { commit }) {
    for (const id of node.participants) node.send(id, { type: 'VOTE', commit });
  },

  onMessage(node, from, { commit }) {
    const { yes } = node.state;
    if (commit && !yes.includes(from)) yes.push(from);
    if (!commit || yes.length === node.size) node.output({ type: 'decide', commit });
  },
} satisfies Algorithm<State, Message>;
