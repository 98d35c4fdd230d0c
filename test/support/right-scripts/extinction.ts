// Echo with extinction: only the wave of the lowest id completes.
import type { Algorithm, Id, Node } from 'ringleader';

type State = { wave: Id | null; parent: Id | null; echoes: number; done: boolean };
type Message = { type: 'WAVE' | 'LEADER'; id: Id };
type Self = Node<State, Message>;

function join(node: Self, wave: Id, parent: Id | null) {
  Object.assign(node.state, { wave, parent, echoes: 0 });
  for (const id of node.neighbours) if (id !== parent) node.send(id, { type: 'WAVE', id: wave });
}

function finish(node: Self, id: Id) {
  if (node.state.done) return;
  node.state.done = true;
  node.decide(id);
  node.broadcast({ type: 'LEADER', id });
}

export default {
  name: 'extinction',
  overlay: 'any',
  elects: 'lowest',
  init: () => ({ wave: null, parent: null, echoes: 0, done: false }),
  onStart(node) {
    if (node.size === 1) finish(node, node.id);
    else if (node.state.wave === null) join(node, node.id, null);
  },
  onMessage(node, from, { type, id }) {
    const { state } = node;
    if (type === 'LEADER') return finish(node, id);
    if (state.wave === null && node.id < id) return join(node, node.id, null);
    if (state.wave === null || id < state.wave) join(node, id, from);
    if (id !== state.wave || ++state.echoes < node.neighbours.length) return;
    if (state.parent === null) finish(node, id);
    else node.send(state.parent, { type: 'WAVE', id });
  },
} satisfies Algorithm<State, Message>;
