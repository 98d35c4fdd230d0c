// Random scripts that have only one possible run, so that every scheduler must give the same one:
// a single token wanders about, and rests in a timer while faults happen.
import { Random } from '../../src/base/random';

export const REST_MS = 30_000;

/** Whether a run goes on or starts afresh at each of these times, its token is resting then. */
const FAULT_TIMES_MS = [10_000, 50_000, 100_000, 140_000];
export const END_MS = 215_000;

const CHANGES = [
  'state.seen[hop] = true',
  'state.gap = undefined',
  'state.zero = -0',
  'state.alias = state.list; state.list.push(hop)',
  'state.alias?.push(-hop)',
  'state.list.tag = hop',
  'node.mark(up[0] ?? node.id)',
  "node.setTimer('spare', 1); node.clearTimer('spare')",
  'node.decide(1)',
];
const MOVES = ['send', 'send', 'direct', 'self', 'reply', 'rest', 'rest'];
const MISTAKES = [
  "for (let i = 0; i < 1900; i++) node.setTimer('spare', 1)",
  "for (let i = 0; i < 2001; i++) node.log('x')",
  "node.send(99, { type: 'LOST' })",
  "node.decide('me')",
  'state.known = new Set()',
  "node.send(node.id, { type: 'BIG', load: 'x'.repeat(200000) })",
];

function sourceOf({ overlay, dynamic }, plan) {
  return `const PLAN = [
${plan.map(([change, move, pick]) => `[(node, state, hop, up) => { ${change}; }, '${move}', ${pick}],`).join('\n')}
];
function act(node, hop, mayReply) {
  const { state } = node;
  const up = node.neighbours.filter((id) => node.isUp(id)).sort();
  node.log(node.size, node.boot, node.late, up, up.map((id) => node.weight(id)));
  node.log(Object.keys(state.seen), 'gap' in state, 1 / state.zero, state.list, state.list.tag);
  if (hop >= PLAN.length) return;
  const [change, move, pick] = PLAN[hop];
  change(node, state, hop, up);
  const [to, token] = [up[pick % up.length] ?? node.id, { type: 'TOKEN', hop: hop + 1 }];
  if (move === 'reply' && mayReply) return token;
  if (move === 'rest') node.setTimer(String(hop + 1), ${REST_MS});
  else if (move === 'direct') node.sendDirect(1, token);
  else node.send(move === 'self' ? node.id : to, token);
}
export default {
  name: 'random', overlay: '${overlay}', dynamic: ${dynamic}, starts: 'all',
  init: () => ({ seen: [], list: [] }),
  onStart(node) { if (node.id === 1) node.setTimer('0', ${REST_MS}); },
  onMessage: (node, from, { hop }) => act(node, hop, true),
  onReply: (node, from, { hop }) => act(node, hop),
  onTimer: (node, name) => act(node, Number(name)),
};`;
}

/** Node 1, which holds the token at first, never crashes. */
function faultsOf(random, ids, dynamic) {
  let undo = null;
  return FAULT_TIMES_MS.slice(0, random.integer(0, 4)).map((at) => {
    const victim = random.pick(ids.slice(1));
    const pairs = [[{ crash: victim }, { restart: victim }]];
    if (dynamic)
      pairs.push([{ partition: [[victim], ids.filter((id) => id !== victim)] }, { heal: true }]);
    const [fault, next = null] = undo ? [undo] : random.pick(pairs);
    undo = next;
    return { at, ...fault };
  });
}

export function randomCase(seed) {
  const random = new Random(seed);
  const traits = random.pick([
    { overlay: 'ring', dynamic: false },
    { overlay: 'complete', dynamic: true },
    { overlay: 'any', dynamic: true },
  ]);
  const nodes = Array.from({ length: random.integer(3, 5) }, (_, at) => at + 1);
  const plan = [];
  // The last rest must end before the run does.
  for (let rests = 0; plan.length < 25;) {
    const move = random.pick(MOVES);
    if (move !== 'rest' || ++rests <= (traits.dynamic ? 4 : 1))
      plan.push([random.pick(CHANGES), move, random.integer(0, 9)]);
  }
  if (seed % 3 === 0) random.pick(plan.slice(5))[0] = MISTAKES[(seed / 3) % MISTAKES.length];
  const line = nodes.slice(1).map((id) => [id - 1, id, random.integer(1, 9)]);
  return {
    source: sourceOf(traits, plan),
    file: {
      algorithm: 'random',
      nodes,
      ...(traits.overlay === 'any' && { edges: line }),
      events: faultsOf(random, nodes, traits.dynamic),
    },
  };
}
