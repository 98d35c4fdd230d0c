/**
 * Eager reliable broadcast (Hadzilacos and Toueg 1994): a node passes on each value that is new to
 * it. So a value that one correct node has reaches all, even if its sender crashes.
 *
 * Assumes  a graph that stays connected; only the messages of a crashed node are lost.
 * Solves   reliable-broadcast.
 * Costs    2m - (n - 1) messages for each value.
 */
import type { Algorithm, Id, Node, Value } from 'ringleader';

type State = { delivered: Value[] };
type Message = { type: 'DATA'; value: Value };

function spread(node: Node<State, Message>, value: Value, from: Id | null) {
  if (node.state.delivered.includes(value)) return;
  node.state.delivered.push(value);
  for (const id of node.neighbours) if (id !== from) node.send(id, { type: 'DATA', value });
  node.output({ type: 'deliver', value });
}

export default {
  name: 'reliable-broadcast',
  problem: 'reliable-broadcast',
  overlay: 'any',
  tolerates: ['crash', 'duplication', 'reordering'],
  init: () => ({ delivered: [] }),
  onRequest: (node, { value }) => spread(node, value, null),
  onMessage: (node, from, { value }) => spread(node, value, from),
} satisfies Algorithm<State, Message>;
