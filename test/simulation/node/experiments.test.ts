import { describe, expect, it } from 'vitest';
import { openSandbox } from '../../../src/platform/sandbox/sandbox';
import { scriptSchema } from '../../../src/runtime/script';
import { traceSchema } from '../../../src/trace/trace';
import { patched } from '../../support/sources';
import { perform } from '../../support/tasks';
import { upTo, VirtualLab } from '../../support/virtual-lab';

const NO_EXCLUSION = patched('ricart-agrawala', ["state.mode !== 'idle' && goesFirst", 'false']);

const NO_REPLICATION = `export default {
  name: 'mine', problem: 'kv', overlay: 'complete', tolerates: ['restart'], init: () => ({}), onMessage() {},
  onRequest(node, { type, id, key, value }) {
    if (type === 'put') node.durable[key] = value;
    node.output({ type: 'result', id, value: type === 'get' ? (node.durable[key] ?? null) : null });
  },
}`;

/** Like `lab.do`, for a command that waits for other nodes several times. */
async function ask(lab, pc, command) {
  let isSettled = false;
  const result = lab.node(pc).execute(command);
  result.then(
    () => (isSettled = true),
    () => (isSettled = true),
  );
  for (let turns = 0; !isSettled && turns < 10_000; turns++) {
    lab.run(2);
    await new Promise(setImmediate);
  }
  return result;
}

async function load(lab, pc, source) {
  const program = await openSandbox(source);
  lab.sandboxes.set(source, program);
  lab.node(pc).load(scriptSchema.parse(program));
  lab.run(1000);
}

async function run(lab, pc, algorithm, more = {}) {
  await ask(lab, pc, { type: 'run', algorithm, ...more });
  lab.run(1000);
}

const request = (lab, pc, words, ms) => lab.do(pc, { type: 'request', request: words }, ms);
const control = (lab, pc, changes) => lab.do(pc, { type: 'control', ...changes });
const outputs = (lab, pc) => lab.events(pc, 'output').map(({ output }) => output);
const traceOf = async (lab, pc, part = 'all') =>
  traceSchema.parse(await ask(lab, pc, { type: 'experiment-trace', part }));

/** The verdict is the same from the history alone, and from a trace that has messages too. */
async function verdict(lab, pc = 1) {
  const fromHistory = await perform('verify', { trace: await traceOf(lab, pc, 'history') });
  const fromAll = await perform('verify', { trace: await traceOf(lab, pc) });
  expect([fromAll.verdict, fromAll.property]).toEqual([fromHistory.verdict, fromHistory.property]);
  return fromHistory;
}

async function labRunning(algorithm, size = 3, seed = 1) {
  const lab = VirtualLab.of(size, {}, seed);
  if (algorithm.includes('export')) await load(lab, 1, algorithm);
  await run(lab, 1, algorithm.includes('export') ? 'mine' : algorithm);
  return lab;
}

