/**
 * Raft (Ongaro and Ousterhout 2014), as a key-value store. A leader puts every request in a log, and
 * copies the log to the others. An entry is committed once a majority has it. All nodes apply the
 * committed entries in order, so all hold the same data. The § numbers are the paper's.
 *
 * Assumes  a complete graph; a majority is up and can talk, in the end.
 * Solves   kv.
 * Costs    2(n - 1) messages for each request and each heartbeat; 3 more for a follower's request.
 */
import type { Algorithm, Id, KvRequest, Node, Value } from 'ringleader';

/** Each node is a client. It numbers its requests, and has one in progress at a time (§8). */
type Command = { client: Id; serial: number; request: KvRequest };
type Entry = { term: number; command: Command | null };

/** The data after the entry at `index`, with each client's latest request and its result. */
type Machine = {
  index: number;
  term: number;
  data: Record<string, Value>;
  sessions: Record<Id, { serial: number; result: Value }>;
};

/** The log holds the entries after the snapshot. */
type Durable = {
  term: number;
  votedFor: Id | null;
  log: Entry[];
  snapshot: Machine;
  serial: number;
};

type State = {
  role: 'follower' | 'candidate' | 'leader';
  leader: Id | null;
  votes: Id[];
  /** An entry is applied as soon as it is committed, so `machine.index` is the commit index. */
  machine: Machine;
  /** On a leader, by follower: the next entry to send, and the last one that it is known to have. */
  nextIndex: Record<Id, number>;
  matchIndex: Record<Id, number>;
  /** This node's own requests that have no result yet. */
  queue: Command[];
};

type Append = { prevIndex: number; prevTerm: number; entries: Entry[]; commit: number };
type Message = { term: number } & (
  | { type: 'REQUEST_VOTE'; lastIndex: number; lastTerm: number }
  | { type: 'VOTE' }
  | ({ type: 'APPEND' } & Append)
  | { type: 'SNAPSHOT'; snapshot: Machine }
  // After a success, `index` is the last entry that matches. Otherwise it is the last that may match.
  | { type: 'APPENDED'; success: boolean; index: number }
  | { type: 'SUBMIT'; command: Command }
);

type Param = 'timeoutMs' | 'heartbeatMs' | 'snapshotAfter';
type Self = Node<State, Message, Param, Durable>;

const MAX_ENTRIES_PER_MESSAGE = 16;

const copy = <T>(value: T) => JSON.parse(JSON.stringify(value)) as T;

// The log

const lastIndex = ({ durable }: Self) => durable.snapshot.index + durable.log.length;

function entryAt({ durable }: Self, index: number) {
  return durable.log[index - durable.snapshot.index - 1];
}

function termAt(node: Self, index: number) {
  const { snapshot } = node.durable;
  return index === snapshot.index ? snapshot.term : (entryAt(node, index)?.term ?? -1);
}

// Leader election (§5.2)

function awaitLeader(node: Self) {
  node.setTimer('election', node.params.timeoutMs * (1 + node.random()));
}

function beginTerm(node: Self, term: number) {
  if (node.state.role === 'leader') awaitLeader(node);
  node.clearTimer('heartbeat');
  Object.assign(node.durable, { term, votedFor: null });
  Object.assign(node.state, { role: 'follower', leader: null, votes: [] });
}

function becomeCandidate(node: Self) {
  beginTerm(node, node.durable.term + 1);
  node.state.role = 'candidate';
  node.durable.votedFor = node.id;
  const [{ term }, last] = [node.durable, lastIndex(node)];
  node.broadcast({ type: 'REQUEST_VOTE', term, lastIndex: last, lastTerm: termAt(node, last) });
  awaitLeader(node);
  countVote(node, node.id);
}

/** A node votes only for a log that is as up to date as its own, so a leader has every committed entry (§5.4.1). */
function considerVote(node: Self, candidate: Id, theirIndex: number, theirTerm: number) {
  const { durable } = node;
  const [index, term] = [lastIndex(node), termAt(node, lastIndex(node))];
  const isUpToDate = theirTerm > term || (theirTerm === term && theirIndex >= index);
  if (durable.votedFor !== null || !isUpToDate) return;
  durable.votedFor = candidate;
  node.send(candidate, { type: 'VOTE', term: durable.term });
  awaitLeader(node);
}

