// Mistakes that students make outside elections, each as a small change to a right algorithm.
import { patched } from './sources';

const mistakesIn = (algorithm, ...rows) =>
  rows.map(([name, property, ...changes]) => ({
    algorithm,
    name,
    property,
    source: patched(algorithm, ...changes),
  }));

const claims = (fault) => ['tolerates: [', `tolerates: ['${fault}', `];

// prettier-ignore
export const COURSE_MISTAKES = [
  ...mistakesIn('echo',
    ['leaves out its own value', 'validity', ['sum: node.value', 'sum: 0']],
    ['counts a value on every link', 'validity', ['wave, sum: 0', 'wave, sum: node.value']],
    ['has one name for all waves', 'validity', ['`${node.id}.${++node.state.begun}`', "'wave'"]],
    ['waits for its parent too', 'liveness', ['awaited: others.length', 'awaited: node.neighbours.length']]),
  ...mistakesIn('ricart-agrawala',
    ['always replies', 'exclusion', ["state.mode !== 'idle' && goesFirst", 'false']],
    ['does not break a tie', 'exclusion', ['node.id < from', 'false']],
    ['lets both sides of a tie wait', 'liveness', ['node.id < from', 'true']],
    ['does not advance its clock', 'exclusion', ['state.clock = Math.max(state.clock, time);', '']],
    ['keeps its list of deferred nodes', 'validity', ['state.deferred = [];', '']]),
  ...mistakesIn('token-ring',
    ['keeps a copy of the token', 'exclusion', ["node.state = { mode: 'idle', hasToken: false };", "node.state.mode = 'idle';"], ["if (node.state.mode === 'idle') return node.setTimer('hold', node.params.holdMs);", "if (node.state.mode !== 'waiting') return node.setTimer('hold', 10);"]],
    ['claims to survive the loss of the token', 'liveness', claims('loss')]),
  ...mistakesIn('reliable-broadcast',
    ['does not pass values on', 'delivery', ['if (id !== from)', 'if (from === null)'], ["overlay: 'any'", "overlay: 'complete'"]],
    ['does not deliver its own', 'delivery', ["  node.output(", '  if (from !== null) node.output(']],
    ['remembers only the latest value', 'integrity', ['.includes(value)', '.at(-1) === value']],
    ['claims to survive loss', 'delivery', claims('loss')]),
  ...mistakesIn('fifo',
    ['delivers what overtakes', 'order', ['if (number >= state.next[from]) early[number] = value;', 'if (number >= state.next[from]) early[(state.next[from] = number)] = value;']],
    ['drops what comes early', 'delivery', ['number >= state.next[from]', 'number === state.next[from]']],
    ['releases only one waiting value', 'delivery', ['while (', 'if (']],
    ['does not count what it has delivered', 'integrity', ['delete early[state.next[from]++];', 'break;']]),
  ...mistakesIn('causal-broadcast',
    ['delivers at once', 'order', ['count <= (state.clock[at] ?? 0)', 'true']],
    ["looks only at the sender's count", 'order', ['({ after }: Message)', '({ after, sender }: Message)'], ['count <= (', 'node.participants[at] !== sender || count <= (']],
    ['wants equal clocks', 'delivery', ['count <= (', 'count === (']],
    ['releases only one waiting value', 'delivery', ['    deliver(node, ready);', 'deliver(node, ready); break;']]),
  ...mistakesIn('sequencer',
    ['delivers in the order of arrival', 'order', ['state.waiting[number] = value', 'state.waiting[state.delivered + 1] = value']],
    ['lets every node number its own', 'order', ['if (node.id === sequencerOf(node)) order', 'if (true) order'], ['state.waiting[number]', 'state.waiting[state.delivered + 1]']],
    ['releases only one waiting value', 'delivery', ['while (', 'if (']],
    ['claims to survive duplicates', 'integrity', claims('duplication')]),
  ...mistakesIn('chandy-lamport',
    ['ignores money on its way', 'consistency', ['amount: state.channels[from] ?? 0', 'amount: 0']],
    ['records at every marker', 'consistency', ['if (state.recorded === null) record', 'record']],
    ['claims to need no FIFO links', 'consistency', claims('reordering')],
    ['does not pass the marker on', 'liveness', ["  node.broadcast({ type: 'MARKER' });", ''], ['return record(node);', "return record(node), node.broadcast({ type: 'MARKER' });"]]),
  ...mistakesIn('two-phase-commit',
    ['commits on a majority', 'validity', ['yes.length === node.size', 'yes.length > node.size / 2']],
    ['counts a vote twice', 'validity', ['if (!yes.includes(voter)) yes', 'yes']],
    ['lets a participant give up', 'agreement', ['else vote(node, true);', 'else decide(node, false);']],
    ['forgets its decision', 'agreement', ['init: () => ({ yes: [] })', 'init: (node) => ((node.durable = {}), { yes: [] })']],
    ['times out before a vote can arrive', 'validity', ['timeoutMs: 500', 'timeoutMs: 5']],
    ['claims to survive a crash', 'liveness', claims('crash')]),
  ...mistakesIn('paxos',
    ['proposes its own value regardless', 'agreement', ['state.value = accepted.value;', '']],
    ['takes half for a majority', 'agreement', ['> node.size / 2', '>= node.size / 2']],
    ['accepts despite its promise', 'agreement', ['ballot >= (durable.promised ?? 0)', "message.type === 'ACCEPT' || ballot >= (durable.promised ?? 0)"]],
    ['forgets what it has accepted', 'agreement', ['  onTimer:', '  onStart(node) { delete node.durable.accepted; },\n  onTimer:']],
    ['never tries again', 'liveness', ['onTimer: prepare,', '']]),
  ...mistakesIn('raft-election',
    ['votes twice in a term', 'uniqueness', ['else if (durable.votedFor === null)', 'else']],
    ['forgets its vote', 'uniqueness', ['onStart: awaitLeader', 'onStart: (node) => ((node.durable.votedFor = null), awaitLeader(node))']],
    ['takes half for a majority', 'uniqueness', ['<= node.size / 2', '< node.size / 2']],
    ['waits a fixed time', 'liveness', [' * (1 + node.random())', '']],
    ['sends heartbeats too seldom', 'liveness', ['heartbeatMs: 50', 'heartbeatMs: 400']]),
  ...mistakesIn('raft',
    ['reads from its own copy', 'linearizability', ['  onRequest(node, request) {', "  onRequest(node, request) {\n if (request.type === 'get') return node.output({ type: 'result', id: request.id, value: execute(node.state.machine, request) });"]],
    ['applies a repeated request again', 'linearizability', ['if (serial <= (machine.sessions[client]?.serial ?? 0)) continue;', '']],
    ['commits without a majority', 'linearizability', ['held[Math.floor(node.size / 2)]', 'held[0]']],
    ['answers a cas with the old value', 'linearizability', ['return old === request.from;', 'return old;']]),
];