describe('an experiment', () => {
  it("runs beside the lab's election, which it does not touch", async () => {
    const lab = VirtualLab.of(4);
    lab.forgetEvents();
    await run(lab, 2, 'raft', { on: [1, 2, 3] });
    const asked = await request(lab, 3, 'put x 1');
    await request(lab, 1, '{"type": "get", "key": "x"}');
    await lab.do(2, { type: 'stop' });

    for (const pc of [1, 2, 3]) {
      expect(lab.events(pc, 'run')).toMatchObject([
        { algorithm: 'raft', problem: 'kv', participants: [1, 2, 3] },
      ]);
      expect(lab.events(pc, 'stopped')).toHaveLength(1);
    }
    expect(asked).toEqual({ type: 'put', key: 'x', value: 1, id: '3.1.1' });
    expect(outputs(lab, 3)).toEqual([{ type: 'result', id: '3.1.1', value: null }]);
    expect(outputs(lab, 1)).toMatchObject([{ value: 1 }]);
    expect(lab.pcs.get(4).events).toEqual([]);
    expect(lab.all().flatMap((pc) => lab.events(pc, 'leader'))).toEqual([]);
    expect(await verdict(lab)).toMatchObject({
      verdict: 'passed',
      message: expect.stringContaining('2 requests and 2 outputs'),
    });
  });

  it.each([
    ...['echo', 'ricart-agrawala', 'token-ring', 'reliable-broadcast', 'causal-broadcast'],
    ...['sequencer', 'chandy-lamport', 'two-phase-commit', 'paxos', 'raft'],
  ])("of %s passes on the problem's own requests, and opens in the simulator", async (name) => {
    const lab = await labRunning(name, 4);
    await control(lab, 2, { auto: true });
    lab.run(12_000);
    expect(lab.all().flatMap((pc) => lab.events(pc, 'error'))).toEqual([]);
    for (const pc of lab.all()) expect(outputs(lab, pc), `node ${pc}`).not.toEqual([]);
    expect(await verdict(lab)).toEqual({
      verdict: 'passed',
      property: null,
      message: expect.any(String),
    });

    const { scenario } = await traceOf(lab, 3);
    const { outcome } = await perform('simulate', { file: scenario, trace: false });
    expect(outcome.violation).toBeUndefined();
    expect(outcome.outputs.length).toBeGreaterThan(0);
  });

  it.each(['chang-roberts', 'tree', 'bully', 'ghs', 'raft-election'])(
    'of %s elects',
    async (name) => {
      const lab = await labRunning(name, 5);
      lab.run(5000);
      const { events, scenario } = await traceOf(lab, 2);
      const decisions = new Map(
        events.filter(({ kind }) => kind === 'decide').map((one) => [one.node, one.leader]),
      );
      expect([decisions.size, new Set(decisions.values()).size]).toEqual([5, 1]);
      expect((await verdict(lab)).verdict).toBe('passed');
      expect(
        (await perform('simulate', { file: scenario, trace: false })).outcome.violation,
      ).toBeUndefined();
    },
  );

  it('keeps `durable` when every participant is killed, and never repeats an id', async () => {
    const lab = await labRunning('raft');
    await request(lab, 2, 'put x kept');
    for (const pc of upTo(3)) lab.kill(pc);
    for (const pc of upTo(3)) lab.start(pc);
    lab.run(5000);
    expect(lab.events(3, 'run')).toHaveLength(1);
    expect((await request(lab, 2, 'get x')).id).toBe('2.2.2');
    expect(outputs(lab, 2)).toMatchObject([{ value: 'kept' }]);
    expect((await verdict(lab)).verdict).toBe('passed');
  });

  it('sends and outputs nothing of a step whose `durable` the disk refuses', async () => {
    const lab = await labRunning('raft');
    lab.stores.get(2).full = true;
    await request(lab, 2, 'put x 1');
    await request(lab, 1, 'get x', 3000);
    expect(lab.events(2, 'error')).toMatchObject([
      { message: 'node 2 could not use its disk: it is full' },
    ]);
    expect([outputs(lab, 2), outputs(lab, 1)]).toMatchObject([[], [{ value: null }]]);
    expect((await verdict(lab)).verdict).toBe('inconclusive');
  });

  it('repeats a proposal after a restart, until the node has decided', async () => {
    const lab = await labRunning('paxos');
    await control(lab, 1, { apart: [3] });
    await request(lab, 3, 'propose tea');
    lab.kill(3);
    lab.start(3);
    lab.run(3000);
    await control(lab, 1, { apart: [] });
    lab.run(3000);
    expect(lab.events(3, 'requested')).toMatchObject([
      { request: { type: 'propose', value: 'tea' } },
    ]);
    expect(outputs(lab, 1)).toEqual([{ type: 'decide', value: 'tea' }]);
    expect((await verdict(lab)).verdict).toBe('passed');
  });

  it('is paused and stepped by itself', async () => {
    const lab = await labRunning('ricart-agrawala', 2);
    await control(lab, 2, { paused: true });
    await request(lab, 1, 'acquire');
    await lab.do(1, { type: 'elect', algorithm: 'chang-roberts' });
    expect([lab.leaders(), outputs(lab, 1)]).toEqual([[2, 2], []]);
    await control(lab, 2, { step: true });
    await control(lab, 2, { step: true });
    expect(outputs(lab, 1)).toEqual([{ type: 'enter' }]);
  });

  it('refuses a request that the problem does not allow, and says why', async () => {
    const lab = await labRunning('ricart-agrawala');
    await expect(request(lab, 1, 'release')).rejects.toThrow(
      'node 1 may not get the request release now',
    );
    await expect(request(lab, 1, 'aquire')).rejects.toThrow(/unknown request "aquire".*acquire/);
    await expect(request(lab, 1, 'acquire now')).rejects.toThrow('usage: request acquire');
    await expect(request(lab, 1, '{"type": ')).rejects.toThrow(/line 1/);
    await expect(request(lab, 1, 'acquire "a b')).rejects.toThrow('a quote is not closed');
    expect(lab.events(1, 'requested')).toEqual([]);
  });

  it("of raft hears of its leader's pulled cable before its own time-out", async () => {
    for (const seed of upTo(8)) {
      const lab = await labRunning('raft', 5, seed);
      const { leader } = (await ask(lab, 1, { type: 'count-messages' })).experiment;
      const other = leader === 1 ? 2 : 1;
      lab.partition([leader]);
      // A heartbeat is due every 50 ms, and a check takes about 35 ms.
      expect(lab.until(() => lab.events(other, 'left').length > 0)).toBeLessThan(110);
      await request(lab, other, 'put x 1', 0);
      expect(lab.until(() => outputs(lab, other).length > 0)).toBeLessThan(50);
    }
  });

  it('keeps both changes when two nodes change two controls at once', async () => {
    const lab = await labRunning('raft');
    void lab.node(1).execute({ type: 'control', crash: 3 });
    await control(lab, 2, { loss: 0.1 });
    for (const pc of lab.all())
      expect(lab.events(pc, 'controls').at(-1)).toMatchObject({ off: [3], loss: 0.1 });
  });

  it('counts the messages of the whole run', async () => {
    const lab = await labRunning('ricart-agrawala', 4);
    await request(lab, 3, 'acquire');
    await lab.do(1, { type: 'elect', algorithm: 'chang-roberts' });
    expect(await ask(lab, 2, { type: 'count-messages' })).toMatchObject({
      messages: lab.sent(),
      uncounted: [],
      experiment: { messages: 6, uncounted: [] },
    });
  });
});

