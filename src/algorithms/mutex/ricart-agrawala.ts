/**
 * Ricart and Agrawala (1981): a node asks all others, and enters when all have replied. A node that
 * is inside, or that asked earlier by its Lamport clock, keeps its reply back until it leaves.
 *
 * Assumes  a complete graph; no message is lost or repeated, and no node stops.
 * Solves   mutex.
 * Costs    2(n - 1) messages for each entry.
 */
import type { Algorithm, Id, Node } from 'ringleader';

type State = {
  mode: 'idle' | 'waiting' | 'inside';
  /** The highest time that this node has seen, and the time of its own request. */
  clock: number;
  askedAt: number;
  awaited: number;
  deferred: Id[];
};
type Message = { type: 'REQUEST'; time: number } | { type: 'REPLY' };

function enterIfAllowed(node: Node<State, Message>) {
  if (node.state.awaited > 0) return;
  node.state.mode = 'inside';
  node.output({ type: 'enter' });
}

export default {
  name: 'ricart-agrawala',
  problem: 'mutex',
  overlay: 'complete',
  tolerates: ['reordering'],
  shows: ['clock', 'askedAt', 'deferred'],
  init: () => ({ mode: 'idle', clock: 0, askedAt: 0, awaited: 0, deferred: [] }),
  onRequest(node, { type }) {
    const { state } = node;
    if (type === 'acquire') {
      state.mode = 'waiting';
      state.askedAt = ++state.clock;
      state.awaited = node.size - 1;
      node.broadcast({ type: 'REQUEST', time: state.askedAt });
      enterIfAllowed(node);
    } else {
      state.mode = 'idle';
      for (const id of state.deferred) node.send(id, { type: 'REPLY' });
      state.deferred = [];
    }
  },
  onMessage(node, from, message) {
    const { state } = node;
    if (message.type === 'REPLY') {
      state.awaited--;
      return enterIfAllowed(node);
    }
    const { time } = message;
    state.clock = Math.max(state.clock, time);
    // Of two requests with the same time, that of the lower id goes first.
    const goesFirst = state.askedAt < time || (state.askedAt === time && node.id < from);
    if (state.mode !== 'idle' && goesFirst) state.deferred.push(from);
    else node.send(from, { type: 'REPLY' });
  },
} satisfies Algorithm<State, Message>;
