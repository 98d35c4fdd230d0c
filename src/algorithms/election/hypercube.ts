/**
 * Election in a hypercube: in each dimension in turn, partners exchange the highest id they know.
 * An extra (a node outside the largest full cube) has one partner, which tells it the result.
 *
 * Assumes  a hypercube of any size; no faults.
 * Elects   the highest id.
 * Costs    d·2^d + 3(n - 2^d) messages with d = ⌊log2 n⌋; n log2 n for a full cube.
 */
import type { Algorithm, Id, Node } from 'ringleader';

type State = {
  awake: boolean;
  best: Id;
  /** The dimensions still to do, the current one first. */
  todo: number[];
  /** The id that the partner in each dimension has sent, perhaps before this node was ready. */
  heard: Record<number, Id>;
};
type Message = { type: 'EXCHANGE'; dimension: number; best: Id } | { type: 'RESULT'; best: Id };
type Self = Node<State, Message>;

/** The dimension that links the extras to the full cube. */
function outer(size: number) {
  return 31 - Math.clz32(size);
}

function isExtra({ address, size }: Pick<Self, 'address' | 'size'>) {
  return address >= 2 ** outer(size);
}

function sendAcross(node: Self, dimension: number, message: Message) {
  const partner = node.across(dimension);
  if (partner !== null) node.send(partner, message);
}

/** Starts the next exchange, or decides if none is left. */
function proceed(node: Self) {
  const { best, todo } = node.state;
  const [dimension] = todo;
  if (dimension !== undefined) {
    sendAcross(node, dimension, { type: 'EXCHANGE', dimension, best });
  } else if (!isExtra(node)) {
    node.decide(best);
    sendAcross(node, outer(node.size), { type: 'RESULT', best });
  }
}

function wake(node: Self) {
  if (node.state.awake) return;
  node.state.awake = true;
  proceed(node);
}

export default {
  name: 'hypercube',
  overlay: 'hypercube',
  elects: 'highest',
  init(node) {
    const d = outer(node.size);
    const withExtra = node.across(d) === null ? [] : [d];
    const inCube = isExtra(node) ? [] : Array.from({ length: d }, (_, dimension) => dimension);
    return { awake: false, best: node.id, todo: [...withExtra, ...inCube], heard: {} };
  },
  onStart: wake,
  onMessage(node, _from, message) {
    wake(node);
    if (message.type === 'RESULT') return node.decide(message.best);
    const { state } = node;
    state.heard[message.dimension] = message.best;
    for (const dimension of [...state.todo]) {
      const theirs = state.heard[dimension];
      if (theirs === undefined) return;
      state.best = Math.max(state.best, theirs);
      state.todo.shift();
      proceed(node);
    }
  },
} satisfies Algorithm<State, Message>;
