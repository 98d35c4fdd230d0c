/**
 * CEL, centrality-based eventual leader (Favier et al. 2021): nodes gossip their whole map of the
 * network and elect its centre. A node forwards a change with probability `rho`.
 *
 * Assumes  any graph; links may appear and disappear.
 * Elects   the most central node of each connected component; in a tie, the highest id.
 * Costs    depends on the schedule. With `rho` below 1 a run may end with a wrong leader.
 */
import { mostCentral, type Algorithm, type Id, type Node } from 'ringleader';

/** A node's neighbours and the node itself. It is never modified, so maps can share it. */
type Entry = { clock: number; set: Id[] };
type Known = Record<Id, Entry>;
type State = { leader: Id | null; known: Known };
type Message = { type: 'Knowledge'; known: Known };
type Self = Node<State, Message, 'rho'>;

/** With more links than this, a node that starts announces them together, not one by one. */
const MANY_LINKS = 12;

function entry(node: Self, id: Id): Entry {
  return node.state.known[id] ?? { clock: 0, set: [id] };
}

function same(a: Id[], b: Id[]) {
  return a.length === b.length && a.every((id) => b.includes(id));
}

function edit(node: Self, owner: Id, other: Id, linked: boolean) {
  const { clock, set } = entry(node, owner);
  const rest = set.filter((id) => id !== other);
  node.state.known[owner] = { clock: clock + 1, set: linked ? [...rest, other] : rest };
}

function elect(node: Self) {
  // A link counts only if both ends list it.
  const confirmed = (id: Id) =>
    entry(node, id).set.filter((other) => entry(node, other).set.includes(id));
  const leader = mostCentral(confirmed, node.id);
  if (leader !== node.state.leader) node.decide(leader);
  node.state.leader = leader;
}

function gossip(node: Self) {
  node.broadcast({ type: 'Knowledge', known: { ...node.state.known } });
}

function changeLinks(node: Self, ids: Id[], up: boolean) {
  for (const id of ids) {
    edit(node, node.id, id, up);
    edit(node, id, node.id, up);
  }
  elect(node);
  gossip(node);
}

/** Merges a received map into this node's map. Returns true if anything changed. */
function merge(node: Self, map: Known) {
  const { known } = node.state;
  let changed = false;
  for (const key in map) {
    const id = Number(key);
    const [mine, theirs] = [known[id], map[id]];
    if (!theirs || theirs === mine || (mine && theirs.clock < mine.clock)) continue;
    if (mine?.clock === theirs.clock) {
      const added = theirs.set.filter((other) => !mine.set.includes(other));
      if (added.length === 0) continue;
      known[id] = { clock: mine.clock, set: [...mine.set, ...added] };
    } else {
      known[id] = theirs;
    }
    changed = true;
  }
  return changed;
}

export default {
  name: 'cel',
  overlay: 'any',
  elects: 'central',
  dynamic: true,
  starts: 'all',
  params: { rho: 1 },
  init: (node) => ({ leader: null, known: { [node.id]: { clock: 0, set: [node.id] } } }),
  onStart(node) {
    const ids = node.neighbours.filter((id) => node.isUp(id));
    if (ids.length > MANY_LINKS) changeLinks(node, ids, true);
    else for (const id of ids) changeLinks(node, [id], true);
    elect(node);
  },
  onNeighbour: (node, id, up) => changeLinks(node, [id], up),
  onMessage(node, _from, message) {
    if (!merge(node, message.known)) return;
    const mine = entry(node, node.id);
    const real = [node.id, ...node.neighbours.filter((id) => node.isUp(id))];
    // Other nodes also edit this node's entry. If it is wrong, correct it with a higher clock.
    const wronged = !same(mine.set, real);
    if (wronged) node.state.known[node.id] = { clock: mine.clock + 1, set: real };
    elect(node);
    if (wronged) return gossip(node);
    // A twin has a lower id and the same neighbours. It forwards the change instead of this node.
    const hasTwin = real.some((id) => id < node.id && same(entry(node, id).set, real));
    if (!hasTwin && node.random() < node.params.rho) gossip(node);
  },
} satisfies Algorithm<State, Message, 'rho'>;
