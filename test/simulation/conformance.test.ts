// An algorithm must do the same under every scheduler, and on whole nodes.
import { group, range } from 'd3-array';
import { afterEach, describe, expect, it, vi } from 'vitest';
import { Random } from '../../src/base/random';
import { TransitionCache } from '../../src/checker/transition-cache';
import { playOut } from '../../src/model/playout';
import { StateSpace } from '../../src/model/state-space';
import { openSandbox } from '../../src/platform/sandbox/sandbox';
import { Process } from '../../src/runtime/process';
import { withStep } from '../../src/runtime/program';
import { scriptSchema } from '../../src/runtime/script';
import { readScenario } from '../../src/scenario/scenario';
import { newRecorder } from '../../src/simulator/outcome';
import { replay } from '../../src/simulator/replay';
import { simulate } from '../../src/simulator/simulation';
import { TraceRecorder } from '../../src/trace/recorder';
import { SEED } from '../support/fuzz';
import { END_MS, randomCase } from '../support/random-script';
import { checkScript, simulateScript } from '../support/tasks';
import { VirtualLab } from '../support/virtual-lab';

afterEach(() => vi.restoreAllMocks());

const COMPARED = ['receive', 'timer', 'send', 'log', 'mark', 'decide'];

/** Each node's steps up to the first failure, without times, and that failure. */
async function observe(run) {
  const events = [];
  let failure = null;
  const { add } = TraceRecorder.prototype;
  const { fail } = Process.prototype;
  vi.spyOn(TraceRecorder.prototype, 'add').mockImplementation(function (event) {
    const { ref, ...timeless } = event;
    // Each life begins with the same state, and a real node may begin more than once as it joins.
    const isChange =
      event.kind === 'state' &&
      events.at(-1)?.node === event.node &&
      events.at(-1).kind !== 'state';
    if (!failure && (COMPARED.includes(event.kind) || isChange)) events.push(timeless);
    add.call(this, event);
  });
  vi.spyOn(Process.prototype, 'fail').mockImplementation(function (error) {
    failure ??= `node ${this.id}: ${error.message}`;
    fail.call(this, error);
  });
  await run();
  vi.restoreAllMocks();
  return { steps: Object.fromEntries(group(events, ({ node }) => node)), failure };
}

/** Takes random due moves, and each fault while the token rests at that fault's time. */
function playRandomly(program, { events, ...file }, seed) {
  const recorder = newRecorder(() => 0);
  const space = new StateSpace(readScenario(file, [program]), { recorder });
  const [random, faults] = [new Random(seed), [...events]];
  const next = (state) => {
    const due = space.rules.due(state);
    const dueAt = Math.min(
      ...state.processes.flatMap(({ timers }) => timers.map((one) => one.dueAt)),
    );
    if (state.inFlight > 0 || !(faults[0]?.at < dueAt))
      return due.length > 0 ? random.pick(due) : undefined;
    const { at, ...fault } = faults.shift();
    return fault;
  };
  return playOut(space, { next }).chosen;
}

async function runOnWholeNodes(program, { nodes, edges, events }, seed) {
  const lab = VirtualLab.of(nodes.length, { manual: true }, seed);
  lab.sandboxes.set(program.source, program);
  lab.node(1).load(scriptSchema.parse({ ...program }));
  if (edges) await lab.do(1, { type: 'configure', overlay: 'custom', edges });
  await lab.do(1, { type: 'configure', algorithm: program.name, manual: false }, 0);
  const begunAt = lab.clock.now();
  for (const { at, crash, restart, partition, heal } of [...events, { at: END_MS }]) {
    lab.run(begunAt + at - lab.clock.now());
    if (crash) lab.kill(crash);
    if (restart) lab.start(restart, { manual: true });
    if (partition ?? heal) lab.partition(...(partition ?? []));
  }
}

it.each(range(36).map((at) => 36 * (SEED % 1000) + at))(
  'random script and faults %i give the same steps, states, facts and failure everywhere',
  async (seed) => {
    const { source, file } = randomCase(seed);
    const program = await openSandbox(source);
    const timed = await observe(() => simulate(readScenario(file, [program]), { trace: true }));
    expect(Object.values(timed.steps).flat().length).toBeGreaterThan(15);
    expect(await observe(() => runOnWholeNodes(program, file, seed)), 'whole nodes').toEqual(timed);

    // An algorithm that starts afresh after a fault is given none by the other schedulers.
    if (!program.dynamic && file.events.length > 0) return;
    let schedule;
    const random = await observe(() => (schedule = playRandomly(program, file, seed)));
    expect(random, 'a random run').toEqual(timed);

    const cache = new TransitionCache((request) => program.stepAfresh(request));
    const cached = withStep(program, (request) => cache.step(request));
    playRandomly(cached, file, seed + 1);
    expect(await observe(() => playRandomly(cached, file, seed)), "the search's steps").toEqual(
      timed,
    );

    const scheduled = readScenario({ ...file, events: [], schedule }, [program]);
    expect(await observe(() => replay(scheduled)), 'a replay').toEqual(timed);
  },
);