function countVote(node: Self, voter: Id) {
  const { state } = node;
  if (!state.votes.includes(voter)) state.votes.push(voter);
  if (state.votes.length <= node.size / 2) return;
  state.role = 'leader';
  for (const id of node.neighbours) {
    state.nextIndex[id] = lastIndex(node) + 1;
    state.matchIndex[id] = 0;
  }
  node.clearTimer('election');
  // An empty entry of its own term lets it commit the entries of earlier terms (§8).
  appendEntry(node, null);
  follow(node, node.id);
}

function follow(node: Self, leader: Id) {
  if (node.state.leader === leader) return;
  node.state.leader = leader;
  node.decide(leader);
  submit(node);
}

// Log replication, on the leader (§5.3)

function appendEntry(node: Self, command: Command | null) {
  node.durable.log.push({ term: node.durable.term, command });
  replicateToAll(node);
  advanceCommit(node);
}

function replicateToAll(node: Self) {
  for (const id of node.neighbours) replicate(node, id);
  node.setTimer('heartbeat', node.params.heartbeatMs);
}

/** It hopes that the entries arrive. If they do not, the follower refuses the next ones. */
function replicate(node: Self, to: Id) {
  const { state } = node;
  const { term, log, snapshot } = node.durable;
  const prevIndex = (state.nextIndex[to] ?? 1) - 1;
  const start = prevIndex - snapshot.index;
  if (start < 0) {
    state.nextIndex[to] = snapshot.index + 1;
    return node.send(to, { type: 'SNAPSHOT', term, snapshot });
  }
  const entries = log.slice(start, start + MAX_ENTRIES_PER_MESSAGE);
  const [prevTerm, commit] = [termAt(node, prevIndex), state.machine.index];
  state.nextIndex[to] = prevIndex + entries.length + 1;
  node.send(to, { type: 'APPEND', term, prevIndex, prevTerm, entries, commit });
}

function onAppended(node: Self, from: Id, success: boolean, index: number) {
  const { nextIndex, matchIndex } = node.state;
  const [next = 1, match = 0] = [nextIndex[from], matchIndex[from]];
  if (success) {
    matchIndex[from] = Math.max(match, index);
    advanceCommit(node);
    if ((nextIndex[from] ?? 1) <= lastIndex(node)) replicate(node, from);
  } else if (index >= match && index + 1 < next) {
    nextIndex[from] = index + 1;
    replicate(node, from);
  }
}

function advanceCommit(node: Self) {
  const held = [lastIndex(node), ...Object.values(node.state.matchIndex)].sort((a, b) => b - a);
  const onMajority = held[Math.floor(node.size / 2)] ?? 0;
  // A majority is not enough for an entry of an earlier term: it could still be replaced (§5.4.2).
  if (termAt(node, onMajority) === node.durable.term) commitUpTo(node, onMajority);
}

// Log replication, on a follower (§5.3). Both return the answer for the leader.

function onAppend(node: Self, { prevIndex, prevTerm, entries, commit }: Append) {
  const { log, snapshot } = node.durable;
  // What is in the snapshot is committed, so it matches.
  if (prevIndex > snapshot.index && termAt(node, prevIndex) !== prevTerm)
    return { success: false, index: Math.min(prevIndex - 1, lastIndex(node)) };
  for (const [at, entry] of entries.entries()) {
    const index = prevIndex + 1 + at;
    // The message may be old, so only an entry that conflicts may shorten the log.
    if (index <= snapshot.index || termAt(node, index) === entry.term) continue;
    log.splice(index - snapshot.index - 1, Infinity, entry);
  }
  const matched = prevIndex + entries.length;
  commitUpTo(node, Math.min(commit, matched));
  return { success: true, index: matched };
}

function onSnapshot(node: Self, snapshot: Machine) {
  if (snapshot.index > node.state.machine.index) {
    node.state.machine = copy(snapshot);
    compact(node);
    answer(node);
  }
  return { success: true, index: snapshot.index };
}

// The state machine

function commitUpTo(node: Self, index: number) {
  const { machine } = node.state;
  const clients = new Set<Id>();
  for (let entry; machine.index < index && (entry = entryAt(node, machine.index + 1));) {
    machine.index++;
    machine.term = entry.term;
    if (!entry.command) continue;
    const { client, serial, request } = entry.command;
    // A request that was sent again may be in the log twice, and must take effect once (§8).
    if (serial <= (machine.sessions[client]?.serial ?? 0)) continue;
    machine.sessions[client] = { serial, result: execute(machine, request) };
    clients.add(client);
  }
  if (machine.index - node.durable.snapshot.index >= node.params.snapshotAfter) compact(node);
  // A follower whose request is committed hears so at once, and not with the next heartbeat.
  if (node.state.role === 'leader')
    for (const id of clients) if (id !== node.id) replicate(node, id);
  answer(node);
}

