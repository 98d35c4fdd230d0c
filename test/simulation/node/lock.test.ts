import { describe, expect, it } from 'vitest';
import { openSandbox } from '../../../src/platform/sandbox/sandbox';
import { scriptSchema } from '../../../src/runtime/script';
import { VirtualLab } from '../../support/virtual-lab';

async function lockedLab() {
  const lab = VirtualLab.of(4);
  await lab.do(2, { type: 'lock', on: true });
  return lab;
}

async function loadScript(lab, pc, name, onStart) {
  const source = `export default {
    name: '${name}', overlay: 'complete', starts: 'all', init: () => ({}),
    onStart(node) { ${onStart}; }, onMessage() {},
  };`;
  const sandbox = await openSandbox(source);
  lab.sandboxes.set(source, sandbox);
  lab.node(pc).load(scriptSchema.parse({ ...sandbox }));
}

const holders = (lab) => lab.all().map((pc) => lab.node(pc).snapshot().lockedBy);

describe("the instructor's lock", () => {
  it.each([
    { type: 'configure', overlay: 'ring' },
    { type: 'configure', paused: true },
    { type: 'elect', algorithm: 'bully' },
    { type: 'switch', id: 2, on: false },
    { type: 'split', ids: [1] },
    { type: 'cut', a: 1, b: 2 },
    { type: 'edit-node', id: 3, observer: true },
    { type: 'withdraw', name: 'mine' },
    { type: 'lock', on: false },
  ])('refuses others $type', async (command) => {
    const lab = await lockedLab();
    await expect(lab.do(1, command)).rejects.toThrow('node 2 (pc-2) has locked the lab');
  });

  it('refuses their scripts, and lets them elect, collect and post', async () => {
    const lab = await lockedLab();
    expect(() => lab.node(1).load({ name: 'mine', overlay: 'ring', source: '' })).toThrow(/locked/);
    await lab.do(2, { type: 'configure', algorithm: 'bully' });
    lab.forgetEvents();
    await lab.do(1, { type: 'elect' });
    await lab.do(3, { type: 'collect' });
    await lab.do(4, { type: 'send-post', from: 'a', to: 'b', text: 'hello' });
    expect(lab.events(2, 'leader')).toMatchObject([{ leader: 4, algorithm: 'bully' }]);
    expect(lab.events(3, 'collected')).toMatchObject([{ missing: [] }]);
  });

  it('lapses when its holder is gone', async () => {
    const lab = await lockedLab();
    expect(holders(lab)).toEqual([2, 2, 2, 2]);
    lab.kill(2);
    lab.run(1000);
    expect(holders(lab)).toEqual([null, null, null]);
    await lab.do(1, { type: 'configure', overlay: 'ring' });
    expect(lab.status(4).overlay).toBe('ring');
  });

  it('undoes what a node did while it was unplugged', async () => {
    const lab = await lockedLab();
    lab.partition([3]);
    lab.run(2000);
    await lab.do(3, { type: 'configure', overlay: 'ring' });
    await lab.do(3, { type: 'switch', id: 2, on: false });
    await lab.do(3, { type: 'edit-node', id: 3, observer: true });
    lab.host(3).wallTime = () => lab.clock.now() - 60_000;
    await lab.do(3, { type: 'lock', on: true });
    lab.node(3).load({ name: 'mine', overlay: 'ring', source: '' });
    lab.partition();
    lab.run(5000);
    expect(holders(lab)).toEqual([2, 2, 2, 2]);
    expect(lab.all().map((pc) => lab.status(pc).overlay)).toEqual(['tree', 'tree', 'tree', 'tree']);
    expect(lab.leaders()).toEqual([4, 4, 4, 4]);
    expect(lab.node(1).snapshot().overlay.order).toContain(3);
    expect(lab.all().flatMap((pc) => lab.node(pc).snapshot().scripts)).toEqual([]);
  });

  describe('with a script running', () => {
    async function scriptedLab(onStart = 'node.decide(4)') {
      const lab = await lockedLab();
      await loadScript(lab, 2, 'lesson', onStart);
      await lab.do(2, { type: 'configure', algorithm: 'lesson' });
      return lab;
    }
    const chosen = (lab) => lab.all().map((pc) => lab.node(pc).snapshot().settings);

    it.each(['bully', 'tree'])(
      'no node adopts, even for a moment, what an unplugged one fell back to: %s',
      async (algorithm) => {
        const lab = await scriptedLab();
        const before = chosen(lab);
        lab.partition([3]);
        lab.run(2000);
        await lab.do(3, { type: 'elect', algorithm });
        await loadScript(lab, 3, 'broken', 'throw new Error("oops")');
        await lab.do(3, { type: 'elect', algorithm: 'broken' });
        expect(lab.status(3).algorithm).toBe(algorithm);
        if (algorithm === 'bully') await lab.do(3, { type: 'configure', paceMs: 500 });
        lab.forgetEvents();
        lab.partition();
        lab.run(5000);
        expect(chosen(lab)).toEqual(before);
        for (const pc of [1, 2, 4]) {
          expect(lab.events(pc, 'settings').flatMap(({ changed }) => changed)).toEqual([]);
          expect(lab.node(pc).snapshot().failure).toBeNull();
        }
      },
    );

    it('still leaves it when it fails on a student’s PC', async () => {
      const lab = await scriptedLab('if (node.id === 1) throw new Error("oops")');
      expect(chosen(lab).map(({ algorithm }) => algorithm)).toEqual(Array(4).fill('tree'));
      expect(lab.node(2).snapshot().failure).toContain('oops');
    });

    it('does not leave it for a failure on an unplugged PC', async () => {
      const lab = await scriptedLab('if (node.size === 1) throw new Error("lonely")');
      lab.partition([3]);
      lab.run(2000);
      expect(lab.status(3).algorithm).toBe('tree');
      lab.partition();
      lab.run(5000);
      expect(chosen(lab).map(({ algorithm }) => algorithm)).toEqual(Array(4).fill('lesson'));
    });
  });

  it.each(['tree', 'bully'])(
    'keeps a walkthrough of %s from being restarted',
    async (algorithm) => {
      const lab = await lockedLab();
      await lab.do(2, { type: 'configure', algorithm });
      await lab.do(2, { type: 'configure', paceMs: 3000 });
      await lab.do(1, { type: 'elect' }, 100);
      await expect(lab.do(1, { type: 'elect' })).rejects.toThrow('a slowed election is under way');

      await lab.do(2, { type: 'configure', paused: true });
      await lab.do(2, { type: 'elect' });
      const latestRun = () => lab.node(2).snapshot().runs[0].name;
      const walkthrough = latestRun();
      await expect(lab.do(1, { type: 'elect' })).rejects.toThrow(
        'locked the lab, and it is paused',
      );
      expect(latestRun()).toBe(walkthrough);
    },
  );

  it('undoes an unplugged node’s Elect in a paused dynamic run', async () => {
    const lab = await lockedLab();
    await lab.do(2, { type: 'configure', algorithm: 'bully', paused: true });
    const walkthrough = lab.node(2).snapshot().runs[0].name;
    lab.partition([3]);
    lab.run(2000);
    await lab.do(3, { type: 'elect' });
    lab.partition();
    lab.run(5000);
    expect(lab.all().map((pc) => lab.node(pc).snapshot().runs[0].name)).toEqual(
      Array(4).fill(walkthrough),
    );
  });

  it("keeps the holder's script against another of the same name", async () => {
    const lab = await lockedLab();
    const load = (pc, source) => lab.node(pc).load({ name: 'mine', overlay: 'ring', source });
    load(2, '// the instructor');
    lab.partition([3]);
    lab.run(2000);
    load(3, '// a student');
    lab.partition();
    lab.run(5000);
    await lab.do(2, { type: 'lock', on: false }, 3000);
    for (const pc of lab.all())
      expect(await lab.do(pc, { type: 'source', name: 'mine' })).toBe('// the instructor');
  });

  it('holds on the far side of a split, until its holder is really gone', async () => {
    const lab = await lockedLab();
    lab.forgetEvents();
    await lab.do(2, { type: 'split', ids: [3, 4] }, 20_000);
    expect(lab.leaders()).toEqual([2, 2, 4, 4]);
    expect(lab.all().flatMap((pc) => lab.events(pc, 'lock'))).toEqual([]);
    for (const command of [{ type: 'heal' }, { type: 'lock', on: true }])
      await expect(lab.do(4, command)).rejects.toThrow('node 2 (pc-2) has locked the lab');
    lab.kill(2);
    lab.run(5000);
    await lab.do(3, { type: 'heal' }, 3000);
    expect(lab.leaders()).toEqual([4, 4, 4]);
  });

  it('lapses while its holder has switched itself off', async () => {
    const lab = await lockedLab();
    await lab.do(2, { type: 'switch', id: 2, on: false }, 2000);
    expect(holders(lab)).toEqual([null, 2, null, null]);
    await lab.do(1, { type: 'switch', id: 2, on: true }, 3000);
    expect(holders(lab)).toEqual([2, 2, 2, 2]);
  });

  it("taken at the start keeps the running lab's choices", async () => {
    const lab = VirtualLab.of(2);
    await lab.do(1, { type: 'configure', overlay: 'ring' });
    lab.start(3, { lock: true });
    lab.run(5000);
    expect(holders(lab)).toEqual([3, 3, 3]);
    expect(lab.status(3).overlay).toBe('ring');
  });
});