const onBoot = (code) => ['onStart: awaitLeader', `onStart(node) { ${code}; awaitLeader(node); }`];

/** These take a long search, so only `npm run soak` tries them. */
export const isDeep = ({ algorithm, name }) =>
  /^(raft (reads|applies|commits)|raft-election votes|(paxos|raft-election) forgets)/.test(
    `${algorithm} ${name}`,
  );

/** The checker does not find this one, even at effort 10. The manual says so. */
export const KNOWN_MISS = 'believes an answer of an earlier term';

/** These need long searches. A mistake that breaks safety may show first as an error or as silence. */
// prettier-ignore
export const RAFT_MISTAKES = [
  ...COURSE_MISTAKES.filter(({ algorithm }) => algorithm === 'raft').slice(0, 3),
  ...mistakesIn('raft', ...[
    ['lets a leader read from its own copy', ['  onRequest(node, request) {', "  onRequest(node, request) {\n if (request.type === 'get' && node.state.role === 'leader' && node.state.machine.term === node.durable.term) return node.output({ type: 'result', id: request.id, value: execute(node.state.machine, request) });"]],
    ['votes for any log', [' || !isUpToDate', '']],
    ['compares logs by length alone', ['theirTerm > term || (theirTerm === term && theirIndex >= index)', 'theirIndex >= index']],
    ['compares logs by term alone', ['theirTerm > term || (theirTerm === term && theirIndex >= index)', 'theirTerm >= term']],
    ['votes twice in a term', ['durable.votedFor !== null || ', '']],
    ['forgets its vote in a restart', onBoot('node.durable.votedFor = null')],
    ['forgets its log in a restart', onBoot('node.durable.log = []')],
    ['forgets its term in a restart', onBoot('node.durable.term = 0')],
    ['takes half for a majority', ['<= node.size / 2', '< node.size / 2']],
    ['counts a vote twice', ['if (!state.votes.includes(voter)) state', 'state']],
    ['counts a vote of an earlier term', ['if (message.term < term) return;', "if (message.term < term && message.type !== 'VOTE') return;"]],
    ['follows a leader of an earlier term', ['if (message.term < term) return;', "if (message.term < term && message.type !== 'APPEND') return;"]],
    ['believes an answer of an earlier term', ['if (message.term < term) return;', "if (message.term < term && message.type !== 'APPENDED') return;"]],
    ['does not compare the previous term', ['termAt(node, prevIndex) !== prevTerm', 'prevIndex > lastIndex(node)']],
    ['shortens its log at every message', ['  const matched = prevIndex + entries.length;', '  const matched = prevIndex + entries.length;\n  log.splice(Math.max(matched, node.state.machine.index) - snapshot.index);']],
    ['keeps an entry that conflicts', ['termAt(node, index) === entry.term', 'index <= lastIndex(node)']],
    ['keeps matchIndex from an earlier term', ['state.matchIndex[id] = 0;', 'state.matchIndex[id] ??= 0;']],
    ['commits entries of earlier terms by counting', ['if (termAt(node, onMajority) === node.durable.term) commitUpTo', 'commitUpTo'], ['appendEntry(node, null);', 'replicateToAll(node);']],
    ['leaves the sessions out of a snapshot', ['durable.snapshot = copy(machine);', 'durable.snapshot = { ...copy(machine), sessions: {} };']],
  ].map(([name, ...changes]) => [name, undefined, ...changes])),
];
