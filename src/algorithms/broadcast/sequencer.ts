/**
 * Total order by a fixed sequencer (Kaashoek and Tanenbaum 1991): the node with the lowest id gives
 * each value a number, and all nodes deliver in the order of the numbers.
 *
 * Assumes  a complete graph; no message is lost or repeated, and no node stops.
 * Solves   total-order-broadcast.
 * Costs    n messages for each value, or n - 1 if it is the sequencer's own.
 */
import type { Algorithm, Node, Value } from 'ringleader';

/** `waiting` holds the values that came too early, by their numbers. */
type State = { delivered: number; waiting: Record<number, Value> };
type Message = { type: 'SUBMIT'; value: Value } | { type: 'ORDER'; number: number; value: Value };
type Self = Node<State, Message>;

const sequencerOf = (node: Self) => node.participants[0] ?? node.id;

function deliverInOrder(node: Self, number: number, value: Value) {
  const { state } = node;
  state.waiting[number] = value;
  while (state.delivered + 1 in state.waiting) {
    state.delivered++;
    node.output({ type: 'deliver', value: state.waiting[state.delivered] });
    delete state.waiting[state.delivered];
  }
}

function order(node: Self, value: Value) {
  const number = node.state.delivered + 1;
  node.broadcast({ type: 'ORDER', number, value });
  deliverInOrder(node, number, value);
}

export default {
  name: 'sequencer',
  problem: 'total-order-broadcast',
  overlay: 'complete',
  tolerates: ['reordering'],
  shows: ['waiting'],
  init: () => ({ delivered: 0, waiting: {} }),
  onStart: (node) => node.decide(sequencerOf(node)),
  onRequest(node, { value }) {
    if (node.id === sequencerOf(node)) order(node, value);
    else node.send(sequencerOf(node), { type: 'SUBMIT', value });
  },
  onMessage(node, _from, message) {
    if (message.type === 'SUBMIT') order(node, message.value);
    else deliverInOrder(node, message.number, message.value);
  },
} satisfies Algorithm<State, Message>;
