// What the faults of a scenario, and the parts of the API for them, do to a run.
import { group, range } from 'd3-array';
import { describe, expect, it } from 'vitest';
import { openSandbox } from '../../src/platform/sandbox/sandbox';
import { readScenario } from '../../src/scenario/scenario';
import { replay } from '../../src/simulator/replay';
import { simulate } from '../../src/simulator/simulation';
import { checkScript, perform, simulateScript } from '../support/tasks';

const script = (fields) => `export default {
  name: 'mine', problem: 'mutex', overlay: 'complete', init: () => ({}), onMessage() {}, ${fields}
};`;

const run = (fields, file) => simulateScript(script(fields), { requests: 0, ...file }, true);
const eventsOf = ({ trace }, wanted) => trace.events.filter(({ kind }) => kind === wanted);
const logsOf = (result) => eventsOf(result, 'log').map(({ text }) => text);

describe('an unreliable network', () => {
  const SENDS_200 = `onStart(node) {
    if (node.id === 1) for (let n = 0; n < 200; n++) node.send(2, { type: 'A', n });
  }`;
  async function arrivals(network) {
    const result = await run(SENDS_200, { nodes: 2, network });
    return { result, numbers: eventsOf(result, 'receive').map(({ message }) => message.n) };
  }
  const sorted = (numbers) => numbers.toSorted((a, b) => a - b);

  it('loses its share, keeps the order of the rest, and records each loss', async () => {
    const { result, numbers } = await arrivals({ loss: 0.25 });
    expect(numbers.length).toBeGreaterThan(125);
    expect(numbers.length).toBeLessThan(175);
    expect(numbers).toEqual(sorted(numbers));
    expect(eventsOf(result, 'drop')).toHaveLength(200 - numbers.length);
  });

  it('repeats its share, in order', async () => {
    const { result, numbers } = await arrivals({ duplication: 0.25 });
    expect([...new Set(numbers)]).toEqual(range(200));
    expect(numbers).toEqual(sorted(numbers));
    expect(numbers.length).toBeGreaterThan(225);
    expect(eventsOf(result, 'duplicate')).toHaveLength(numbers.length - 200);
  });

  it('reorders without losing', async () => {
    const { numbers } = await arrivals({ reordering: 0.25 });
    expect(numbers).not.toEqual(range(200));
    expect(sorted(numbers)).toEqual(range(200));
  });

  it('is run again from the scenario in its trace', async () => {
    const { result } = await arrivals({ loss: 0.1, duplication: 0.1, reordering: 0.1 });
    const { source, ...file } = result.trace.scenario;
    expect((await simulateScript(source, file, true)).trace).toEqual(result.trace);
  });
});

describe('a restart', () => {
  const restart = { nodes: 2, events: [{ at: 50, crash: 1 }, { at: 300, restart: 1 }] }; // prettier-ignore

  it('keeps durable and nothing else, and starts the node again', async () => {
    const result = await run(
      `init(node) { node.durable.boots = (node.durable.boots ?? 0) + 1; return { starts: 0 }; },
       onStart(node) { if (node.id === 1) node.log(node.durable.boots, ++node.state.starts); }`,
      restart,
    );
    expect(logsOf(result)).toEqual(['1 1', '2 1']);
  });

  it('keeps what was changed through a reference from the state', async () => {
    const result = await run(
      `init: (node) => ({ log: (node.durable.log ??= []) }),
       onStart(node) { node.setTimer('t', 1); },
       onTimer(node) { node.state.log.push(0); if (node.id === 1) node.log(node.durable.log.length); }`,
      restart,
    );
    expect(logsOf(result)).toEqual(['1', '2']);
  });

  it('changes neither the participants nor the size, and loses what was sent meanwhile', async () => {
    const result = await run(
      `onNeighbour(node, id, up) {
         node.log(up, node.size, node.participants.join());
         node.broadcast({ type: up ? 'UP' : 'DOWN' });
       }`,
      restart,
    );
    expect(logsOf(result)).toEqual(['false 2 1,2', 'true 2 1,2']);
    expect(eventsOf(result, 'send')).toHaveLength(2);
    expect(eventsOf(result, 'receive').map(({ message }) => message.type)).toEqual(['UP']);
  });
});

