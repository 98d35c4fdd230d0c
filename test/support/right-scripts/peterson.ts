// Peterson (1982): an active node stays so if its predecessor's value beats both its neighbours'.
import type { Algorithm, Id, Node } from 'ringleader';

enum Mode {
  Asleep,
  Active,
  Relay,
}
type State = { mode: Mode; value: Id; first: Id | null; done: boolean };
type Message = { type: 'ONE' | 'TWO' | 'LEADER'; id: Id };

function wake({ state, send, next }: Node<State, Message>) {
  if (state.mode !== Mode.Asleep) return;
  state.mode = Mode.Active;
  send(next, { type: 'ONE', id: state.value });
}

export default {
  name: 'peterson',
  overlay: 'ring',
  elects: 'highest',
  init: ({ id }) => ({ mode: Mode.Asleep, value: id, first: null, done: false }),
  onStart: wake,
  onMessage(node, _from, { type, id }) {
    const { state, send, next, decide } = node;
    wake(node);
    if (type === 'LEADER' || (state.mode === Mode.Active && type === 'ONE' && id === state.value)) {
      if (state.done) return;
      state.done = true;
      decide(id);
      send(next, { type: 'LEADER', id });
    } else if (state.mode === Mode.Relay) {
      send(next, { type, id });
    } else if (type === 'ONE') {
      state.first = id;
      send(next, { type: 'TWO', id });
    } else if (state.first > state.value && state.first > id) {
      state.value = state.first;
      send(next, { type: 'ONE', id: state.value });
    } else {
      state.mode = Mode.Relay;
    }
  },
} satisfies Algorithm<State, Message>;
