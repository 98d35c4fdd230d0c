import { describe, expect, it } from 'vitest';
import { upTo, VirtualLab } from '../../support/virtual-lab';

const expectLeader = (lab, leader) => expect(lab.leaders()).toEqual(lab.all().map(() => leader));

describe('Elect', () => {
  it.each([
    ['here', undefined, 4 * 6 - 5 + 1],
    ['random', undefined, 4 * 6 - 5 + 1],
    ['all', undefined, 4 * 6 - 5 + 6],
    ['here', 'ring', 2 * 6],
    ['all', 'chang-roberts', 3 * 6 - 1],
  ])(
    'from %s with %s costs what the textbook says, and tells every node once',
    async (from, algorithm, messages) => {
      const lab = VirtualLab.of(6);
      lab.forgetEvents();
      await lab.do(4, { type: 'elect', from, algorithm });
      expect(lab.sent()).toBe(messages);
      for (const pc of lab.all()) expect(lab.events(pc, 'leader')).toMatchObject([{ leader: 6 }]);
    },
  );

  it('on two nodes at once is one election with two initiators', async () => {
    const lab = VirtualLab.of(6, { election: 'ring' });
    await Promise.all([lab.do(2, { type: 'elect' }, 0), lab.do(5, { type: 'elect' })]);
    expect(lab.sent()).toBe(3 * 6);
  });

  it('with different algorithms at once has all follow one', async () => {
    const lab = VirtualLab.of(5);
    await Promise.all([
      lab.do(2, { type: 'elect', algorithm: 'ring' }, 0),
      lab.do(3, { type: 'elect', algorithm: 'chang-roberts' }),
    ]);
    for (const pc of lab.all())
      expect(lab.events(pc, 'leader').at(-1)).toMatchObject({
        leader: 5,
        algorithm: 'chang-roberts',
      });
  });

  it('lists the other nodes in the state of the tree election’s winner', async () => {
    const { state } = await VirtualLab.of(5).do(1, { type: 'inspect', id: 5 });
    expect(state.team.toSorted()).toEqual([1, 2, 3, 4]);
  });
});

describe.each(['tree', 'bully'])('a manual lab under %s', (election) => {
  it('has no leader until someone collects', async () => {
    const lab = VirtualLab.of(3, { manual: true, election, value: 2 });
    expect(lab.all().flatMap((pc) => lab.events(pc, 'leader'))).toEqual([]);
    await lab.do(1, { type: 'collect' });
    expect(lab.events(1, 'collected')).toMatchObject([{ leader: 3, sum: 6 }]);
  });

  it('finishes an election that a death interrupts', async () => {
    const lab = VirtualLab.of(4, { manual: true, election });
    await lab.do(2, { type: 'elect' }, 0);
    lab.kill(4);
    lab.run(2000);
    expectLeader(lab, 3);
  });
});

it('a manual lab stays without a leader when it loses one', async () => {
  const lab = VirtualLab.of(3, { manual: true });
  await lab.do(1, { type: 'elect' });
  lab.kill(3);
  lab.run(5000);
  expectLeader(lab, null);
});

