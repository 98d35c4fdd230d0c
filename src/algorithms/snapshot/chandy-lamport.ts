/**
 * Chandy and Lamport (1985): a node records its state and sends a marker on each link. What arrives
 * on a link after that, but before that link's marker, was on its way in the snapshot.
 *
 * Assumes  a connected graph; links are reliable and FIFO (first in, first out); no node stops.
 * Solves   snapshot.
 * Costs    2m markers, besides one message for each transfer.
 */
import type { Algorithm, Id, Node } from 'ringleader';

type State = {
  balance: number;
  recorded: number | null;
  /** For each link whose marker has not come yet, the money that has come since recording. */
  channels: Record<Id, number>;
};
type Message = { type: 'MONEY'; amount: number } | { type: 'MARKER' };

function record(node: Node<State, Message>) {
  const { state } = node;
  state.recorded = state.balance;
  node.output({ type: 'record', balance: state.balance });
  for (const id of node.neighbours) state.channels[id] = 0;
  node.broadcast({ type: 'MARKER' });
}

export default {
  name: 'chandy-lamport',
  problem: 'snapshot',
  overlay: 'any',
  tolerates: ['delay'],
  shows: ['balance', 'recorded', 'channels'],
  init: (node) => ({ balance: node.value, recorded: null, channels: {} }),
  onRequest(node, request) {
    if (request.type === 'snapshot') return record(node);
    node.state.balance -= request.amount;
    node.send(request.to, { type: 'MONEY', amount: request.amount });
  },
  onMessage(node, from, message) {
    const { state } = node;
    if (message.type === 'MONEY') {
      state.balance += message.amount;
      if (state.channels[from] !== undefined) state.channels[from] += message.amount;
      node.output({ type: 'credit', from, amount: message.amount });
    } else {
      if (state.recorded === null) record(node);
      node.output({ type: 'channel', from, amount: state.channels[from] ?? 0 });
      delete state.channels[from];
    }
  },
} satisfies Algorithm<State, Message>;
