import { describe, expect, it } from 'vitest';
import { hostOf, upTo, VirtualLab } from '../../support/virtual-lab';

const LOSS_AND_DUPLICATES = { delayMs: [0.1, 0.6], loss: 0.2, duplication: 1 / 3 };

const departures = (lab) => lab.all().flatMap((pc) => lab.events(pc, 'left'));

describe('the failure detector', () => {
  it.each([
    ['a killed process', 'stopped', (lab) => lab.kill(5)],
    ['a pulled cable', 'silent', (lab) => lab.partition([5])],
  ])('tells %s by its kind, and one election follows', (_, cause, fault) => {
    const lab = VirtualLab.of(5);
    lab.forgetEvents();
    fault(lab);
    lab.run(1000);
    for (const pc of upTo(4)) {
      expect(lab.events(pc, 'left')).toMatchObject([{ id: 5, cause }]);
      expect(lab.events(pc, 'leader').map(({ leader }) => leader)).toEqual([null, 4]);
    }
  });

  it.each([
    ['a fifth of all packets are lost', { delayMs: [0.1, 0.6], loss: 0.2 }],
    ['a fifth are lost, and a third of the datagrams are duplicated', LOSS_AND_DUPLICATES],
    ['packets take 100 ms, with jitter', { delayMs: [60, 140], loss: 0 }],
  ])('evicts nobody in five minutes when %s', (_, weather) => {
    const lab = new VirtualLab();
    lab.lan.weather = weather;
    for (const pc of upTo(6)) lab.start(pc);
    lab.run(300_000);
    expect(departures(lab)).toEqual([]);
    expect(lab.leaders()).toEqual(upTo(6).map(() => 6));
  });

  it('learns from the delay spikes of Wi-Fi, and is quick again when they have passed', () => {
    const lab = VirtualLab.of(5);
    const spike = (ms) => {
      lab.lan.weather = { delayMs: [ms / 2, ms / 2], loss: 0 };
      lab.run(ms);
      lab.lan.weather = { delayMs: [1, 3], loss: 0 };
      lab.run(lab.random.between(200, 900));
    };
    for (let round = 0; round < 40; round++) spike(120);
    lab.forgetEvents();
    for (let round = 0; round < 200; round++) spike(lab.random.between(20, 160));
    expect(departures(lab)).toEqual([]);
    lab.run(180_000);
    lab.partition([5]);
    expect(lab.until(() => lab.leaders([1, 2, 3, 4]).every((id) => id === 4))).toBeLessThan(200);
  });

  it('does not wait out the grace period of a busy process that is then killed', () => {
    const lab = VirtualLab.of(5);
    lab.host(5).freeze();
    lab.run(1000);
    lab.kill(5);
    lab.run(600);
    for (const pc of upTo(4)) expect(lab.events(pc, 'left')).toMatchObject([{ cause: 'stopped' }]);
  });

  it('is not slowed by having waited for a busy process', () => {
    const lab = VirtualLab.of(5);
    lab.host(5).freeze();
    lab.run(350);
    lab.host(5).thaw();
    lab.run(100);
    lab.partition([5]);
    expect(lab.until(() => lab.leaders([1, 2, 3, 4]).every((id) => id === 4))).toBeLessThan(130);
  });

  it('waits for a frozen leader, but not for ever; awake again, it evicts nobody', () => {
    const lab = VirtualLab.of(4);
    lab.host(4).freeze();
    lab.run(2000);
    expect(lab.node(1).snapshot().nodes[3].health).toBe('suspect');
    expect(departures(lab)).toEqual([]);
    lab.run(28_000);
    expect(lab.leaders([1, 2, 3])).toEqual([3, 3, 3]);
    lab.host(4).thaw();
    lab.run(2000);
    expect(lab.events(4, 'left')).toEqual([]);
    expect(lab.leaders()).toEqual([4, 4, 4, 4]);
  });

  it.each([
    ['its clock ran on', 30_000, 0],
    ['only the wall clock did', 0, 30_000],
  ])('evicts nobody after a sleep in which %s, while its network wakes', (_, frozenMs, jumpMs) => {
    const lab = VirtualLab.of(4);
    const host = lab.host(4);
    host.freeze();
    lab.partition([4]);
    lab.run(frozenMs);
    host.wallTime = () => lab.clock.now() + jumpMs;
    host.thaw();
    lab.run(4000);
    expect(lab.leaders([1, 2, 3])).toEqual([3, 3, 3]);
    lab.partition();
    lab.run(2000);
    expect(lab.events(4, 'left')).toEqual([]);
    expect(lab.leaders()).toEqual([4, 4, 4, 4]);
    lab.partition([4]);
    lab.run(1000);
    expect(lab.status(4).members).toEqual([4]);
  });

  it('does not let one node that hears nothing evict another for everybody', () => {
    const lab = VirtualLab.of(4);
    lab.lan.passes = (from, to) => !(from.endsWith('.4') && to.endsWith('.1'));
    lab.run(500);
    expect(lab.events(1, 'left')).toMatchObject([{ id: 4 }]);
    expect([2, 3].flatMap((pc) => lab.events(pc, 'left'))).toEqual([]);
  });

  it('probes a dead leader no more in a large lab than in a small one', () => {
    const probes = (size) => {
      const lab = VirtualLab.of(size);
      let count = 0;
      lab.lan.passes = (from, to) => {
        count += Number(to === hostOf(size));
        return from !== hostOf(size) && to !== hostOf(size);
      };
      lab.until(() => lab.leaders(upTo(size - 1)).every((leader) => leader === size - 1));
      return count;
    };
    expect(probes(40)).toBeLessThan(2 * probes(5));
  });

  it('leaves an unplugged node alone within a second, however large its lab was', () => {
    const lab = VirtualLab.of(30);
    lab.partition([12]);
    lab.run(1000);
    expect(lab.status(12)).toMatchObject({ members: [12], leader: 12 });
    expect(lab.status(30).members).toHaveLength(29);
  });

  it('sends no more packets from each node in a large lab than in a small one', () => {
    const rate = (size) => {
      const lab = VirtualLab.of(size);
      const before = lab.lan.packets;
      lab.run(4000);
      return (lab.lan.packets - before) / size;
    };
    expect(rate(40)).toBeLessThanOrEqual(rate(5));
  });
});

