/**
 * Broadcast: the sender tells all others, and each delivers what arrives.
 *
 * It runs, but it is wrong. Click Check to see how.
 */
import type { Algorithm, Value } from 'ringleader';

type State = { delivered: number };
type Message = { type: 'DATA'; value: Value };

export default {
  name: 'my-broadcast',
  problem: 'reliable-broadcast',
  overlay: 'complete',
  // The faults that it is checked with.
  tolerates: ['crash'],

  init: () => ({ delivered: 0 }),

  // The request is { type: 'broadcast', value }. The sender must deliver it too.
  onRequest(node, { value }) {
    for (const id of node.participants) node.send(id, { type: 'DATA', value });
  },

  onMessage(node, _from, { value }) {
    node.state.delivered++;
    node.output({ type: 'deliver', value });
  },
} satisfies Algorithm<State, Message>;
