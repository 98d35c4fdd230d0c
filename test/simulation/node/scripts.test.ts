import { readFileSync } from 'node:fs';
import { describe, expect, it } from 'vitest';
import { inCheckout } from '../../../build/paths.js';
import { openSandbox } from '../../../src/platform/sandbox/sandbox';
import { scriptSchema } from '../../../src/runtime/script';
import { MAX_SCRIPTS } from '../../../src/services/script-library';
import { scriptThat } from '../../support/hostile-scripts';
import { upTo, VirtualLab } from '../../support/virtual-lab';

const copyOf = (builtIn, name = `my-${builtIn}`) =>
  readFileSync(inCheckout(`src/algorithms/election/${builtIn}.ts`), 'utf8').replace(
    `name: '${builtIn}'`,
    `name: '${name}'`,
  );
const HIGHEST = copyOf('chang-roberts', 'mine');
const LOWEST = HIGHEST.replace('id > node.id', 'node.id > id').replace(
  'id < node.id',
  'node.id < id',
);

async function load(lab, pc, source) {
  const sandbox = await openSandbox(source);
  lab.sandboxes.set(source, sandbox);
  lab.node(pc).load(scriptSchema.parse({ ...sandbox }));
  lab.run(1000);
}

async function labRunning(source, size = 4) {
  const lab = VirtualLab.of(size);
  await load(lab, 1, source);
  await lab.do(2, { type: 'elect', algorithm: lab.node(2).snapshot().scripts[0].name });
  return lab;
}

const scriptsOn = (lab, pc) =>
  lab
    .node(pc)
    .snapshot()
    .scripts.map(({ name }) => name);
const algorithms = (lab) => [...new Set(lab.all().map((pc) => lab.status(pc).algorithm))];

describe('a loaded script', () => {
  it('reaches every member and every latecomer once, and is stored', async () => {
    const lab = await labRunning(LOWEST);
    lab.start(5);
    lab.run(2000);
    for (const pc of upTo(5)) expect(lab.events(pc, 'loaded')).toMatchObject([{ name: 'mine' }]);
    expect(lab.leaders()).toEqual([1, 1, 1, 1, 1]);

    for (const pc of upTo(5)) lab.kill(pc);
    for (const pc of [3, 4]) lab.start(pc);
    lab.run(2000);
    expect(await lab.do(4, { type: 'source', name: 'MINE' })).toBe(LOWEST);
    expect(lab.leaders()).toEqual([3, 3]);
  });

  it('sends what the built-in with the same source sends', async () => {
    const lab = await labRunning(HIGHEST, 6);
    const sent = lab.sent();
    await lab.do(2, { type: 'elect', algorithm: 'chang-roberts' });
    expect([sent, lab.sent()]).toEqual([16, 16]);
  });

  it('may be dynamic', async () => {
    const lab = await labRunning(copyOf('bully'));
    lab.kill(4);
    lab.run(2000);
    expect(lab.leaders()).toEqual([3, 3, 3]);
    expect(algorithms(lab)).toEqual(['my-bully']);
  });

  it('is replaced everywhere by a new version, also after a split', async () => {
    const lab = await labRunning(HIGHEST);
    lab.partition([1, 2]);
    lab.run(2000);
    await load(lab, 3, LOWEST);
    expect(lab.leaders()).toEqual([2, 2, 3, 3]);
    lab.partition();
    lab.run(3000);
    expect(lab.leaders()).toEqual([1, 1, 1, 1]);
    expect(await lab.do(1, { type: 'source', name: 'mine' })).toBe(LOWEST);
  });

  it('stays withdrawn when a node that missed it returns', async () => {
    const lab = await labRunning(LOWEST);
    lab.kill(4);
    await lab.do(3, { type: 'withdraw', name: 'mine' });
    lab.start(4);
    lab.run(3000);
    expect(upTo(4).flatMap((pc) => scriptsOn(lab, pc))).toEqual([]);
    expect(algorithms(lab)).toEqual(['tree']);
    await expect(lab.do(1, { type: 'elect', algorithm: 'mine' })).rejects.toThrow(/unknown algo/);
  });

  it("cannot take a built-in's name, and the lab holds only so many", async () => {
    const lab = VirtualLab.of(2);
    const named = (name) => lab.node(1).load({ name, overlay: 'ring', source: `// ${name}` });
    expect(() => named('ring-based')).toThrow(/built-in's name/);
    for (const number of upTo(MAX_SCRIPTS)) named(`script-${number}`);
    expect(() => named('one-more')).toThrow(/at most 64 scripts/);
    lab.run(2000);
    expect(scriptsOn(lab, 2)).toHaveLength(MAX_SCRIPTS);
  });

  it('that the options name is run once it is there', async () => {
    const lab = VirtualLab.of(3, { election: 'mine' });
    expect(algorithms(lab)).toEqual(['tree']);
    await load(lab, 2, LOWEST);
    expect(lab.leaders()).toEqual([1, 1, 1]);
  });
});

describe('a script that fails', () => {
  it('is reported once on every node, and the last working algorithm elects', async () => {
    const lab = await labRunning(LOWEST);
    await load(lab, 1, scriptThat("throw new Error('oops');", 'broken'));
    lab.forgetEvents();
    await lab.do(3, { type: 'elect', algorithm: 'broken', from: 'all' });
    for (const pc of upTo(4)) {
      const errors = lab.events(pc, 'error').map(({ message }) => message);
      expect(errors).toEqual([
        expect.stringMatching(/^broken failed on node \d: line 7: .*oops.*returned to mine$/),
      ]);
      expect(lab.events(pc, 'leader').at(-1)).toMatchObject({ leader: 1, algorithm: 'mine' });
    }
    lab.start(5);
    lab.run(2000);
    expect(lab.events(5, 'error')).toEqual([]);
  });

  it('falls back twice if its fallback then fails too, and can be chosen again', async () => {
    const needsFour = HIGHEST.replace(/onStart\(node\) \{/, '$& if (node.size < 4) throw 0;');
    const lab = await labRunning(needsFour);
    await load(lab, 1, scriptThat("throw new Error('oops');", 'broken'));
    await lab.do(3, { type: 'elect', algorithm: 'broken' });
    expect(algorithms(lab)).toEqual(['mine']);
    lab.kill(4);
    lab.run(2000);
    expect(algorithms(lab)).toEqual(['tree']);
    lab.start(4);
    lab.run(2000);
    await lab.do(3, { type: 'elect', algorithm: 'mine' });
    expect(algorithms(lab)).toEqual(['mine']);
    expect(lab.node(1).snapshot().failure).toBeNull();
  });
});

describe("a node that refuses others' scripts", () => {
  it('watches them, knows their leader, and runs its own', async () => {
    const lab = VirtualLab.of(3);
    lab.start(4, { scripts: false });
    await load(lab, 1, HIGHEST);
    lab.host(4).scripts.step = () => expect.unreachable();
    await lab.do(1, { type: 'elect', algorithm: 'mine' });
    expect(lab.leaders()).toEqual([3, 3, 3, 3]);
    expect(lab.events(4, 'loaded')).toEqual([]);
    expect(lab.events(4, 'warning')).toMatchObject([
      { message: expect.stringMatching(/only watches mine/) },
    ]);

    lab.kill(4);
    lab.start(4, { scripts: false });
    lab.run(2000);
    await load(lab, 4, HIGHEST);
    expect(lab.leaders()).toEqual([4, 4, 4, 4]);
  });
});
