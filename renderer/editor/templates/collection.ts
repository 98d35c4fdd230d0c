/**
 * Collection: the node that is asked adds up its neighbours' values.
 *
 * It runs, but it is wrong. Click Check to see how.
 */
import type { Algorithm } from 'ringleader';

type State = { sum: number; awaited: number };
type Message = { type: 'ASK' } | { type: 'VALUE'; value: number };

export default {
  name: 'my-collection',
  problem: 'collection',
  overlay: 'any',
  shows: ['sum', 'awaited'],

  init: () => ({ sum: 0, awaited: 0 }),

  // The request is { type: 'collect' }.
  onRequest(node) {
    node.state = { sum: node.value, awaited: node.neighbours.length };
    node.broadcast({ type: 'ASK' });
    if (node.size === 1) node.output({ type: 'collected', sum: node.value });
  },

  onMessage(node, from, message) {
    if (message.type === 'ASK') return node.send(from, { type: 'VALUE', value: node.value });
    node.state.sum += message.value;
    if (--node.state.awaited === 0) node.output({ type: 'collected', sum: node.state.sum });
  },
} satisfies Algorithm<State, Message>;
