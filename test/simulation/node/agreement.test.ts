import { describe, expect, it, vi } from 'vitest';
import { earlierHeadline, headline } from '../../../renderer/lab/headline';
import { liveScene } from '../../../renderer/picture/scene';
import { sentence } from '../../../src/api/sentences';
import { openSandbox } from '../../../src/platform/sandbox/sandbox';
import { scriptSchema } from '../../../src/runtime/script';
import { hostOf, upTo, VirtualLab } from '../../support/virtual-lab';

const snapshot = (lab, pc) => lab.node(pc).snapshot();

/** The headline of a node's window. */
async function shown(lab, pc) {
  const trace = await lab.do(pc, { type: 'trace' }, 20);
  const { host, events } = lab.pcs.get(pc);
  const log = events.flatMap((event) => {
    const [text, at] = [sentence(event), host.wallTime() - lab.clock.now() + event.at];
    return text === null ? [] : [{ kind: event.event, text, at }];
  });
  return headline(snapshot(lab, pc), log, trace);
}

function drawn(lab, pc) {
  const { nodes, star } = liveScene(snapshot(lab, pc));
  return {
    crowns: nodes.filter(({ leader }) => leader).map(({ id }) => id),
    dead: nodes.filter(({ health }) => health === 'dead').map(({ id }) => id),
    rays: star.map(([leader, id]) => `${id}>${leader}`).sort(),
  };
}

const onConsole = (lab, pc) => lab.events(pc, 'agreement').map(sentence);

async function labRunning(handlers, size = 3) {
  const source = `export default { name: 'mine', overlay: 'ring', init: () => ({}), onMessage() {}, ${handlers} }`;
  const lab = VirtualLab.of(size);
  const sandbox = await openSandbox(source);
  lab.sandboxes.set(source, sandbox);
  lab.node(1).load(scriptSchema.parse({ ...sandbox }));
  await lab.do(1, { type: 'elect', algorithm: 'mine', from: 'all' }, 8000);
  return lab;
}

describe.each(['bully', 'bully-descending', 'topology-aware', 'cel', 'tree'])('%s', (election) => {
  it.each([
    ['paused', { paused: true }, 1],
    ['paused', { paused: true }, 5],
    ['slowed', { paceMs: 1000 }, 5],
  ])('is not announced as won while it is %s (%j, from node %i)', async (_, pace, initiator) => {
    const lab = VirtualLab.of(5, { election });
    await lab.do(1, { type: 'configure', ...pace });
    await lab.do(initiator, { type: 'elect' }, 100);
    const claims = new Set();
    for (let step = 0; step < 40; step++) {
      for (const pc of lab.all()) {
        const text = await shown(lab, pc);
        if (step === 0) expect(text).toMatch(/paused|under way/);
        if (text.includes('was elected')) claims.add(text.replace(/ in .* with/, ' with'));
      }
      if (pace.paused) await lab.do(2, { type: 'step' }, 0);
      lab.run(700);
    }
    expect([...claims]).toEqual([
      `Node ${lab.status(1).leader} was elected with ${lab.sent()} messages.`,
    ]);
    expect(lab.all().flatMap((pc) => onConsole(lab, pc))).toEqual([]);
  });
});

describe('nodes that follow different leaders', () => {
  it('are drawn and named after a manual lab heals, until the next election', async () => {
    const lab = VirtualLab.of(5, { manual: true });
    lab.partition([1, 2]);
    lab.run(3000);
    for (const pc of [1, 3]) await lab.do(pc, { type: 'elect' });
    lab.partition();
    lab.run(8000);
    const text = 'The nodes disagree: nodes 1 and 2 follow node 2; nodes 3, 4 and 5 follow node 5.';
    for (const pc of lab.all()) {
      expect(drawn(lab, pc)).toMatchObject({ crowns: [2, 5], rays: ['1>2', '3>5', '4>5'] });
      expect(await shown(lab, pc)).toContain(text);
    }
    await lab.do(1, { type: 'elect' });
    for (const pc of lab.all()) {
      expect(onConsole(lab, pc)).toEqual([text, 'The nodes now agree on node 5.']);
      expect(await shown(lab, pc)).toMatch(/^Node 5 was elected in/);
    }
  });

  it('are noticed by all of a class, when a script leaves a single node wrong', async () => {
    const lab = await labRunning('onStart(node) { node.decide(node.id === 7 ? 7 : 24); }', 24);
    for (const pc of lab.all()) {
      expect(onConsole(lab, pc)).toEqual([
        'The nodes disagree: node 7 follows node 7; 23 nodes follow node 24.',
      ]);
      expect(drawn(lab, pc).crowns).toEqual([7, 24]);
    }
  });

  it('are noticed under a script whose timer never rests', async () => {
    const lab = await labRunning(`dynamic: true,
      onStart(node) { node.decide(node.id); node.setTimer('beat', 200); },
      onTimer(node) { node.setTimer('beat', 200); }`);
    expect(onConsole(lab, 2)).toEqual([expect.stringContaining('The nodes disagree')]);
  });
});

it('a newcomer to a manual lab is not drawn as a follower', async () => {
  const lab = VirtualLab.of(2, { manual: true });
  await lab.do(1, { type: 'elect' });
  lab.start(3, { manual: true });
  lab.run(3000);
  expect(drawn(lab, 1).rays).toEqual(['1>2']);
  expect(await shown(lab, 1)).toBe('Node 2 leads, but node 3 has no leader yet.');
});