describe('injected faults', () => {
  const NUMBERS = `export default {
    name: 'mine', problem: 'reliable-broadcast', overlay: 'complete', init: () => ({}),
    onRequest(node) { for (let value = 0; value < 200; value++) node.send(2, { type: 'N', value }); },
    onMessage(node, from, { value }) { node.output({ type: 'got', value }); },
  }`;
  const SENT = [...Array(200).keys()];

  async function arrivals(faults) {
    const lab = await labRunning(NUMBERS, 2);
    await control(lab, 1, faults);
    const began = lab.clock.now();
    await request(lab, 1, 'broadcast go', 3000);
    const got = lab.events(2, 'output');
    return { values: got.map(({ output }) => output.value), firstMs: got[0].at - began };
  }

  it('lose about their share', async () => {
    const { values } = await arrivals({ loss: 0.3 });
    expect(values.length).toBeGreaterThan(110);
    expect(values.length).toBeLessThan(170);
    expect(values).toEqual(SENT.filter((value) => values.includes(value)));
  });

  it('repeat messages in their place', async () => {
    expect((await arrivals({ duplication: 1 })).values).toEqual(
      SENT.flatMap((value) => [value, value]),
    );
  });

  it('reorder, and lose nothing', async () => {
    const { values } = await arrivals({ reordering: 0.3 });
    expect(values).not.toEqual(SENT);
    expect(values.toSorted((a, b) => a - b)).toEqual(SENT);
  });

  it('delay, and keep the order', async () => {
    const { values, firstMs } = await arrivals({ delayMs: 600 });
    expect(values).toEqual(SENT);
    expect(firstMs).toBeGreaterThanOrEqual(300);
  });
});

