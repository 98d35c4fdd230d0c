import { describe, expect, it } from 'vitest';
import { ELECTION_NAMES } from '../../src/catalogue/built-ins';
import { everyLayout } from '../../src/checker/layouts';
import { MISTAKES } from '../support/mistakes';
import { patched, RIGHT_SCRIPTS } from '../support/sources';
import { checkScript, perform, simulateScript } from '../support/tasks';

const QUICK = { effort: 0.01 };
const sourceOf = (name) => MISTAKES.find((mistake) => mistake.name === name).source;

describe('a right algorithm passes', () => {
  it.each(ELECTION_NAMES)('the built-in %s', async (algorithm) => {
    expect(await perform('check', { algorithm, effort: 0.05 })).toMatchObject({
      verdict: 'passed',
    });
  });

  it.each(Object.keys(RIGHT_SCRIPTS))('the script %s', async (name) => {
    expect(await checkScript(RIGHT_SCRIPTS[name], QUICK)).toMatchObject({ verdict: 'passed' });
  });

  it('though it is dynamic and ignores failures, on an overlay that is given none', async () => {
    const source = patched('chang-roberts', ['overlay:', 'dynamic: true, overlay:']);
    expect(await checkScript(source, QUICK)).toMatchObject({
      verdict: 'passed',
      bounds: { random: { faults: 0 } },
      message: expect.stringContaining('Neither stability nor faults were tested'),
    });
  });
});

describe('a wrong algorithm fails in its smallest layout, and sim repeats that', () => {
  /** These take long to find or to shrink, so only `npm run soak` tries them. */
  const SLOW = [
    'counts from 0 after a restart',
    'gives up after ten hops',
    'accepts every COORDINATOR',
  ];

  it.each(MISTAKES.filter(({ name }) => process.env.SOAK ?? !SLOW.includes(name)))(
    '$name',
    async ({ source, property, nodes, says }) => {
      const report = await checkScript(source);
      expect(report).toMatchObject({ verdict: 'failed', property });
      expect(report.message).toContain(says);
      expect(report.scenario.nodes).toHaveLength(nodes);
      expect(report.scenario.schedule.length).toBeLessThan(20);

      const { violation } = (await simulateScript(source, report.scenario)).outcome;
      expect(violation.property).toBe(property);
      expect(report.message).toContain(violation.message);
    },
  );
});

it('timers that differ only by rounding expire in either order', async () => {
  const source = `export default {
    name: 'mine', overlay: 'complete', starts: 'all', init: () => ({ heard: false }),
    onStart(node) {
      node.setTimer('first', 0.1);
      node.setTimer('exact', 0.3);
    },
    onTimer(node, name) {
      if (name === 'first') node.setTimer('sum', 0.2);
      if (name === 'exact') node.state.heard = true;
      if (name === 'sum' && node.state.heard) node.decide(Math.max(node.id, ...node.neighbours));
    },
    onMessage() {},
  }`;
  expect(await checkScript(source, QUICK)).toMatchObject({
    verdict: 'failed',
    scenario: { nodes: [1], schedule: expect.arrayContaining([{ timer: [1, 'sum'] }]) },
  });
});

describe('the scenario of a failure', () => {
  it('passes once the script is mended', async () => {
    const { scenario } = await checkScript(sourceOf('believes each candidate that passes'));
    const { outcome } = await simulateScript(patched('chang-roberts'), scenario);
    expect(outcome.leader).toBe(3);
    expect(outcome.violation).toBeUndefined();
  });

  it('gives a trace of the faults and the wrong decision', async () => {
    const source = sourceOf('does not notice that its leader has died');
    const { trace } = await simulateScript(source, (await checkScript(source)).scenario, true);
    expect(trace.events).toContainEqual(expect.objectContaining({ kind: 'crash', node: 2 }));
    expect(trace.events.findLast(({ kind }) => kind === 'decide')).toMatchObject({
      node: 1,
      leader: 2,
    });
  });

  it.each([
    [{ schedule: [{ deliver: [1, 9] }] }, 'schedule[0]: there is no node 9'],
    [{ schedule: [{ crash: 1 }] }, 'only a dynamic algorithm is given faults'],
    [{ schedule: [{ start: 1, crash: 1 }] }, 'schedule[0]: must have exactly one field'],
    [{ schedule: [], events: [{ at: 1, crash: 1 }] }, 'takes the place of events'],
    [{ schedule: [], nodes: 31 }, 'at most 30 nodes'],
  ])('is refused as %j', async (fields, cause) => {
    const file = { algorithm: 'ring', nodes: 3, ...fields };
    await expect(perform('simulate', { file, trace: false })).rejects.toThrow(cause);
  });
});

describe('a verdict', () => {
  it('states its bounds, and they grow with the effort', async () => {
    const [quick, usual] = await Promise.all(
      [0.01, 0.2].map((effort) => perform('check', { algorithm: 'chang-roberts', effort })),
    );
    expect(quick.message).toMatch(/schedule on 1 to 3 nodes; \d+ random runs on up to 20 nodes\.$/);
    expect(usual.bounds.exhaustive).toContainEqual({ nodes: 4, faults: 0 });
    expect(usual.bounds.random.runs).toBeGreaterThan(quick.bounds.random.runs);
  });

  it('depends on the seed, and not on the clock', async () => {
    const source = patched('chang-roberts');
    let ms = 0;
    const slow = await checkScript(source, QUICK, () => ms++);
    expect(await checkScript(source, QUICK)).toEqual(slow);
    expect(await checkScript(source, { ...QUICK, seed: 2 })).not.toEqual(slow);
  });

  it('is inconclusive when time runs out, even in the middle of a run', async () => {
    let ms = 0;
    const report = await checkScript(patched('ring'), { timeout: 20 }, () => (ms += 1000));
    expect(report).toMatchObject({ verdict: 'inconclusive' });
    expect(report.message).toContain('time ran out');
    expect(ms).toBeLessThan(30_000);
  });

  it('is inconclusive when a right script takes more work than there is', async () => {
    const source = patched('flooding', [
      'known: [] }',
      "known: [], padding: 'x'.repeat(100_000) }",
    ]);
    const report = await checkScript(source, QUICK);
    expect(report).toMatchObject({ verdict: 'inconclusive' });
    expect(report.message).toMatch(/too many states.*on 1 to 2 nodes/);
  });
});

it('every layout is there: the counts are those of combinatorics', () => {
  const counts = (overlay) => [1, 2, 3, 4].map((n) => everyLayout({ overlay }, n, 1).length);
  expect(counts('ring')).toEqual([1, 1, 2, 6]);
  expect(counts('hypercube')).toEqual([1, 2, 6, 24]);
  expect(counts('tree')).toEqual([1, 2, 9, 64]);
  expect(counts('any')).toEqual([1, 1, 4, 38]);
});
