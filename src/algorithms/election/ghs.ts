/**
 * Gallager, Humblet and Spira (1983): fragments (subtrees) merge over their lightest outgoing links
 * until one spans the graph. Reports also carry the lowest id, which is then announced as leader.
 *
 * Assumes  any graph, with weights; no faults.
 * Elects   the lowest id, and marks the minimum spanning tree.
 * Costs    at most 2m + 5n log2 n + n - 2 messages on m links.
 */
import type { Algorithm, Id, Node } from 'ringleader';

/** A link's weight, lower id and higher id, so that no two links are equal. Null is infinity. */
type Key = [number, Id, Id] | null;

type Mode = 'find' | 'found';

type Message =
  | { type: 'Connect'; level: number }
  | { type: 'Initiate'; level: number; name: Key; mode: Mode }
  | { type: 'Test'; level: number; name: Key }
  | { type: 'Accept' | 'Reject' | 'ChangeRoot' }
  | { type: 'Report'; best: Key; lowest: Id }
  | { type: 'Leader'; id: Id };

type State = {
  mode: Mode | 'asleep';
  level: number;
  /** The key of the fragment's core: the link over which its two halves merged. */
  name: Key;
  /** Unclassified links, lightest first. A link that is not here or in `branches` is rejected. */
  basic: Id[];
  branches: Id[];
  parent: Id | null;
  testing: Id | null;
  /** The next hop towards the lightest outgoing link found so far. `best` is that link's key. */
  bestEdge: Id | null;
  best: Key;
  /** The number of children that have not reported yet. */
  pending: number;
  lowest: Id;
  deferred: [Id, Message][];
};

type Self = Node<State, Message>;

const LATER = 'later';

function key(node: Pick<Self, 'id' | 'weight'>, other: Id): Key {
  return [node.weight(other), Math.min(node.id, other), Math.max(node.id, other)];
}

function compare(a: Key, b: Key) {
  if (a === null || b === null) return Number(a === null) - Number(b === null);
  return a[0] - b[0] || a[1] - b[1] || a[2] - b[2];
}

function judge({ state }: Self, edge: Id) {
  state.basic = state.basic.filter((id) => id !== edge);
}

function branch(node: Self, edge: Id) {
  judge(node, edge);
  if (!node.state.branches.includes(edge)) node.state.branches.push(edge);
  node.mark(edge);
}

function children({ state }: Self) {
  return state.branches.filter((id) => id !== state.parent);
}

function wake(node: Self) {
  if (node.state.mode !== 'asleep') return;
  node.state.mode = 'found';
  const [lightest] = node.state.basic;
  if (lightest === undefined) return node.decide(node.id);
  branch(node, lightest);
  node.send(lightest, { type: 'Connect', level: 0 });
}

function test(node: Self) {
  const { state } = node;
  state.testing = state.basic[0] ?? null;
  if (state.testing === null) report(node);
  else node.send(state.testing, { type: 'Test', level: state.level, name: state.name });
}

function consider({ state }: Self, edge: Id, candidate: Key) {
  if (compare(candidate, state.best) >= 0) return;
  state.best = candidate;
  state.bestEdge = edge;
}

function report(node: Self) {
  const { pending, testing, parent, best, lowest } = node.state;
  if (pending > 0 || testing !== null || parent === null) return;
  node.state.mode = 'found';
  node.send(parent, { type: 'Report', best, lowest });
}

function changeRoot(node: Self) {
  const { bestEdge, branches, level } = node.state;
  if (bestEdge === null) return;
  if (branches.includes(bestEdge)) return node.send(bestEdge, { type: 'ChangeRoot' });
  node.send(bestEdge, { type: 'Connect', level });
  branch(node, bestEdge);
}

function finish(node: Self, leader: Id) {
  node.decide(leader);
  for (const child of children(node)) node.send(child, { type: 'Leader', id: leader });
}

/** Handles a message, or returns LATER if the message must wait. */
function attempt(node: Self, edge: Id, message: Message): typeof LATER | void {
  const { state } = node;
  const { level, name, mode } = state;
  switch (message.type) {
    case 'Connect':
      if (message.level < level && mode !== 'asleep') {
        // Absorb the fragment that has the lower level.
        branch(node, edge);
        if (mode === 'find') state.pending++;
        return node.send(edge, { type: 'Initiate', level, name, mode });
      }
      if (state.basic.includes(edge)) return LATER;
      // Both fragments chose this link. It becomes the core of a new fragment, one level higher.
      return node.send(edge, {
        type: 'Initiate',
        level: level + 1,
        name: key(node, edge),
        mode: 'find',
      });

    case 'Initiate':
      state.level = message.level;
      state.name = message.name;
      state.mode = message.mode;
      state.parent = edge;
      state.best = state.bestEdge = null;
      for (const child of children(node)) node.send(child, message);
      if (message.mode === 'found') return;
      state.pending += children(node).length;
      return test(node);

    case 'Test':
      if (message.level > level) return LATER;
      if (compare(message.name, name) !== 0) return node.send(edge, { type: 'Accept' });
      judge(node, edge);
      return edge === state.testing ? test(node) : node.send(edge, { type: 'Reject' });

    case 'Accept':
      state.testing = null;
      consider(node, edge, key(node, edge));
      return report(node);

    case 'Reject':
      judge(node, edge);
      return test(node);

    case 'Report':
      if (edge !== state.parent) {
        state.pending--;
        state.lowest = Math.min(state.lowest, message.lowest);
        consider(node, edge, message.best);
        return report(node);
      }
      // This report is from the other end of the core. The half with the lighter link connects.
      if (mode === 'find') return LATER;
      if (compare(message.best, state.best) > 0) return changeRoot(node);
      if (message.best === null) finish(node, Math.min(state.lowest, message.lowest));
      return;

    case 'ChangeRoot':
      return changeRoot(node);

    case 'Leader':
      return finish(node, message.id);
  }
}

export default {
  name: 'ghs',
  overlay: 'any',
  elects: 'lowest',
  init: (node) => ({
    mode: 'asleep',
    level: 0,
    name: null,
    basic: [...node.neighbours].sort((a, b) => compare(key(node, a), key(node, b))),
    branches: [],
    parent: null,
    testing: null,
    bestEdge: null,
    best: null,
    pending: 0,
    lowest: node.id,
    deferred: [],
  }),
  onStart: wake,
  onMessage(node, from, message) {
    wake(node);
    const { state } = node;
    if (attempt(node, from, message) === LATER) {
      state.deferred.push([from, message]);
      return;
    }
    // After each handled message, a deferred message may be ready.
    let before;
    do {
      before = state.deferred.length;
      state.deferred = state.deferred.filter(([edge, held]) => attempt(node, edge, held) === LATER);
    } while (state.deferred.length < before);
  },
} satisfies Algorithm<State, Message>;