describe('settings', () => {
  it("of a running lab beat a newcomer's options, which beat what was stored", async () => {
    const lab = VirtualLab.of(2);
    await lab.do(1, { type: 'configure', overlay: 'ring' });
    lab.start(3, { election: 'bully' });
    lab.run(1000);
    expect(lab.status(3).algorithm).toBe('chang-roberts');
    await lab.do(1, { type: 'configure', paused: true });

    for (const pc of lab.all()) lab.kill(pc);
    lab.start(1);
    expect(lab.node(1).snapshot().settings).toMatchObject({ overlay: 'ring', paused: false });
    lab.start(2, { election: 'hypercube' });
    lab.run(1000);
    expect(lab.status(1).algorithm).toBe('hypercube');
  });

  it("of a lab that has only elected also beat a newcomer's options", async () => {
    const lab = VirtualLab.of(2, { election: 'bully' });
    await lab.do(1, { type: 'elect' });
    lab.start(3, { election: 'ring' });
    lab.run(2000);
    expect(lab.status(3).algorithm).toBe('bully');
  });

  it('keep a choice from one side of a partition, however often the other side elects', async () => {
    const lab = VirtualLab.of(4, { election: 'bully' });
    await lab.do(1, { type: 'elect' });
    lab.partition([1, 2]);
    lab.run(2000);
    await lab.do(1, { type: 'configure', patience: 20 });
    for (let count = 0; count < 3; count++) await lab.do(3, { type: 'elect' });
    lab.partition();
    lab.run(5000);
    const snapshots = lab.all().map((pc) => lab.node(pc).snapshot());
    expect(snapshots.map(({ settings }) => settings.patience)).toEqual([20, 20, 20, 20]);
    expect(new Set(snapshots.map(({ runs }) => runs[0].name)).size).toBe(1);
    expectLeader(lab, 4);
  });
});

describe('a collection', () => {
  it.each([2, 4])('ends and names node %i, which dies meanwhile', async (victim) => {
    const lab = VirtualLab.of(4, { value: 1 });
    lab.partition([victim]);
    await lab.do(1, { type: 'collect' }, 3000);
    expect(lab.events(1, 'collected')).toMatchObject([{ sum: 3, missing: [victim] }]);
  });

  it('is kept apart from others at the same time, and goes on in a pause', async () => {
    const lab = VirtualLab.of(3, { value: 0.1 });
    await lab.do(1, { type: 'configure', paused: true });
    await Promise.all([1, 1, 3].map((pc) => lab.do(pc, { type: 'collect' }, 0)));
    lab.run(100);
    expect(
      [...lab.events(1, 'collected'), ...lab.events(3, 'collected')].map(({ sum }) => sum),
    ).toEqual([0.3, 0.3, 0.3]);
  });
});

describe('slow motion', () => {
  it.each(['ring', 'bully'])(
    'holds each message of %s for the pace, and changes no count',
    async (election) => {
      const lab = VirtualLab.of(3, { election });
      await lab.do(1, { type: 'configure', paceMs: 500 });
      lab.forgetEvents();
      await lab.do(2, { type: 'elect' }, 0);
      const hops = election === 'ring' ? 5 : 2;
      expect(Math.round(lab.until(() => lab.events(1, 'leader').length > 0) / 500)).toBe(hops);
      lab.run(20_000);
      expect(lab.sent()).toBe(election === 'ring' ? 6 : 4);
    },
  );

  it('releases one message a step, and can be resumed from any node after a death', async () => {
    const lab = VirtualLab.of(4, { election: 'ring' });
    await lab.do(4, { type: 'configure', paused: true });
    await lab.do(1, { type: 'elect' });
    for (const sent of [1, 2, 3]) {
      expect(lab.sent()).toBe(sent);
      await lab.do(2, { type: 'step' });
    }
    lab.kill(4);
    lab.run(5000);
    expect(lab.status(1)).toMatchObject({ members: [1, 2, 3], leader: null });
    await lab.do(3, { type: 'configure', paused: false });
    expectLeader(lab, 3);
  });
});

describe('injected faults', () => {
  it.each([1, 4])(
    'switch a node off, to be found silent, and on again from node %i',
    async (pc) => {
      const lab = VirtualLab.of(4);
      await lab.do(2, { type: 'switch', id: 4, on: false }, 20);
      expect(lab.status(1).members).toEqual(upTo(4));
      lab.run(120_000);
      expect(lab.events(1, 'left')).toMatchObject([{ id: 4, cause: 'silent' }]);
      expect(lab.leaders()).toEqual([3, 3, 3, 4]);
      await lab.do(pc, { type: 'switch', id: 4, on: true });
      expectLeader(lab, 4);
    },
  );

  it('split a lab, and heal it from either side even if that datagram is lost', async () => {
    const lab = VirtualLab.of(5);
    await lab.do(1, { type: 'split', ids: [1, 2] }, 2000);
    expect(lab.leaders()).toEqual([2, 2, 5, 5, 5]);
    lab.lan.weather.loss = 1;
    await lab.do(4, { type: 'heal' }, 0);
    lab.lan.weather.loss = 0;
    lab.run(3000);
    expectLeader(lab, 5);
  });
});