describe('the verdict', () => {
  it('names two nodes in the critical section', async () => {
    const lab = await labRunning(NO_EXCLUSION, 4);
    await request(lab, 2, 'acquire');
    expect((await verdict(lab)).verdict).toBe('passed');
    await request(lab, 4, 'acquire');
    expect(await verdict(lab, 3)).toEqual({
      verdict: 'failed',
      property: 'exclusion',
      message: 'nodes 2 and 4 were both in the critical section',
    });
  });

  it('claims no overlap that did not happen, although a clock is an hour ahead and fast', async () => {
    const lab = VirtualLab.of(2);
    lab.start(3, { clock: { aheadMs: 3_600_000, drift: 0.0001 } });
    lab.run(3000);
    await load(
      lab,
      1,
      `export default { name: 'mine', problem: 'mutex', overlay: 'complete', init: () => ({}),
      onMessage() {}, onRequest(node, { type }) { if (type === 'acquire') node.output({ type: 'enter' }); } }`,
    );
    await run(lab, 3, 'mine');
    for (const pc of [1, 3, 2, 3, 1, 3]) {
      await request(lab, pc, 'acquire', 20_000);
      await request(lab, pc, 'release', 5);
    }
    expect((await verdict(lab)).verdict).toBe('passed');
  });

  it('is inconclusive where only the clocks would show a violation', async () => {
    const lab = await labRunning(NO_EXCLUSION, 2);
    await request(lab, 1, 'acquire');
    await request(lab, 2, 'acquire');
    await request(lab, 1, 'release');
    const trace = await traceOf(lab, 1, 'history');
    expect((await perform('verify', { trace })).verdict).toBe('failed');
    const events = trace.events.map((event) =>
      event.node === 2 ? { ...event, slack: 2000 } : event,
    );
    expect(await perform('verify', { trace: { ...trace, events } })).toMatchObject({
      verdict: 'inconclusive',
      message: expect.stringContaining('the clocks are not exact enough'),
    });
  });

  it('tells a fault that was never claimed from a mistake', async () => {
    const lab = await labRunning('sequencer');
    await control(lab, 1, { duplication: 1 });
    await request(lab, 2, 'broadcast hello');
    expect(await verdict(lab)).toMatchObject({
      verdict: 'inconclusive',
      beyondClaims: ['duplication'],
      message: expect.stringMatching(
        /delivered "hello" twice; but the run had duplication, which sequencer does not claim/,
      ),
    });
  });

  it('still fails a mistake that came before such a fault', async () => {
    const lab = await labRunning(NO_EXCLUSION);
    await request(lab, 1, 'acquire');
    await request(lab, 2, 'acquire');
    await control(lab, 1, { apart: [3] });
    expect((await verdict(lab)).verdict).toBe('failed');
  });

  it('tells a pulled cable from a restart, and lacks a record meanwhile', async () => {
    const lab = await labRunning('ricart-agrawala');
    lab.partition([3]);
    lab.run(3000);
    expect(await verdict(lab)).toMatchObject({
      verdict: 'inconclusive',
      message: 'no record could be fetched from node 3',
    });
    lab.partition();
    lab.run(3000);
    expect(await verdict(lab)).toMatchObject({ verdict: 'passed', beyondClaims: ['partition'] });

    await run(lab, 1, 'ricart-agrawala');
    lab.kill(3);
    lab.run(3000);
    lab.start(3);
    lab.run(3000);
    expect(await verdict(lab)).toMatchObject({
      verdict: 'passed',
      beyondClaims: ['crash', 'restart'],
    });
  });

  it('stays failed when all participants are killed at once', async () => {
    const lab = await labRunning(NO_EXCLUSION, 2);
    await request(lab, 1, 'acquire');
    await request(lab, 2, 'acquire', 1500);
    for (const pc of [1, 2]) lab.kill(pc);
    for (const pc of [1, 2]) lab.start(pc);
    lab.run(3000);
    expect((await verdict(lab)).verdict).toBe('failed');
  });

  it('sees a stale read by a node that restarted alone, and was killed at its answer', async () => {
    const lab = await labRunning(NO_REPLICATION, 2);
    lab.kill(2);
    lab.run(6000);
    await request(lab, 1, 'put x 1');
    lab.kill(1);
    lab.start(2);
    lab.run(2000);
    lab.node(2).events.on(({ event }) => event === 'output' && lab.host(2).kill());
    await request(lab, 2, 'get x');
    expect(outputs(lab, 2)).toMatchObject([{ value: null }]);
    lab.kill(2);
    for (const pc of [1, 2]) lab.start(pc);
    lab.run(3000);
    // The two clocks were not compared meanwhile, so it cannot be sure. But it must not pass.
    expect((await verdict(lab)).message).toContain('no order explains');
  });

  it('is inconclusive after a PC has lost its disk', async () => {
    const lab = await labRunning('raft');
    await request(lab, 3, 'put x 1');
    lab.kill(3);
    lab.stores.delete(3);
    lab.start(3);
    lab.run(5000);
    expect((await request(lab, 3, 'get x')).id).toBe('3.2.1');
    expect(await verdict(lab)).toMatchObject({
      verdict: 'inconclusive',
      message: expect.stringContaining('node 3 started again without its data folder'),
    });
  });

  it("fails a script that throws, which leaves the lab's settings alone", async () => {
    const lab = await labRunning(patched('echo', ['sum: node.value', 'sum: nothing']));
    await request(lab, 2, 'collect');
    expect(lab.events(2, 'error')[0].message).toMatch(/mine failed on node 2: line \d+/);
    await control(lab, 1, { apart: [3] });
    expect(await verdict(lab)).toMatchObject({ verdict: 'failed', property: 'fault' });
    expect(lab.status(2).algorithm).toBe('tree');
  });

  it.each(upTo(4))(
    'passes Raft through random cables, kills and faults (seed %i)',
    async (seed) => {
      const lab = await labRunning('raft', 5, seed);
      await control(lab, 1, { auto: true, loss: 0.05, duplication: 0.05, reordering: 0.05 });
      for (let round = 0; round < 12; round++) {
        const victims = lab.random.shuffle(upTo(5)).slice(0, lab.random.pick([1, 2, 5]));
        const kills = victims.length === 5 || lab.random.chance(0.5);
        if (kills) for (const pc of victims) lab.kill(pc);
        else lab.partition(victims);
        lab.run(lab.random.integer(10, 3000));
        if (kills) for (const pc of victims) lab.start(pc);
        else lab.partition();
        lab.run(lab.random.integer(10, 4000));
      }
      lab.run(12_000);
      const { verdict: word, message } = await verdict(lab);
      expect(word, message).toBe('passed');
      expect(Number(/(\d+) outputs/.exec(message)[1])).toBeGreaterThan(100);
    },
  );
});