const logsOf = ({ trace }) =>
  trace.events.filter(({ kind }) => kind === 'log').map(({ text }) => text);

const script = (fields) => `export default {
  name: 'mine', overlay: 'ring', init: () => ({}), onMessage() {}, ${fields}
};`;

it('the allowance stops a script in the checker and in a replay, as in a timed run', async () => {
  const source = script(`onStart(node) {
    for (let i = 0; i < 900; i++) node.setTimer('t', 5);
    node.decide(node.id);
  }`);
  const file = { nodes: 1, initiators: [1] };
  const { stopped } = (await simulateScript(source, file)).outcome;
  expect(stopped).toContain('passed the limit of 220 messages and timers');
  expect((await simulateScript(source, { ...file, schedule: [] })).outcome.stopped).toBe(stopped);
  const report = await checkScript(source);
  expect(report).toMatchObject({ verdict: 'failed', property: 'fault' });
  expect(report.message).toContain(stopped);
});

it('every node of a component learns its size, and a restart raises boot by one', async () => {
  const source = script(`overlay: 'any', dynamic: true, starts: 'all',
    onStart: (node) => node.setTimer('t', 1000),
    onTimer: (node) => node.log(node.id, node.size, node.boot)`);
  const line = { nodes: 4, edges: [[1, 2], [2, 3], [3, 4]] }; // prettier-ignore
  for (const [faults, logs] of [
    [[{ crash: 4 }], ['1 3 1', '2 3 1', '3 3 1']],
    [
      [{ crash: 4 }, { restart: 4 }],
      ['1 4 1', '2 4 1', '3 4 1', '4 4 2'],
    ],
  ]) {
    const events = faults.map((fault, at) => ({ at: 200 * (at + 1), ...fault }));
    expect(logsOf(await simulateScript(source, { ...line, events }, true))).toEqual(logs);
    expect(logsOf(await simulateScript(source, { ...line, schedule: faults }, true))).toEqual(logs);
  }
});

describe('state that JSON would change', () => {
  const run = (change, question) =>
    simulateScript(
      script(`onStart(node) { const s = node.state; ${change}; node.setTimer('t', 1); },
        onTimer(node) { const s = node.state; node.log(${question}); }`),
      { nodes: 1 },
      true,
    );

  it.each([
    ['s.a = []; s.a[3] = 1', '!(1 in s.a) && s.a.length === 4'],
    ['s.a = new Array(3)', 's.a[0] === undefined && s.a.length === 3'],
    ['s.a = [undefined]', '0 in s.a && s.a[0] === undefined'],
    ['s.a = []; s.a[-1] = 5', 's.a[-1] === 5'],
    ['s.a = undefined', "'a' in s"],
    ['s.a = -0', 'Object.is(s.a, -0)'],
    ['s.a = s.b = { n: 1 }', 's.a === s.b'],
    ['s.a = Object.create(null)', "!('toString' in s.a)"],
    [`s.a = JSON.parse('{"__proto__": 1}'); s.b = undefined`, "Object.hasOwn(s.a, '__proto__')"],
  ])('is kept exactly: %s', async (change, question) => {
    expect(logsOf(await run(change, question))).toEqual(['true']);
  });

  it.each([
    ['s.a = { get b() { return 1; } }', 'state.a.b is a getter'],
    ["s[Symbol('key')] = 1", 'state.Symbol(key) is a hidden field'],
    ["Object.defineProperty(s, 'a', { value: 1 })", 'state.a is a hidden field'],
    ['s.a = new (class Log extends Array {})()', 'state.a is a Log'],
  ])('or is refused with its field named: %s', async (change, cause) => {
    expect((await run(change, '0')).outcome.stopped).toContain(cause);
  });
});

it('a script may catch the error of a refused call, and go on', async () => {
  const source = script(`onStart(node) {
    for (const to of [98, 99]) try { node.send(to, { type: 'A' }); } catch (e) { node.log(e.message); }
  }`);
  expect(logsOf(await simulateScript(source, { nodes: 1 }, true))).toEqual([
    'sent A to 98, which is not a neighbour',
    'sent A to 99, which is not a neighbour',
  ]);
});
