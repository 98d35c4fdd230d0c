/**
 * Raft's leader election (Ongaro and Ousterhout 2014, section 5.2). A node that hears no leader for
 * a random time begins a new term and asks for votes. Each node has one vote in a term, and a
 * majority wins. So in a partition, only the side with a majority can elect a leader.
 *
 * Assumes  a complete graph; a majority is up and can talk, in the end.
 * Solves   quorum-election.
 * Costs    2(n - 1) messages for each candidate, and then n - 1 for each heartbeat.
 */
import type { Algorithm, Id, Node } from 'ringleader';

type State = { role: 'follower' | 'candidate' | 'leader'; leader: Id | null; votes: Id[] };
type Durable = { term: number; votedFor: Id | null };
type Message = { type: 'REQUEST_VOTE' | 'VOTE' | 'HEARTBEAT'; term: number };
type Param = 'timeoutMs' | 'heartbeatMs';
type Self = Node<State, Message, Param, Durable>;

/** The wait is random, so that one node is usually the only candidate. */
function awaitLeader(node: Self) {
  node.setTimer('election', node.params.timeoutMs * (1 + node.random()));
}

function beginTerm(node: Self, term: number) {
  if (node.state.role === 'leader') awaitLeader(node);
  node.clearTimer('heartbeat');
  node.durable = { term, votedFor: null };
  node.state = { role: 'follower', leader: null, votes: [] };
}

function becomeCandidate(node: Self) {
  beginTerm(node, node.durable.term + 1);
  node.state.role = 'candidate';
  node.durable.votedFor = node.id;
  node.broadcast({ type: 'REQUEST_VOTE', term: node.durable.term });
  awaitLeader(node);
  countVote(node, node.id);
}

function countVote(node: Self, voter: Id) {
  const { state } = node;
  if (!state.votes.includes(voter)) state.votes.push(voter);
  if (state.votes.length <= node.size / 2) return;
  node.state = { ...state, role: 'leader', leader: node.id };
  node.clearTimer('election');
  node.output({ type: 'lead', term: node.durable.term });
  node.decide(node.id);
  sendHeartbeat(node);
}

function sendHeartbeat(node: Self) {
  node.broadcast({ type: 'HEARTBEAT', term: node.durable.term });
  node.setTimer('heartbeat', node.params.heartbeatMs);
}

export default {
  name: 'raft-election',
  problem: 'quorum-election',
  overlay: 'complete',
  tolerates: ['crash', 'restart', 'partition', 'loss', 'duplication', 'reordering'],
  params: { timeoutMs: 150, heartbeatMs: 50 },
  shows: ['role', 'durable.term', 'durable.votedFor'],
  init(node) {
    if (!('term' in node.durable)) node.durable = { term: 0, votedFor: null };
    return { role: 'follower', leader: null, votes: [] };
  },
  onStart: awaitLeader,
  onTimer: (node, name) => (name === 'election' ? becomeCandidate(node) : sendHeartbeat(node)),
  onMessage(node, from, { type, term }) {
    if (term > node.durable.term) beginTerm(node, term);
    const { state, durable } = node;
    if (term < durable.term) return;

    if (type === 'HEARTBEAT') {
      if (state.leader !== from) node.decide(from);
      node.state = { role: 'follower', leader: from, votes: [] };
      awaitLeader(node);
    } else if (type === 'VOTE') {
      if (state.role === 'candidate') countVote(node, from);
    } else if (durable.votedFor === null) {
      durable.votedFor = from;
      node.send(from, { type: 'VOTE', term });
      awaitLeader(node);
    }
  },
} satisfies Algorithm<State, Message, Param, Durable>;