describe('groups', () => {
  async function lockedClass() {
    const lab = VirtualLab.of(7);
    await lab.do(7, { type: 'lock', on: true });
    for (const [name, pcs] of Object.entries({ red: [1, 2, 3], blue: [4, 5] }))
      for (const pc of pcs) await lab.do(pc, { type: 'group', name }, 100);
    return lab;
  }

  it('are dealt by size, and every node is told', async () => {
    const lab = VirtualLab.of(7);
    await lab.do(1, { type: 'deal', size: 3 });
    for (const pc of lab.all())
      expect(lab.events(pc, 'groups')).toMatchObject([
        { groups: { red: [1, 2, 3, 4], blue: [5, 6, 7] } },
      ]);
    await lab.do(4, { type: 'group', name: null });
    expect(lab.events(7, 'groups').at(-1).groups).toEqual({ red: [1, 2, 3], blue: [5, 6, 7] });
  });

  it('run side by side under the lock, each with its own faults', async () => {
    const lab = await lockedClass();
    await run(lab, 1, 'raft');
    await run(lab, 4, 'ricart-agrawala');
    await control(lab, 2, { loss: 1 });
    await request(lab, 5, 'acquire');
    await request(lab, 1, 'get x');
    expect(lab.events(5, 'run')).toMatchObject([{ participants: [4, 5] }]);
    expect([outputs(lab, 5), outputs(lab, 1)]).toEqual([[{ type: 'enter' }], []]);
  });

  it("cannot disturb another's experiment, but the instructor can", async () => {
    const lab = await lockedClass();
    await run(lab, 1, 'raft');
    const [{ name: experiment }] = lab.node(4).snapshot().experiments;
    const refusal = 'raft is running on nodes 1, 2 and 3; only they can change or stop it';
    await expect(lab.do(4, { type: 'stop', experiment })).rejects.toThrow(refusal);
    await expect(control(lab, 4, { experiment, loss: 1 })).rejects.toThrow(refusal);
    await expect(run(lab, 4, 'echo', { on: [1, 4] })).rejects.toThrow(
      "node 1 is not in this PC's group",
    );
    await expect(run(lab, 6, 'echo')).rejects.toThrow(
      'has locked the lab, and this PC is in no group',
    );
    await expect(lab.do(4, { type: 'deal', size: 2 })).rejects.toThrow('has locked the lab');
    await lab.do(6, { type: 'group', name: 'red' });
    await expect(run(lab, 6, 'echo')).rejects.toThrow(refusal);
    expect(lab.events(2, 'stopped')).toEqual([]);
    await lab.do(7, { type: 'stop', experiment });
    expect(lab.events(2, 'stopped')).toHaveLength(1);
  });

  it('leave one experiment running when two nodes start one at the same moment', async () => {
    const lab = VirtualLab.of(3);
    await Promise.all([run(lab, 1, 'raft'), run(lab, 3, 'echo')]);
    const running = lab.all().map((pc) => {
      const { experiments, ownExperiment } = lab.node(pc).snapshot();
      return [
        experiments.filter(({ isRunning }) => isRunning).map(({ name }) => name),
        ownExperiment,
      ];
    });
    const name = running[0][1];
    expect(running).toEqual(lab.all().map(() => [[name], name]));
  });
});