describe.each([1, 2, 3])('with loss and duplicates (seed %i)', (seed) => {
  it.each([
    ['is killed', (lab) => lab.kill(5), (lab) => lab.start(5)],
    ['is unplugged', (lab) => lab.partition([5]), (lab) => lab.partition()],
  ])('a leader that %s leaves once, and joins once when it is back', (_, fault, repair) => {
    const lab = new VirtualLab(seed);
    lab.lan.weather = LOSS_AND_DUPLICATES;
    for (const pc of upTo(5)) lab.start(pc);
    lab.run(10_000);
    lab.forgetEvents();
    fault(lab);
    lab.run(5000);
    expect(lab.leaders(upTo(4))).toEqual([4, 4, 4, 4]);
    repair(lab);
    lab.run(10_000);
    expect(lab.leaders()).toEqual([5, 5, 5, 5, 5]);
    for (const pc of upTo(4))
      for (const name of ['left', 'joined'])
        expect(lab.events(pc, name)).toMatchObject([{ id: 5 }]);
  });
});

describe('when every datagram is duplicated', () => {
  const duplicating = (size) => {
    const lab = VirtualLab.of(size);
    lab.lan.weather.duplication = 1;
    lab.forgetEvents();
    return lab;
  };

  it('the two copies of one report do not evict a member for everybody', () => {
    const lab = duplicating(4);
    lab.lan.passes = (from, to) => !(from === hostOf(4) && to === hostOf(1));
    // Node 4 is busy, so both copies arrive while the others are still checking it.
    lab.host(4).freeze();
    lab.run(1000);
    expect(lab.events(1, 'left')).toMatchObject([{ id: 4 }]);
    expect([2, 3].flatMap((pc) => lab.events(pc, 'left'))).toEqual([]);
  });

  it('a pulled cable is still noticed quickly', () => {
    const lab = duplicating(5);
    lab.run(5000);
    lab.partition([5]);
    expect(lab.until(() => lab.leaders([1, 2, 3, 4]).every((id) => id === 4))).toBeLessThan(130);
  });
});

describe('without discovery', () => {
  it('one address is enough, and a split of ten minutes heals', () => {
    const lab = new VirtualLab();
    for (const pc of upTo(6))
      lab.start(pc, { mdns: false }).membership.joinProber.hint(lab.host(1).network.address());
    lab.run(2000);
    expect(lab.status(6).members).toEqual(upTo(6));
    lab.partition([1, 2, 3]);
    lab.run(600_000);
    expect(lab.leaders()).toEqual([3, 3, 3, 6, 6, 6]);
    lab.partition();
    lab.run(2000);
    expect(lab.leaders()).toEqual([6, 6, 6, 6, 6, 6]);
  });
});

describe('ids', () => {
  it.each([1, 2, 3])('become distinct on 24 clones that stored the same one (seed %i)', (seed) => {
    const lab = new VirtualLab(seed);
    for (const pc of upTo(24)) {
      lab.start(pc, { id: undefined, suggestedId: 7 });
      lab.run(lab.random.pick([0, 3, 200]));
    }
    lab.run(15_000);
    const ids = lab
      .all()
      .map((pc) => lab.node(pc).id)
      .sort((a, b) => a - b);
    expect(new Set(ids).size).toBe(24);
    for (const pc of lab.all()) {
      expect(lab.status(pc)).toMatchObject({ members: ids, leader: ids.at(-1) });
      expect(lab.stores.get(pc).read('id')).toBe(lab.node(pc).id);
    }
  });

  it('that are explicit and taken get the younger node refused, and disturb nobody', () => {
    const lab = VirtualLab.of(3);
    lab.forgetEvents();
    const reasons = [];
    lab.start(9, { id: 2 }).rejected.on((reason) => {
      reasons.push(reason);
      lab.kill(9);
    });
    lab.run(3000);
    expect(reasons).toEqual(['id 2 is taken by pc-2 at 198.18.0.2:27450']);
    expect(lab.all().flatMap((pc) => lab.pcs.get(pc).events)).toEqual([]);
  });

  it('pass to a restart elsewhere, once the old incarnation no longer answers', () => {
    const lab = VirtualLab.of(3);
    lab.kill(2);
    lab.start(9, { id: 2 });
    lab.run(2000);
    expect(lab.node(1).snapshot().nodes[1]).toMatchObject({ id: 2, name: 'pc-9', health: 'alive' });
    expect(lab.leaders()).toEqual([3, 3, 3]);
  });
});
