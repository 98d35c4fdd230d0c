/**
 * Causal broadcast with vector clocks (Birman, Schiper and Stephenson 1991): a message says how many
 * values of each node its sender had delivered. It waits until the receiver has delivered those too.
 *
 * Assumes  a complete graph; no message is lost or repeated, and no node stops.
 * Solves   causal-broadcast.
 * Costs    n - 1 messages for each value, each with n numbers.
 */
import type { Algorithm, Id, Node, Value } from 'ringleader';

/** For each participant, in their order, a number of its values. */
type Clock = number[];
type Message = { type: 'DATA'; sender: Id; value: Value; after: Clock };
type State = { clock: Clock; waiting: Message[] };
type Self = Node<State, Message>;

function deliver(node: Self, { sender, value }: Message) {
  const position = node.participants.indexOf(sender);
  node.state.clock = node.state.clock.map((count, at) => (at === position ? count + 1 : count));
  node.output({ type: 'deliver', value });
}

function deliverWaiting(node: Self) {
  const { state } = node;
  const isReady = ({ after }: Message) =>
    after.every((count, at) => count <= (state.clock[at] ?? 0));
  // Each delivery may be what another message has been waiting for.
  for (let ready = state.waiting.find(isReady); ready; ready = state.waiting.find(isReady)) {
    state.waiting.splice(state.waiting.indexOf(ready), 1);
    deliver(node, ready);
  }
}

export default {
  name: 'causal-broadcast',
  problem: 'causal-broadcast',
  overlay: 'complete',
  tolerates: ['reordering'],
  shows: ['clock'],
  init: (node) => ({ clock: node.participants.map(() => 0), waiting: [] }),
  onRequest(node, { value }) {
    const message: Message = { type: 'DATA', sender: node.id, value, after: node.state.clock };
    node.broadcast(message);
    deliver(node, message);
  },
  onMessage(node, _from, message) {
    node.state.waiting.push(message);
    deliverWaiting(node);
  },
} satisfies Algorithm<State, Message>;