describe('a run that never goes quiet', () => {
  const HEARTBEAT = `onStart: (node) => node.setTimer('t', 10),
    onTimer(node) { node.broadcast({ type: 'BEAT' }); node.setTimer('t', 10); }`;

  it('stops at until, which is no failure, and a heartbeat of 10 ms is within the allowance', async () => {
    const { outcome } = await run(HEARTBEAT, { nodes: 2, until: 20_000 });
    expect(outcome).toMatchObject({ messages: 4000, time: 20_000 });
    expect([outcome.stopped, outcome.violation]).toEqual([undefined, undefined]);
  });

  it('fails on liveness 10 s after the faults, plus 100 ms for each request', async () => {
    const { outcome } = await run(HEARTBEAT, { nodes: 2, requests: 2 });
    expect(outcome).toMatchObject({ time: 10_200, violation: { property: 'liveness' } });
  });

  it('is stopped if it floods', async () => {
    const flood = `onStart: (node) => node.broadcast({ type: 'A' }),
      onMessage(node) { node.broadcast({ type: 'A' }); node.broadcast({ type: 'A' }); }`;
    expect((await run(flood, { nodes: 2 })).outcome.stopped).toContain('it keeps sending');
  });
});

describe('requests of a scenario', () => {
  const ENTERS = `onRequest(node, { type }) { if (type === 'acquire') node.output({ type: 'enter' }); }`;
  const asking = (...requests) => ({
    nodes: 2,
    requests: undefined,
    events: requests.map(([at, node, type]) => ({ at, request: { node, type } })),
  });

  it('give outputs with their time and node, and a violation', async () => {
    const { outcome } = await run(ENTERS, asking([5, 1, 'acquire'], [5, 2, 'acquire']));
    expect(outcome.outputs).toEqual([1, 2].map((node) => ({ time: 5, node, output: { type: 'enter' } }))); // prettier-ignore
    expect(outcome.violation).toEqual({
      property: 'exclusion',
      message: 'nodes 1 and 2 were both in the critical section',
    });
  });

  it('are refused if they are not of the problem', async () => {
    await expect(run(ENTERS, asking([5, 1, 'aquire']))).rejects.toThrow('acquire');
  });

  it('say which faults were beyond the claims', async () => {
    const file = { ...asking([5, 1, 'acquire']), network: { loss: 0.5, duplication: 0.1 } };
    const { outcome } = await run("tolerates: ['duplication']", file);
    expect(outcome.violation).toMatchObject({ property: 'liveness', beyondClaims: ['loss'] });
  });
});

