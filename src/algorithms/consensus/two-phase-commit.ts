/**
 * Two-phase commit (Gray 1978): every node sends its vote to the coordinator, the node with the
 * lowest id, which decides for all. The request to vote takes the place of the PREPARE message.
 * A node that has voted yes may not decide by itself, so it is blocked while the coordinator is down.
 *
 * Assumes  a complete graph; a node that stops comes back.
 * Solves   atomic-commit.
 * Costs    2(n - 1) messages if all vote yes at once and nothing fails.
 */
import type { Algorithm, Id, Node } from 'ringleader';

/** `yes` lists the nodes that have voted yes, as far as this node knows. */
type State = { yes: Id[] };
type Durable = { commit?: boolean };
type Message = { type: 'VOTE' | 'DECISION'; commit: boolean };
type Param = 'timeoutMs' | 'retryMs';
type Self = Node<State, Message, Param, Durable>;

const coordinatorOf = (node: Self) => node.participants[0] ?? node.id;

function decide(node: Self, commit: boolean) {
  if (node.durable.commit !== undefined) return;
  node.durable.commit = commit;
  node.clearTimer('retry');
  node.clearTimer('timeout');
  node.output({ type: 'decide', commit });
  if (node.id === coordinatorOf(node)) node.broadcast({ type: 'DECISION', commit });
}

/** Phase 1, on a participant. It repeats a yes until it learns the decision. */
function vote(node: Self, commit: boolean) {
  node.send(coordinatorOf(node), { type: 'VOTE', commit });
  if (commit) node.setTimer('retry', node.params.retryMs);
  else decide(node, false);
}

/** Phase 2, on the coordinator. */
function count(node: Self, voter: Id, commit: boolean) {
  const { yes } = node.state;
  if (!commit) return decide(node, false);
  if (yes.length === 0) node.setTimer('timeout', node.params.timeoutMs);
  if (!yes.includes(voter)) yes.push(voter);
  if (yes.length === node.size) decide(node, true);
}

export default {
  name: 'two-phase-commit',
  problem: 'atomic-commit',
  overlay: 'complete',
  tolerates: ['restart', 'partition', 'loss', 'duplication', 'reordering'],
  params: { timeoutMs: 500, retryMs: 100 },
  shows: ['yes', 'durable.commit'],
  init: () => ({ yes: [] }),
  onStart: (node) => node.decide(coordinatorOf(node)),
  onRequest(node, { commit }) {
    if (node.durable.commit !== undefined) return;
    if (node.id === coordinatorOf(node)) count(node, node.id, commit);
    else vote(node, commit);
  },
  onMessage(node, from, { type, commit }) {
    const decided = node.durable.commit;
    if (type === 'DECISION') decide(node, commit);
    else if (decided === undefined) count(node, from, commit);
    // The voter may have missed the decision.
    else if (commit) node.send(from, { type: 'DECISION', commit: decided });
  },
  onTimer(node, name) {
    if (name === 'timeout') decide(node, false);
    else vote(node, true);
  },
} satisfies Algorithm<State, Message, Param, Durable>;