describe('scripts of one name', () => {
  const saying = (
    word,
  ) => `export default { name: 'mine', overlay: 'complete', init: () => ({}), onMessage() {},
    onStart(node) { node.output({ type: '${word}' }); node.decide(1); }, starts: 'all' }`;

  it("coexist: `run` prefers the asker's own, and `elect` takes the latest", async () => {
    const lab = VirtualLab.of(3);
    await load(lab, 1, saying('first'));
    await load(lab, 2, saying('second'));
    for (const pc of [1, 2, 3]) await run(lab, pc, 'mine');
    expect(outputs(lab, 3).map(({ type }) => type)).toEqual(['first', 'second', 'second']);
    expect(await lab.do(1, { type: 'source', name: 'mine' })).toBe(saying('second'));
    await lab.do(1, { type: 'withdraw', name: 'mine' });
    expect(lab.node(3).snapshot()).toMatchObject({
      scripts: [],
      authored: [{ name: 'mine', author: 1 }],
    });
  });

  it("serve only their group's experiments under the lock", async () => {
    const lab = VirtualLab.of(4);
    await lab.do(4, { type: 'lock', on: true });
    await expect(load(lab, 1, saying('red'))).rejects.toThrow('has locked the lab');
    for (const [pc, name] of [
      [1, 'red'],
      [2, 'red'],
      [3, 'blue'],
    ])
      await lab.do(pc, { type: 'group', name });
    await load(lab, 1, saying('red'));
    await run(lab, 2, 'mine');
    expect(outputs(lab, 1)).toEqual([{ type: 'red' }]);
    await expect(run(lab, 3, 'mine')).rejects.toThrow('unknown algorithm');
    await expect(run(lab, 3, 'mine', { author: 1 })).rejects.toThrow(
      'may run no script mine from node 1',
    );
    await expect(lab.do(4, { type: 'elect', algorithm: 'mine' })).rejects.toThrow(
      'unknown algorithm',
    );
    await lab.do(1, { type: 'withdraw', name: 'mine' });
    expect(lab.node(2).snapshot().authored).toEqual([]);
  });

  it('do not run on a node that refuses them', async () => {
    const lab = VirtualLab.of(3);
    await lab.do(3, { type: 'accept-scripts', on: false });
    await load(lab, 1, saying('hello'));
    await expect(run(lab, 1, 'mine', { on: [1, 3] })).rejects.toThrow(
      "node 3 refuses others' scripts",
    );
    await run(lab, 1, 'mine');
    expect(lab.events(1, 'run')).toMatchObject([{ participants: [1, 2] }]);
  });
});

it("the instructor keeps students' added nodes out of the lab's election, but not of experiments", async () => {
  const lab = VirtualLab.of(2);
  lab.start(3, { addedBy: 1 });
  lab.start(9, { addedBy: 2 });
  lab.run(3000);
  await lab.do(1, { type: 'configure', onlyAddedBy: 1 }, 3000);
  expect(lab.leaders()).toEqual([3, 3, 3, 3]);
  await lab.do(2, { type: 'group', name: 'red' });
  await run(lab, 2, 'echo');
  expect(lab.events(9, 'run')).toMatchObject([{ participants: [2, 9] }]);
});
