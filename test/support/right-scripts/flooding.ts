// Every id is flooded, and a node decides once it knows as many as there are nodes. As a class.
import type { Algorithm, Id, Node } from 'ringleader';

type State = { known: Id[] };
type Message = { type: 'ID'; id: Id };
type Self = Node<State, Message>;

class Flooding implements Algorithm<State, Message> {
  name = 'flooding';
  overlay = 'any' as const;
  elects = 'highest' as const;

  init() {
    return { known: [] };
  }

  onStart(node: Self) {
    this.learn(node, node.id, null);
  }

  onMessage(node: Self, from: Id, { id }: Message) {
    this.onStart(node);
    this.learn(node, id, from);
  }

  private learn(node: Self, id: Id, from: Id | null) {
    const { known } = node.state;
    if (known.includes(id)) return;
    known.push(id);
    for (const other of node.neighbours) if (other !== from) node.send(other, { type: 'ID', id });
    if (known.length === node.size) node.decide(Math.max(...known));
  }
}

export default new Flooding();