function execute(machine: Machine, request: KvRequest): Value {
  const { key } = request;
  const old = Object.hasOwn(machine.data, key) ? (machine.data[key] ?? null) : null;
  const store = (value: Value) => (machine.data = { ...machine.data, [key]: value });
  if (request.type === 'get') return old;
  if (request.type === 'cas') {
    if (old === request.from) store(request.to);
    return old === request.from;
  }
  store(request.type === 'put' ? request.value : `${old ?? ''}${request.value}`);
  return null;
}

/** Replaces the applied entries by a snapshot, so that the log stays short (§7). */
function compact(node: Self) {
  const [{ durable }, { machine }] = [node, node.state];
  const matches = termAt(node, machine.index) === machine.term;
  durable.log = matches ? durable.log.slice(machine.index - durable.snapshot.index) : [];
  durable.snapshot = copy(machine);
}

// The client (§8). A read goes through the log too, because a leader may have been replaced.

function submit(node: Self) {
  const { leader, queue } = node.state;
  const [command] = queue;
  if (!command) return node.clearTimer('retry');
  if (leader !== null) node.send(leader, { type: 'SUBMIT', term: node.durable.term, command });
  node.setTimer('retry', node.params.timeoutMs);
}

function answer(node: Self) {
  const { queue, machine } = node.state;
  const [command, session] = [queue[0], machine.sessions[node.id]];
  if (!command || session?.serial !== command.serial) return;
  node.output({ type: 'result', id: command.request.id, value: session.result });
  queue.shift();
  submit(node);
}

export default {
  name: 'raft',
  problem: 'kv',
  overlay: 'complete',
  tolerates: ['crash', 'restart', 'partition', 'loss', 'duplication', 'reordering'],
  params: { timeoutMs: 150, heartbeatMs: 50, snapshotAfter: 8 },
  shows: ['role', 'durable.term', 'machine.index', 'durable.snapshot.index', 'durable.log'],
  init(node) {
    const snapshot = { index: 0, term: 0, data: {}, sessions: {} };
    if (!('term' in node.durable))
      node.durable = { term: 0, votedFor: null, log: [], snapshot, serial: 0 };
    const machine = copy(node.durable.snapshot);
    return {
      role: 'follower',
      leader: null,
      votes: [],
      machine,
      nextIndex: {},
      matchIndex: {},
      queue: [],
    };
  },
  onStart: awaitLeader,
  onRequest(node, request) {
    const waiting = node.state.queue.push({
      client: node.id,
      serial: ++node.durable.serial,
      request,
    });
    if (waiting === 1) submit(node);
  },
  onTimer(node, name) {
    if (name === 'election') becomeCandidate(node);
    else if (name === 'heartbeat') replicateToAll(node);
    else submit(node);
  },
  // A hint that the leader is down cuts the time-out short. The nodes take turns, to avoid a split vote.
  onNeighbour(node, id, up) {
    if (up || id !== node.state.leader) return;
    const turn = node.neighbours.filter((other) => other < node.id && node.isUp(other)).length;
    node.setTimer('election', (turn + 0.5) * node.params.heartbeatMs);
  },
  onMessage(node, from, message) {
    if (message.term > node.durable.term) beginTerm(node, message.term);
    const [{ state }, { term }] = [node, node.durable];
    if (message.term < term) return;

    if (message.type === 'REQUEST_VOTE') {
      considerVote(node, from, message.lastIndex, message.lastTerm);
    } else if (message.type === 'VOTE') {
      if (state.role === 'candidate') countVote(node, from);
    } else if (message.type === 'SUBMIT') {
      if (state.role === 'leader') appendEntry(node, message.command);
    } else if (message.type === 'APPENDED') {
      if (state.role === 'leader') onAppended(node, from, message.success, message.index);
    } else {
      state.role = 'follower';
      awaitLeader(node);
      follow(node, from);
      const outcome =
        message.type === 'APPEND' ? onAppend(node, message) : onSnapshot(node, message.snapshot);
      node.send(from, { type: 'APPENDED', term, ...outcome });
    }
  },
} satisfies Algorithm<State, Message, Param, Durable>;
