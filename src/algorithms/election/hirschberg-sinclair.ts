/**
 * Hirschberg and Sinclair (1980): candidates probe in both directions, twice as far in each phase.
 *
 * Assumes  a two-way ring; no faults.
 * Elects   the highest id.
 * Costs    O(n log n) messages, whichever nodes start.
 */
import type { Algorithm, Id, Node } from 'ringleader';

type State = { phase: number | null; replies: number; leader: Id | null };

/** Messages carry their direction, because on a ring of two, both neighbours are the same node. */
type Direction = 'next' | 'previous';

type Probe = { type: 'PROBE'; id: Id; phase: number; hops: number; direction: Direction };
type Reply = { type: 'REPLY'; id: Id; phase: number; direction: Direction };
type Message = Probe | Reply | { type: 'COORDINATOR'; id: Id };

type Self = Node<State, Message>;

function travel(node: Self, message: Probe | Reply) {
  node.send(node[message.direction], message);
}

function enter(node: Self, phase: number) {
  node.state.phase = phase;
  node.state.replies = 0;
  travel(node, { type: 'PROBE', id: node.id, phase, hops: 1, direction: 'next' });
  travel(node, { type: 'PROBE', id: node.id, phase, hops: 1, direction: 'previous' });
}

function onProbe(node: Self, probe: Probe) {
  const { id, phase, hops, direction } = probe;
  if (id === node.id) return announce(node, id);
  if (id < node.id) return;
  if (hops < 2 ** phase) return travel(node, { ...probe, hops: hops + 1 });
  travel(node, { type: 'REPLY', id, phase, direction: direction === 'next' ? 'previous' : 'next' });
}

function announce(node: Self, leader: Id) {
  if (node.state.leader !== null) return;
  node.state.leader = leader;
  node.decide(leader);
  node.send(node.next, { type: 'COORDINATOR', id: leader });
}

export default {
  name: 'hirschberg-sinclair',
  overlay: 'ring',
  elects: 'highest',
  init: () => ({ phase: null, replies: 0, leader: null }),
  onStart(node) {
    if (node.size === 1) node.decide(node.id);
    else if (node.state.phase === null) enter(node, 0);
  },
  onMessage(node, _from, message) {
    if (node.state.phase === null) enter(node, 0);
    if (message.type === 'PROBE') onProbe(node, message);
    else if (message.type === 'COORDINATOR') announce(node, message.id);
    else if (message.id !== node.id) travel(node, message);
    else if (++node.state.replies === 2) enter(node, message.phase + 1);
  },
} satisfies Algorithm<State, Message>;
