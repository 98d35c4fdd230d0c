/**
 * Paxos (Lamport 1998, "Paxos Made Simple" 2001), for one value. Every node is a proposer, an acceptor
 * and a learner. A value is chosen when a majority has accepted it in one ballot. Any two majorities
 * share a node, so each later ballot hears of that value and proposes it again.
 *
 * Assumes  a complete graph; a majority is up and can talk, in the end.
 * Solves   consensus.
 * Costs    5(n - 1) messages if one node proposes, and at most that for each further ballot.
 */
import type { Algorithm, Id, Node, Value } from 'ringleader';

type Proposal = { ballot: number; value: Value };
type State = {
  phase: 'idle' | 'preparing' | 'proposing';
  /** This node's ballot, and the value that it will propose. */
  ballot: number;
  value: Value;
  /** The highest ballot in which a node that promised had accepted a value. */
  adopted: number;
  /** Who has answered in this phase. */
  answered: Id[];
};
type Durable = { promised?: number; accepted?: Proposal; decided?: Value };
type Message =
  | { type: 'PREPARE' | 'ACCEPTED'; ballot: number }
  | { type: 'PROMISE'; ballot: number; accepted: Proposal | null }
  | { type: 'ACCEPT'; ballot: number; value: Value }
  | { type: 'DECIDED'; value: Value };
type Self = Node<State, Message, 'retryMs', Durable>;

function sendToAll(node: Self, message: Message) {
  for (const id of node.participants) node.send(id, message);
}

/** Counts an answer, and says whether it completes a majority. */
function completesMajority(node: Self, from: Id) {
  const { answered } = node.state;
  if (!answered.includes(from)) answered.push(from);
  return answered.length > node.size / 2;
}

/** Phase 1a. Each node has its own ballot numbers, and never uses one twice. */
function prepare(node: Self) {
  const round = Math.floor((node.durable.promised ?? 0) / node.size) + 1;
  const ballot = round * node.size + node.participants.indexOf(node.id);
  node.durable.promised = ballot;
  node.state = { ...node.state, phase: 'preparing', ballot, adopted: 0, answered: [] };
  sendToAll(node, { type: 'PREPARE', ballot });
  // The wait is random, so that two proposers do not interrupt each other for ever.
  node.setTimer('retry', node.params.retryMs * (1 + node.size * node.random()));
}

/** Phase 2a. */
function onPromise(node: Self, from: Id, accepted: Proposal | null) {
  const { state } = node;
  if (accepted && accepted.ballot > state.adopted) {
    state.adopted = accepted.ballot;
    state.value = accepted.value;
  }
  if (!completesMajority(node, from)) return;
  state.phase = 'proposing';
  state.answered = [];
  sendToAll(node, { type: 'ACCEPT', ballot: state.ballot, value: state.value });
}

function learn(node: Self, value: Value) {
  node.durable.decided = value;
  node.state.phase = 'idle';
  node.clearTimer('retry');
  node.output({ type: 'decide', value });
}

export default {
  name: 'paxos',
  problem: 'consensus',
  overlay: 'complete',
  tolerates: ['crash', 'restart', 'partition', 'loss', 'duplication', 'reordering'],
  params: { retryMs: 100 },
  shows: ['phase', 'ballot', 'durable.promised', 'durable.accepted'],
  init: () => ({ phase: 'idle', ballot: 0, value: null, adopted: 0, answered: [] }),
  onRequest(node, { value }) {
    if (node.durable.decided !== undefined) return;
    node.state.value = value;
    prepare(node);
  },
  onTimer: prepare,
  onMessage(node, from, message) {
    const { state, durable } = node;
    if (durable.decided !== undefined) {
      if (message.type === 'PREPARE') node.send(from, { type: 'DECIDED', value: durable.decided });
      return;
    }
    if (message.type === 'DECIDED') return learn(node, message.value);

    const { ballot } = message;
    if (message.type === 'PROMISE') {
      if (ballot === state.ballot && state.phase === 'preparing')
        onPromise(node, from, message.accepted);
    } else if (message.type === 'ACCEPTED') {
      if (ballot !== state.ballot || !completesMajority(node, from)) return;
      node.broadcast({ type: 'DECIDED', value: state.value });
      learn(node, state.value);
    } else if (ballot >= (durable.promised ?? 0)) {
      // Phases 1b and 2b: an acceptor ignores every ballot below the one that it has promised.
      durable.promised = ballot;
      if (message.type === 'ACCEPT') {
        durable.accepted = { ballot, value: message.value };
        node.send(from, { type: 'ACCEPTED', ballot });
      } else {
        node.send(from, { type: 'PROMISE', ballot, accepted: durable.accepted ?? null });
      }
    }
  },
} satisfies Algorithm<State, Message, 'retryMs', Durable>;
