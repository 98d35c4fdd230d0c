/**
 * A snapshot of a bank: each node records its balance, and says that its links are empty.
 *
 * It runs, but it is wrong. Click Check to see how.
 */
import type { Algorithm, Node } from 'ringleader';

type State = { balance: number; hasRecorded: boolean };
type Message = { type: 'MONEY'; amount: number } | { type: 'RECORD' };

function record(node: Node<State, Message>) {
  if (node.state.hasRecorded) return;
  node.state.hasRecorded = true;
  node.output({ type: 'record', balance: node.state.balance });
  for (const from of node.neighbours) node.output({ type: 'channel', from, amount: 0 });
  node.broadcast({ type: 'RECORD' });
}

export default {
  name: 'my-snapshot',
  problem: 'snapshot',
  overlay: 'any',
  shows: ['balance'],

  init: (node) => ({ balance: node.value, hasRecorded: false }),

  onRequest(node, request) {
    if (request.type === 'snapshot') return record(node);
    node.state.balance -= request.amount;
    node.send(request.to, { type: 'MONEY', amount: request.amount });
  },

  onMessage(node, from, message) {
    if (message.type === 'RECORD') return record(node);
    node.state.balance += message.amount;
    node.output({ type: 'credit', from, amount: message.amount });
  },
} satisfies Algorithm<State, Message>;
