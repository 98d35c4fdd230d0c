import { describe, expect, it } from 'vitest';
import { DEFAULT_SETTINGS } from '../../../src/protocol/settings';
import { viewOf } from '../../../src/settings/view';
import { VirtualLab } from '../../support/virtual-lab';

/** Opens and starts a Chang-Roberts run on some PCs, beside the lab's own election. */
function startRun(lab, name, pcs, { paceMs = 0, algorithm = {} } = {}) {
  const settings = { ...DEFAULT_SETTINGS, algorithm: 'chang-roberts', overlay: 'ring', paceMs };
  const members = pcs.map((pc) => lab.node(pc).connectivity().profiles[0]);
  const runs = members.map((self) => {
    const view = viewOf(self, members, settings, []);
    const spec = { ...view, algorithm: { ...view.algorithm, ...algorithm }, late: false, boot: 1 };
    return lab.node(self.id).runTable.open(name, spec, {});
  });
  runs[0].feed({ kind: 'start' });
  return runs;
}

const decisions = (runs) => runs.map(({ decision }) => decision);

describe.each(['tree', 'bully'])('beside an election by %s, other runs', (election) => {
  it('keep their own messages, decisions and traces', async () => {
    const lab = VirtualLab.of(5, { election });
    const slow = startRun(lab, 'slow', [1, 2, 3], { paceMs: 500 });
    const fast = startRun(lab, 'fast', [2, 3, 4]);
    lab.forgetEvents();
    // More elections than the lab keeps records of, while the slow run is still active.
    for (let count = 0; count < 15; count++) await lab.do(1, { type: 'elect' }, 30);
    expect([decisions(slow), decisions(fast)]).toEqual([
      [null, null, null],
      [4, 4, 4],
    ]);
    lab.run(10_000);
    expect(decisions(slow)).toEqual([3, 3, 3]);
    expect(new Set(lab.events(2, 'leader').map(({ leader }) => leader))).toEqual(new Set([5]));

    const trace = await lab.do(2, { type: 'trace', run: 'slow' });
    expect(trace).toMatchObject({ algorithm: 'chang-roberts', missing: [] });
    expect(new Set(trace.events.map(({ node }) => node))).toEqual(new Set([1, 2, 3]));
    expect(trace.events.filter(({ kind }) => kind === 'send')).toHaveLength(3 * 3 - 1);
    expect(await lab.do(2, { type: 'trace' })).toMatchObject({ algorithm: election });
  });

  it('go on while the lab is paused', async () => {
    const lab = VirtualLab.of(3, { election });
    const runs = startRun(lab, 'other', [1, 2], { paceMs: 100 });
    await lab.do(1, { type: 'configure', paused: true }, 2000);
    expect(decisions(runs)).toEqual([2, 2]);
  });

  it("fail without touching the lab's leader or settings", () => {
    const lab = VirtualLab.of(3, { election });
    const before = lab.node(1).snapshot();
    const handlers = { init: () => ({}), onStart: (node) => node.send(99, { type: 'LOST' }) };
    const [run] = startRun(lab, 'broken', [1, 2], { algorithm: { handlers } });
    lab.run(1000);
    expect(run.ended).toBe(true);
    expect(lab.node(1).snapshot()).toEqual(before);
    expect(lab.events(1, 'error')).toEqual([]);
  });
});