it('the headline counts all nodes that went one after another', async () => {
  const lab = VirtualLab.of(6);
  for (const pc of [6, 5, 4]) {
    lab.kill(pc);
    lab.run(2000);
  }
  expect(await shown(lab, 1)).toMatch(/^3 nodes are gone\. Node 3 was elected/);
});

describe('a run without a result', () => {
  it('is said to have gone quiet, also where the node itself has decided', async () => {
    const lab = await labRunning('onStart(node) { if (node.id === 3) node.decide(3); }');
    const text = 'The election has gone quiet, and nodes 1 and 2 are still undecided.';
    for (const pc of lab.all())
      expect([await shown(lab, pc), ...onConsole(lab, pc)]).toEqual([text, text]);
  });

  it('is under way while any node waits for a timer', async () => {
    const lab = await labRunning(
      "onStart(node) { if (node.id === 3) node.setTimer('late', 20000); }, onTimer() {}",
    );
    expect(await shown(lab, 1)).toBe('An election is under way.');
    lab.run(15_000);
    expect(await shown(lab, 1)).toContain('has gone quiet');
  });
});

describe('an injected split', () => {
  it.each(['tree', 'bully'])('shows both sides and both crowns, under %s', async (election) => {
    const lab = VirtualLab.of(24, { election });
    await lab.do(1, { type: 'split', ids: upTo(10) }, 8000);
    for (const pc of [1, 24]) {
      expect(drawn(lab, pc)).toMatchObject({ crowns: [10, 24], dead: [], rays: { length: 22 } });
      expect(snapshot(lab, pc).otherSide).toMatchObject({
        overlay: snapshot(lab, 25 - pc).overlay,
        confirmed: true,
      });
    }
    expect(await shown(lab, 1)).toBe(
      'The lab is split. Node 10 leads on this side, and node 24 leads on the other.',
    );
    lab.kill(24);
    lab.run(7000);
    expect(drawn(lab, 1)).toMatchObject({ crowns: [10, 23], dead: [24] });
    await lab.do(1, { type: 'heal' }, 8000);
    expect(drawn(lab, 1).crowns).toEqual([23]);
    expect(lab.all().flatMap((pc) => onConsole(lab, pc))).toEqual([]);
  });

  it('draws no links for the other side once that has other settings', async () => {
    const lab = VirtualLab.of(5);
    await lab.do(1, { type: 'split', ids: [1, 2] }, 3000);
    await lab.do(4, { type: 'configure', overlay: 'ring' });
    expect(liveScene(snapshot(lab, 1)).links).toEqual([[1, 2, 1]]);
  });
});

it('a lab at rest sends no reports, and a normal election needs none', async () => {
  const lab = VirtualLab.of(8);
  const send = vi.spyOn(lab.host(3).network, 'send');
  const reports = () => send.mock.calls.filter(([, { type }]) => type === 'report');
  await lab.do(1, { type: 'elect' }, 10_000);
  expect(reports()).toEqual([]);
  await lab.do(1, { type: 'cut', a: 1, b: 2 }, 10_000);
  expect(reports()).not.toEqual([]);
  send.mockClear();
  lab.run(10_000);
  expect(reports()).toEqual([]);
  // Probes carry their details only between nodes that differ. Two leaders must not count as that.
  const detailed = send.mock.calls.filter(([to, { outlook }]) => outlook && to.host !== hostOf(3));
  expect(detailed).toEqual([]);
});

it('a large lab needs no reports for an election that is only slow', async () => {
  const lab = VirtualLab.of(32, { election: 'ring' });
  lab.lan.weather = { delayMs: [14, 14], loss: 0 };
  lab.run(5000);
  const send = vi.spyOn(lab.host(3).network, 'send');
  lab.forgetEvents();
  await lab.do(1, { type: 'elect' }, 0);
  const decided = (pc) => lab.events(pc, 'leader').length > 0;
  expect(lab.until(() => lab.all().every(decided))).toBeGreaterThan(800);
  expect(send.mock.calls.filter(([, { type }]) => type === 'report')).toEqual([]);
});

it.each(['tree', 'bully'])('a collection ends with the next election of %s', async (election) => {
  const lab = VirtualLab.of(3, { election });
  await lab.do(1, { type: 'configure', paceMs: 500 });
  await lab.do(1, { type: 'collect' });
  expect(await shown(lab, 1)).toContain('collected 3 chunks');
  await lab.do(2, { type: 'elect' }, 200);
  expect(snapshot(lab, 1).collected).toBeNull();
  expect(await shown(lab, 1)).toBe('An election is under way.');
  lab.run(10_000);
  expect(snapshot(lab, 1).collected).toBeNull();
  expect(await shown(lab, 1)).toContain('was elected');
});

it('an earlier run is told with its own winner and figures, or with none', async () => {
  const lab = VirtualLab.of(3, { election: 'ring' });
  await lab.do(1, { type: 'elect' });
  await lab.do(1, { type: 'configure', paused: true });
  await lab.do(1, { type: 'elect' });
  await lab.do(1, { type: 'elect', algorithm: 'tree' });
  const [, broken, whole] = snapshot(lab, 1).runs;
  const told = async (run) =>
    earlierHeadline(run, await lab.do(1, { type: 'trace', run: run.name }));
  expect(await told(whole)).toMatch(/of ring at .*\. Node 3 was elected in .* with 6 messages\.$/);
  expect(await told(broken)).toMatch(/^An earlier run of ring at [\d:]+\.$/);
});
