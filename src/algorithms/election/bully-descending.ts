/**
 * A cheaper bully: a node asks one id at a time, from the highest down, until one answers.
 * A node that restarts waits `rebootMs`, then takes over if it has the highest id.
 *
 * Assumes  a complete graph whose ids all nodes know; an answer comes within `timeoutMs`.
 * Elects   the highest live id, again after each fault.
 * Costs    j(h + 2) + h + b messages, with h ids above the winner, b below it,
 *          and j initiators other than the winner.
 */
import type { Algorithm, Id, Node } from 'ringleader';

type State = {
  round: number;
  mode: 'idle' | 'asking' | 'waiting';
  /** The id that this node asked last. */
  asked: Id | null;
  leader: Id | null;
};
type Message = { type: 'ELECTION' | 'OK' | 'COORDINATOR' | 'STALE'; round: number };
type Param = 'timeoutMs' | 'rebootMs';
type Self = Node<State, Message, Param>;

function higher(node: Self) {
  return node.neighbours.filter((id) => id > node.id);
}

function begin(node: Self, round: number) {
  node.state = { round, mode: 'asking', asked: null, leader: null };
  askNext(node);
}

function askNext(node: Self) {
  const { round, asked } = node.state;
  const left = higher(node).filter((id) => asked === null || id < asked);
  if (left.length === 0) return win(node);
  node.state.asked = Math.max(...left);
  node.send(node.state.asked, { type: 'ELECTION', round });
  node.setTimer('timeout', node.params.timeoutMs);
}

function follow(node: Self, leader: Id, round: number) {
  node.state = { round, mode: 'idle', asked: null, leader };
  node.clearTimer('timeout');
  node.decide(leader);
}

function win(node: Self) {
  const { round } = node.state;
  follow(node, node.id, round);
  for (const id of node.neighbours) if (id < node.id) node.send(id, { type: 'COORDINATOR', round });
}

export default {
  name: 'bully-descending',
  overlay: 'complete',
  elects: 'highest',
  dynamic: true,
  params: { timeoutMs: 100, rebootMs: 3000 },
  init: () => ({ round: 0, mode: 'idle', asked: null, leader: null }),
  onStart(node) {
    if (node.state.mode !== 'idle') return;
    if (!node.late) begin(node, node.state.round + 1);
    // An election or announcement that arrives first replaces or clears this timer.
    else if (node.state.leader === null) node.setTimer('timeout', node.params.rebootMs);
  },
  onMessage(node, from, { type, round }) {
    const { state } = node;
    if (round < state.round) {
      if (type === 'ELECTION' || type === 'COORDINATOR') {
        node.send(from, { type: 'STALE', round: state.round });
      }
    } else if (type === 'ELECTION') {
      node.send(from, { type: 'OK', round });
      if (round > state.round) begin(node, round);
    } else if (type === 'OK') {
      if (state.mode !== 'asking') return;
      state.mode = 'waiting';
      // The node that answered now asks the dead nodes itself, and waits for each of them.
      node.setTimer('timeout', (higher(node).length + 1) * node.params.timeoutMs);
    } else if (type === 'COORDINATOR') {
      const better = state.leader === null || from > state.leader;
      if (round > state.round || better) follow(node, from, round);
    } else if (round > state.round) {
      begin(node, round);
    }
  },
  onTimer(node) {
    if (node.state.mode === 'asking') askNext(node);
    else begin(node, node.state.round + 1);
  },
  onNeighbour(node, id, up) {
    const { leader, round, mode } = node.state;
    // If there is no leader yet, the node that went down may have been the only initiator.
    const stranded = leader === null && mode === 'idle' && !node.late;
    if (!up && (id === leader || stranded)) begin(node, round + 1);
    if (up && leader === node.id && id < node.id) node.send(id, { type: 'COORDINATOR', round });
  },
} satisfies Algorithm<State, Message, Param>;
