/**
 * Election in a tree: each subtree sends its highest id up, and the root sends the result down.
 *
 * Assumes  a rooted tree; no faults.
 * Elects   the highest id, which need not be the root.
 * Costs    4n - 5 + k messages with k initiators.
 */
import type { Algorithm, Id, Node } from 'ringleader';

type State = {
  awake: boolean;
  /** The highest id of each child's subtree. */
  candidates: Id[];
  /** On the leader: the nodes that have sent JoinTeam. They form a star around it. */
  team: Id[];
};

type Message =
  | { type: 'BeginElection' }
  | { type: 'ElectionCandidate'; id: Id }
  | { type: 'LeaderElected'; id: Id }
  | { type: 'JoinTeam' };

type Self = Node<State, Message>;

function wake(node: Self, wokenBy: Id | null) {
  if (node.state.awake) return;
  node.state.awake = true;
  for (const id of node.neighbours) if (id !== wokenBy) node.send(id, { type: 'BeginElection' });
  nominate(node);
}

function nominate(node: Self) {
  const { awake, candidates } = node.state;
  if (!awake || candidates.length < node.children.length) return;
  const best = Math.max(node.id, ...candidates);
  if (node.parent === null) announce(node, best);
  else node.send(node.parent, { type: 'ElectionCandidate', id: best });
}

function announce(node: Self, leader: Id) {
  node.decide(leader);
  for (const child of node.children) node.send(child, { type: 'LeaderElected', id: leader });
  if (leader !== node.id) node.sendDirect(leader, { type: 'JoinTeam' });
}

export default {
  name: 'tree',
  overlay: 'tree',
  elects: 'highest',
  init: () => ({ awake: false, candidates: [], team: [] }),
  onStart(node) {
    wake(node, null);
  },
  onMessage(node, from, message) {
    switch (message.type) {
      case 'BeginElection':
        return wake(node, from);
      case 'ElectionCandidate':
        node.state.candidates.push(message.id);
        return nominate(node);
      case 'LeaderElected':
        return announce(node, message.id);
      case 'JoinTeam':
        // JoinTeam is sent directly, so it often arrives before the winner knows that it has won.
        node.state.team.push(from);
    }
  },
} satisfies Algorithm<State, Message>;
