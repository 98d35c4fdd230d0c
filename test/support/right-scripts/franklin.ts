// Franklin (1982): an active node stays so if it beats the nearest active node on each side.
import type { Algorithm, Id, Node } from 'ringleader';

type Way = 'next' | 'previous';
type State = { awake: boolean; active: boolean; done: boolean; heard: Record<Way, Id[]> };
type Message = { type: 'ID'; id: Id; way: Way } | { type: 'LEADER'; id: Id };
type Self = Node<State, Message>;

const WAYS: Way[] = ['next', 'previous'];

function compete(node: Self) {
  node.state.awake = true;
  for (const way of WAYS) node.send(node[way], { type: 'ID', id: node.id, way });
}

function finish(node: Self, id: Id) {
  if (node.state.done) return;
  node.state.done = true;
  node.decide(id);
  node.send(node.next, { type: 'LEADER', id });
}

export default {
  name: 'franklin',
  overlay: 'ring',
  elects: 'highest',
  init: () => ({ awake: false, active: true, done: false, heard: { next: [], previous: [] } }),
  onStart(node) {
    if (!node.state.awake) compete(node);
  },
  onMessage(node, _from, message) {
    const { state } = node;
    if (!state.awake) compete(node);
    if (message.type === 'LEADER' || message.id === node.id) return finish(node, message.id);
    state.heard[message.way].push(message.id);
    if (state.active && WAYS.every((way) => state.heard[way].length > 0)) {
      state.active = Math.max(...WAYS.map((way) => state.heard[way].shift())) < node.id;
      if (state.active) compete(node);
    }
    if (state.active) return;
    for (const way of WAYS)
      for (const id of state.heard[way].splice(0)) node.send(node[way], { type: 'ID', id, way });
  },
} satisfies Algorithm<State, Message>;