describe.each(['topology-aware', 'cel'])('under %s', (election) => {
  it('cutting and adding a link moves the leader within one run', async () => {
    const lab = VirtualLab.of(5, { election, overlay: 'mesh' });
    await lab.do(1, { type: 'configure', meshColumns: 5 });
    const [{ name }] = lab.node(1).snapshot().runs;
    expectLeader(lab, 3);
    await lab.do(1, { type: 'cut', a: 3, b: 4 });
    expect(lab.leaders()).toEqual([2, 2, 2, 5, 5]);
    await lab.do(4, { type: 'collect' });
    expect(lab.events(4, 'collected')).toMatchObject([
      { chunks: [{ id: 4 }, { id: 5 }], missing: [] },
    ]);
    await lab.do(1, { type: 'link', a: 1, b: 4, weight: 1 });
    expectLeader(lab, 1);
    expect(lab.node(1).snapshot().runs[0].name).toBe(name);
  });
});

it('an observer of a disconnected overlay follows the component with the lowest id', async () => {
  const lab = VirtualLab.of(5);
  await lab.do(1, { type: 'edit-node', id: 5, observer: true });
  await lab.do(1, { type: 'cut', a: 1, b: 2 });
  lab.forgetEvents();
  await lab.do(5, { type: 'elect' });
  await lab.do(5, { type: 'collect' });
  expect(lab.events(5, 'leader')).toMatchObject([{ leader: 3 }]);
  expect(lab.events(5, 'collected')).toMatchObject([
    { chunks: [{ id: 1 }, { id: 3 }], missing: [] },
  ]);
});

describe.each(['tree', 'bully'])('an observer under %s', (election) => {
  it('is not elected, yet learns the leader and can elect and collect', async () => {
    const lab = VirtualLab.of(4, { election, value: 1 });
    await lab.do(1, { type: 'edit-node', id: 4, observer: true });
    expectLeader(lab, 3);
    lab.forgetEvents();
    await lab.do(4, { type: 'elect' });
    expect(lab.events(4, 'leader')).toMatchObject([{ leader: 3 }]);
    await lab.do(4, { type: 'collect' });
    expect(lab.events(4, 'collected')).toMatchObject([{ sum: 3, missing: [] }]);
    await lab.do(4, { type: 'edit-node', id: 4, observer: false });
    expectLeader(lab, 4);
  });
});

it.each([
  [{ type: 'split', ids: [1, 2, 3] }, 'must leave a member on the other side'],
  [{ type: 'edit-node', id: 2, parent: 99 }, 'node 99 is not a member'],
  [{ type: 'step' }, 'the lab is not paused'],
  [{ type: 'cut', a: 1, b: 2 }, 'ring needs every link'],
  [{ type: 'link', a: 1, b: 9, weight: 1 }, 'node 9 is not in the overlay'],
  [{ type: 'switch', id: 9, on: false }, 'there is no node 9'],
  [{ type: 'configure', params: { rho: 1 } }, 'unknown parameter of ring'],
  [{ type: 'route', algorithm: 'bully', table: [] }, 'takes no routing table'],
])('%j is refused with the reason, and changes nothing', async (command, reason) => {
  const lab = VirtualLab.of(3, { election: 'ring' });
  const before = lab.node(1).snapshot();
  await expect(lab.node(1).execute(command)).rejects.toThrow(reason);
  expect(lab.node(1).snapshot()).toEqual(before);
});
