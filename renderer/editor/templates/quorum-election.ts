/**
 * An election by terms: a node that hears no leader for a while leads the next term.
 *
 * It runs, but it is wrong. Click Check to see how.
 */
import type { Algorithm, Node } from 'ringleader';

type State = { term: number };
type Message = { type: 'HEARTBEAT'; term: number };

function awaitLeader(node: Node<State, Message>) {
  node.clearTimer('heartbeat');
  node.setTimer('election', 150 + 150 * node.random());
}

export default {
  name: 'my-terms',
  problem: 'quorum-election',
  overlay: 'complete',
  // The faults that it is checked with.
  tolerates: ['crash', 'partition'],
  shows: ['term'],

  init: () => ({ term: 0 }),

  onStart: awaitLeader,

  onTimer(node, name) {
    if (name === 'election') {
      node.output({ type: 'lead', term: ++node.state.term });
      node.decide(node.id);
    }
    node.broadcast({ type: 'HEARTBEAT', term: node.state.term });
    node.setTimer('heartbeat', 50);
  },

  onMessage(node, from, { term }) {
    if (term < node.state.term) return;
    node.state.term = term;
    node.decide(from);
    awaitLeader(node);
  },
} satisfies Algorithm<State, Message>;
