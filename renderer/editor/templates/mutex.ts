/**
 * Mutual exclusion: a node enters when it believes that no other is inside.
 *
 * It runs, but it is wrong. Click Check to see how.
 */
import type { Algorithm, Node } from 'ringleader';

type State = { wants: boolean; othersInside: number };
type Message = { type: 'ENTERED' | 'LEFT' };

function tryToEnter(node: Node<State, Message>) {
  if (!node.state.wants || node.state.othersInside > 0) return;
  node.state.wants = false;
  node.broadcast({ type: 'ENTERED' });
  node.output({ type: 'enter' });
}

export default {
  name: 'my-mutex',
  problem: 'mutex',
  overlay: 'complete',
  shows: ['othersInside'],

  init: () => ({ wants: false, othersInside: 0 }),

  // A node is asked to acquire, and after it has entered, to release.
  onRequest(node, { type }) {
    if (type === 'release') return node.broadcast({ type: 'LEFT' });
    node.state.wants = true;
    tryToEnter(node);
  },

  onMessage(node, _from, { type }) {
    node.state.othersInside += type === 'ENTERED' ? 1 : -1;
    tryToEnter(node);
  },
} satisfies Algorithm<State, Message>;
