/**
 * Topology Aware (Favier et al. 2020): every node maps its component and names the centre.
 * A new neighbour gets the whole map; later changes spread as differences, every `deltaMs`.
 *
 * Assumes  any graph, whose links come and go.
 * Elects   the node closest to all others in each component; a tie goes to the highest id.
 * Costs    depends on the schedule.
 */
import { mostCentral, type Algorithm, type Id, type Node } from 'ringleader';

/** Never changed in place, so that maps and messages can share one. */
type Entry = { clock: number; neighbours: Id[] };
type Known = Record<Id, Entry>;
type Update = { source: Id; added: Id[]; removed: Id[]; oldClock: number; newClock: number };

type State = {
  leader: Id | null;
  known: Known;
  /** To be sent when the timer fires. */
  updates: Update[];
  /** Arrived before the update that they build on. */
  pending: Update[];
};

type Message =
  { type: 'Known'; known: Known } | { type: 'Updates'; updates: Update[] } | { type: 'Resync' };

type Self = Node<State, Message, 'deltaMs'>;

const UNKNOWN: Entry = { clock: 0, neighbours: [] };

function entry(node: Self, id: Id) {
  return node.state.known[id] ?? UNKNOWN;
}

function without(ids: Id[], others: Id[]) {
  return ids.filter((id) => !others.includes(id));
}

function wholeMap(node: Self): Message {
  return { type: 'Known', known: { ...node.state.known } };
}

function apply(node: Self, update: Update) {
  const { source, added, removed, newClock } = update;
  const kept = without(entry(node, source).neighbours, [...removed, ...added]);
  node.state.known[source] = { clock: newClock, neighbours: [...kept, ...added] };
  // The timer runs only while something is queued, so that a run can end.
  if (node.state.updates.push(update) === 1) node.setTimer('delta', node.params.deltaMs);
}

/** Replaces an entry, and queues the difference. */
function adopt(node: Self, source: Id, newer: Entry) {
  const old = entry(node, source);
  const added = without(newer.neighbours, old.neighbours);
  const removed = without(old.neighbours, newer.neighbours);
  apply(node, { source, added, removed, oldClock: old.clock, newClock: newer.clock });
}

function connect(node: Self, id: Id) {
  const { clock, neighbours } = entry(node, node.id);
  if (neighbours.includes(id)) return;
  node.state.known[node.id] = { clock: clock + 1, neighbours: [...neighbours, id] };
  node.broadcast(wholeMap(node));
}

/**
 * Applies every waiting update that fits. Returns true if one straddles what is known here:
 * it can never be applied, and only a whole map can bring this node up to it.
 */
function applyPending(node: Self) {
  const { state } = node;
  let straddles = false;
  let before;
  do {
    before = state.pending.length;
    state.pending = state.pending.filter((update) => {
      const { clock } = entry(node, update.source);
      if (update.source === node.id || update.newClock <= clock) return false;
      if (update.oldClock === clock) apply(node, update);
      if (update.oldClock < clock) straddles = true;
      return update.oldClock > clock;
    });
  } while (state.pending.length < before);
  return straddles;
}

function elect(node: Self) {
  // A link counts only if both ends list it.
  const confirmed = (id: Id) =>
    entry(node, id).neighbours.filter((other) => entry(node, other).neighbours.includes(id));
  const leader = mostCentral(confirmed, node.id);
  if (leader !== node.state.leader) node.decide(leader);
  node.state.leader = leader;
}

export default {
  name: 'topology-aware',
  overlay: 'any',
  elects: 'central',
  dynamic: true,
  starts: 'all',
  params: { deltaMs: 20 },
  init: (node) => ({
    leader: null,
    // Above any clock of an earlier life, or those who remember that life would ignore this one.
    known: { [node.id]: { clock: node.boot * 2 ** 32, neighbours: [] } },
    updates: [],
    pending: [],
  }),
  onStart(node) {
    for (const id of node.neighbours) if (node.isUp(id)) connect(node, id);
    elect(node);
  },
  onNeighbour(node, id, up) {
    const { clock, neighbours } = entry(node, node.id);
    if (up) connect(node, id);
    else adopt(node, node.id, { clock: clock + 1, neighbours: without(neighbours, [id]) });
    elect(node);
  },
  onTimer(node) {
    node.broadcast({ type: 'Updates', updates: node.state.updates });
    node.state.updates = [];
  },
  onMessage(node, from, message) {
    if (message.type === 'Resync') return node.send(from, wholeMap(node));
    const queued = node.state.updates.length;
    if (message.type === 'Updates') {
      node.state.pending.push(...message.updates);
    } else {
      for (const [key, theirs] of Object.entries(message.known)) {
        const id = Number(key);
        if (id !== node.id && theirs.clock > entry(node, id).clock) adopt(node, id, theirs);
      }
    }
    if (applyPending(node)) node.send(from, { type: 'Resync' });
    if (node.state.updates.length > queued) elect(node);
  },
} satisfies Algorithm<State, Message, 'deltaMs'>;
