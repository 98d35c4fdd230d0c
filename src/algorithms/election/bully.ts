/**
 * The bully algorithm (Garcia-Molina 1982): a node asks all higher ids, and leads if none answers.
 * This version numbers the rounds, so that a late message cannot start or undo an election.
 *
 * Assumes  a complete graph whose ids all nodes know; an answer comes within `timeoutMs`.
 * Elects   the highest live id, again after each fault.
 * Costs    from n - 1 to n² - 1 messages.
 */
import type { Algorithm, Id, Node } from 'ringleader';

type State = { round: number; mode: 'idle' | 'asking' | 'waiting'; leader: Id | null };
type Message = { type: 'ELECTION' | 'OK' | 'COORDINATOR' | 'STALE'; round: number };
type Self = Node<State, Message, 'timeoutMs'>;

function begin(node: Self, round: number) {
  node.state = { round, mode: 'asking', leader: null };
  const higher = node.neighbours.filter((id) => id > node.id);
  if (higher.length === 0) return win(node);
  for (const id of higher) node.send(id, { type: 'ELECTION', round });
  node.setTimer('timeout', node.params.timeoutMs);
}

function follow(node: Self, leader: Id, round: number) {
  node.state = { round, mode: 'idle', leader };
  node.clearTimer('timeout');
  node.decide(leader);
}

function win(node: Self) {
  const { round } = node.state;
  follow(node, node.id, round);
  for (const id of node.neighbours) if (id < node.id) node.send(id, { type: 'COORDINATOR', round });
}

export default {
  name: 'bully',
  overlay: 'complete',
  elects: 'highest',
  dynamic: true,
  params: { timeoutMs: 100 },
  init: () => ({ round: 0, mode: 'idle', leader: null }),
  onStart(node) {
    if (node.state.mode === 'idle') begin(node, node.state.round + 1);
  },
  onMessage(node, from, { type, round }) {
    const { state } = node;
    if (round < state.round) {
      if (type === 'ELECTION' || type === 'COORDINATOR') {
        node.send(from, { type: 'STALE', round: state.round });
      }
    } else if (type === 'ELECTION') {
      // Answer even during an election. Otherwise the sender would make itself the leader.
      node.send(from, { type: 'OK', round });
      if (round > state.round) begin(node, round);
    } else if (type === 'OK') {
      if (state.mode !== 'asking') return;
      state.mode = 'waiting';
      node.setTimer('timeout', 2 * node.params.timeoutMs);
    } else if (type === 'COORDINATOR') {
      const better = state.leader === null || from > state.leader;
      if (round > state.round || better) follow(node, from, round);
    } else if (round > state.round) {
      begin(node, round);
    }
  },
  onTimer(node) {
    if (node.state.mode === 'asking') win(node);
    else begin(node, node.state.round + 1);
  },
  onNeighbour(node, id, up) {
    const { leader, round, mode } = node.state;
    // If there is no leader yet, the node that went down may have been the only initiator.
    const stranded = leader === null && mode === 'idle';
    if (!up && (id === leader || stranded)) begin(node, round + 1);
    // When a partition heals, this tells the other side who the leader is.
    if (up && leader === node.id && id < node.id) node.send(id, { type: 'COORDINATOR', round });
  },
} satisfies Algorithm<State, Message, 'timeoutMs'>;
