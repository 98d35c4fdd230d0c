/**
 * The echo algorithm (Chang 1982): a wave spreads from the node that is asked, and the sums flow
 * back along the tree that the wave has made.
 *
 * Assumes  a connected graph; no message is lost or repeated, and no node stops.
 * Solves   collection.
 * Costs    2m messages for each request: one each way on every link.
 */
import type { Algorithm, Id, Node } from 'ringleader';

/** `parent` is null on the node that began the wave. */
type Wave = { parent: Id | null; awaited: number; sum: number };
type State = { begun: number; waves: Record<string, Wave> };
type Message = { type: 'EXPLORE' | 'ECHO'; wave: string; sum: number };
type Self = Node<State, Message>;

function join(node: Self, wave: string, parent: Id | null) {
  const others = node.neighbours.filter((id) => id !== parent);
  for (const id of others) node.send(id, { type: 'EXPLORE', wave, sum: 0 });
  return (node.state.waves[wave] = { parent, awaited: others.length, sum: node.value });
}

function answerIfDone(node: Self, wave: string, { parent, awaited, sum }: Wave) {
  if (awaited > 0) return;
  delete node.state.waves[wave];
  if (parent === null) node.output({ type: 'collected', sum });
  else node.send(parent, { type: 'ECHO', wave, sum });
}

export default {
  name: 'echo',
  problem: 'collection',
  overlay: 'any',
  tolerates: ['reordering'],
  shows: ['waves'],
  init: () => ({ begun: 0, waves: {} }),
  onRequest(node) {
    // Several waves may run at once, so each has a name.
    const wave = `${node.id}.${++node.state.begun}`;
    answerIfDone(node, wave, join(node, wave, null));
  },
  onMessage(node, from, { wave, sum }) {
    const known = node.state.waves[wave];
    // An EXPLORE from a node that has another parent counts as an ECHO with nothing in it.
    if (known) {
      known.awaited--;
      known.sum += sum;
    }
    answerIfDone(node, wave, known ?? join(node, wave, from));
  },
} satisfies Algorithm<State, Message>;