describe('an election', () => {
  it('gets no message from a neighbour after the news that it is down', async () => {
    const schedule = [{ deliver: [1, 2] }, { crash: 2 }, { notice: [2, 1] }, { wait: 0 }];
    const file = { algorithm: 'bully', nodes: 2, initiators: [1], schedule };
    expect((await perform('simulate', { file, trace: false })).outcome).toMatchObject({
      leader: 1,
    });
  });

  const election = (fields) => script(`problem: undefined, ${fields}`);

  it('may not read the participants', async () => {
    const source = election('onStart: (node) => node.decide(node.participants.at(-1))');
    expect((await simulateScript(source, { nodes: 2 })).outcome.stopped).toContain('participants');
  });

  it('needs dynamic to tolerate a crash', async () => {
    const source = election("tolerates: ['crash'], onStart() {}");
    await expect(simulateScript(source, { nodes: 2 })).rejects.toThrow('needs dynamic: true');
  });

  const floodsFor = (ms) =>
    election(`elects: 'highest', starts: 'all', init: (node) => ({ best: node.id }),
      onStart(node) { node.broadcast({ type: 'ID' }); node.setTimer('done', ${ms}); },
      onMessage(node, from) { node.state.best = Math.max(node.state.best, from); },
      onTimer: (node) => node.decide(node.state.best)`);

  it('fails if a timer can run out before a message arrives, and sim repeats that', async () => {
    const report = await checkScript(floodsFor(9), { effort: 0.01 });
    expect(report).toMatchObject({ verdict: 'failed', scenario: { nodes: [1, 2] } });
    const { outcome } = await simulateScript(floodsFor(9), report.scenario);
    expect(outcome.violation.property).toBe(report.property);
  });

  it('passes if it waits longer than any message takes, and the verdict says so', async () => {
    const report = await checkScript(floodsFor(11), { effort: 0.01 });
    expect(report.verdict).toBe('passed');
    expect(report.message).toContain('Assumed: a message takes at most 10 ms');
  });

  it('fails with the same wait if it claims to tolerate delay', async () => {
    const source = floodsFor(11).replace('elects:', "tolerates: ['delay'], elects:");
    expect((await checkScript(source, { effort: 0.01 })).verdict).toBe('failed');
  });
});

describe('a run of sim is one that the checker could try', () => {
  /** Gossips, with timers that race the messages. What a node logs depends on the whole order. */
  const GOSSIP = script(`
    tolerates: ['loss', 'duplication', 'reordering'],
    init: () => ({ hash: 0 }),
    onStart: (node) => node.setTimer('t', Math.ceil(8 * node.random())),
    onTimer(node) {
      node.broadcast({ type: 'A', hash: node.state.hash });
      node.setTimer('t', Math.ceil(8 * node.random()));
    },
    onMessage(node, from, { hash }) {
      node.state.hash = (31 * node.state.hash + hash + from) % 1000003;
      node.log(node.state.hash);
    }`);

  /** The moves of a trace. A message is named by its place among those in flight on its link. */
  function scheduleOf(events) {
    const [flying, schedule] = [[], []];
    const nameOf = (ref, take) => {
      const message = flying.find((one) => one.ref === ref);
      const { node, to } = message;
      const position = flying.filter((one) => one.node === node && one.to === to).indexOf(message);
      if (take) flying.splice(flying.indexOf(message), 1);
      return [node, to, position];
    };
    let now = 0;
    for (const event of events) {
      const { kind, node, ref, time } = event;
      const add = (move) => schedule.push({ wait: time - now }, move) && (now = time);
      if (kind === 'send' || kind === 'duplicate') {
        const original = flying.findIndex((one) => one.ref === event.of);
        if (original >= 0) add({ duplicate: nameOf(event.of) });
        flying.splice(original >= 0 ? original + 1 : flying.length, 0, event);
      }
      if (kind === 'drop') add({ drop: nameOf(ref, true) });
      if (kind === 'receive') add({ deliver: nameOf(ref, true) });
      if (kind === 'timer') add({ timer: [node, event.name] });
    }
    return schedule;
  }

  it.each(range(1, 7))('with seed %i', async (seed) => {
    const program = await openSandbox(GOSSIP);
    const file = { algorithm: 'mine', nodes: 3, seed };
    const network = { loss: 0.2, duplication: 0.2, reordering: seed % 2 ? 0.2 : 0 };
    const timed = readScenario({ ...file, network, requests: 0, until: 100 }, [program]);
    const { events } = simulate(timed, { trace: true }).trace;
    const schedule = scheduleOf(events);
    const again = replay(readScenario({ ...file, schedule }, [program])).trace.events;

    const steps = (all) => all.filter(({ kind }) => kind === 'log' || kind === 'timer');
    const byNode = (all) => group(all, ({ node }) => node);
    expect(steps(events).length).toBeGreaterThan(100);
    expect(byNode(steps(again).slice(0, steps(events).length))).toEqual(byNode(steps(events)));
  });
});
