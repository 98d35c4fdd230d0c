import { describe, expect, it } from 'vitest';
import { diagnose } from '../../../src/diagnosis/network';
import { listEntry } from '../../../src/protocol/datagrams';
import { FirewallTraversal } from '../../../src/transport/firewall-traversal';
import { firstOrAll } from '../../support/fuzz';
import { LINUX, WINDOWS } from '../../support/host-profile';
import { hostOf, upTo, VirtualLab } from '../../support/virtual-lab';

const SURVEY = {
  lab: 'lab',
  port: 27450,
  adapters: [{ name: 'eth0', address: '198.18.0.1' }],
  searched: true,
  discovery: 'others',
  mdnsTrouble: null,
  announced: [],
  labs: [],
  otherSubnets: [],
  blackHoles: [],
  contacts: [],
  strangers: [],
};
const findings = (lab, pc) => diagnose(SURVEY, lab.node(pc).connectivity());
const advice = (lab, pc) => findings(lab, pc).map(({ message, remedy }) => `${message} ${remedy}`);

function labBehind(firewalls, size, seed = 1, hostProfile = LINUX) {
  const lab = new VirtualLab(seed);
  for (const [pc, kind] of Object.entries(firewalls)) lab.lan.firewalls.set(hostOf(pc), kind);
  for (const pc of upTo(size))
    lab
      .start(pc, { mdns: false, hostProfile })
      .membership.joinProber.hint(lab.host(1).network.address(), true);
  lab.run(15_000);
  return lab;
}

function expectLab(lab, pcs) {
  for (const pc of pcs) expect(lab.status(pc)).toMatchObject({ members: pcs, leader: pcs.at(-1) });
}

function expectNoEvents(lab) {
  lab.forgetEvents();
  lab.run(45_000);
  expect(lab.all().flatMap((pc) => lab.pcs.get(pc).events)).toEqual([]);
}

const oneWay = (lab, from, to) =>
  (lab.lan.passes = (a, b) => !(a === hostOf(from) && b === hostOf(to)));

describe.each(['stateful', 'strict'])('behind a %s firewall', (kind) => {
  it('one PC takes part in full, knows of it, and stays', async () => {
    const lab = labBehind({ 9: kind }, 9);
    expectLab(lab, upTo(9));
    expect(findings(lab, 9)).toMatchObject([{ kind: 'inbound-blocked' }]);
    expect(findings(lab, 1)).toEqual([]);
    expectNoEvents(lab);

    await lab.do(3, { type: 'elect', algorithm: 'bully' }, 3000);
    expectLab(lab, upTo(9));
    await lab.do(2, { type: 'collect' });
    expect(lab.events(2, 'collected')).toMatchObject([{ leader: 9, missing: [] }]);
    await lab.do(4, { type: 'add-entry', text: 'hello' });
    expect(await lab.do(9, { type: 'board' })).toMatchObject([{ text: 'hello' }]);
  });

  it('a PC is forgiven a freeze, missed when unplugged, and back when plugged in', () => {
    const lab = labBehind({ 5: kind }, 5);
    lab.forgetEvents();
    lab.host(5).freeze();
    lab.run(1000);
    lab.host(5).thaw();
    lab.run(3000);
    expect(upTo(5).flatMap((pc) => lab.events(pc, 'left'))).toEqual([]);
    lab.partition([5]);
    lab.run(3000);
    expectLab(lab, upTo(4));
    lab.partition();
    lab.run(15_000);
    expectLab(lab, upTo(5));
  });

  const allBut = (open, size) =>
    Object.fromEntries(upTo(size).flatMap((pc) => (open.includes(pc) ? [] : [[pc, kind]])));
  const relaysOf = (lab, pc) => lab.node(pc).connectivity().relayed;
  const departures = (lab) => lab.all().flatMap((pc) => lab.events(pc, 'left').map(({ id }) => id));

  it.each([1, 2, 3])('several PCs are one lab, and go direct once opened (seed %i)', (seed) => {
    const lab = labBehind({ 2: kind, 5: kind, 6: kind }, 6, seed);
    expectLab(lab, upTo(6));
    expect(findings(lab, 3)).toEqual([]);
    expect(findings(lab, 2)).toMatchObject([{ kind: 'inbound-blocked' }]);
    expect(relaysOf(lab, 2).map(({ id }) => id)).toEqual([5, 6]);
    expect(departures(lab)).toEqual([]);
    expectNoEvents(lab);
    lab.lan.firewalls.delete(hostOf(2));
    lab.lan.firewalls.delete(hostOf(5));
    lab.run(25_000);
    expectLab(lab, upTo(6));
    expect(findings(lab, 2)).toEqual([]);
    expect(upTo(6).flatMap((pc) => relaysOf(lab, pc))).toEqual([]);
    expect(departures(lab)).toEqual([]);
  });

  it('elections through a relay cost the same messages, and the services work', async () => {
    const [relayed, open] = [labBehind(allBut([1], 6), 6), labBehind({}, 6)];
    for (const algorithm of ['chang-roberts', 'bully']) {
      for (const lab of [relayed, open]) {
        await lab.do(3, { type: 'configure', algorithm }, 3000);
        await lab.do(3, { type: 'elect' }, 3000);
      }
      expectLab(relayed, upTo(6));
      expect(relayed.sent()).toBe(open.sent());
    }
    expect(relayed.node(1).connectivity().relaysFor).toEqual([2, 3, 4, 5, 6]);
    expect(open.node(1).connectivity().relaysFor).toEqual([]);
    await relayed.do(2, { type: 'collect' });
    expect(relayed.events(2, 'collected')).toMatchObject([{ leader: 6, missing: [] }]);
    await relayed.do(4, { type: 'add-entry', text: 'hello' });
    expect(await relayed.do(5, { type: 'board' })).toMatchObject([{ text: 'hello' }]);
  });

  it.each([
    ['killed', (lab, pc) => lab.kill(pc)],
    ['unplugged', (lab, pc) => (lab.partition([pc]), lab.pcs.delete(pc))],
  ])('a relay that is %s is replaced, and nobody else is evicted', (_, remove) => {
    const lab = labBehind(allBut([1, 2], 6), 6);
    const [{ through }] = relaysOf(lab, 6);
    lab.forgetEvents();
    remove(lab, through);
    lab.run(10_000);
    expectLab(lab, lab.all());
    expect(new Set(departures(lab))).toEqual(new Set([through]));
    expect(relaysOf(lab, 6)).toEqual([3, 4, 5].map((id) => ({ id, through: 3 - through })));
  });

  it('the lab forms again when its only relay comes back', () => {
    const lab = labBehind(allBut([1], 5), 5);
    lab.kill(1);
    lab.run(20_000);
    for (const pc of lab.all()) expectLab(lab, [pc]);
    lab.start(1, { mdns: false });
    lab.run(10_000);
    expectLab(lab, upTo(5));
  });

  it('a frozen relay evicts nobody', () => {
    const lab = labBehind(allBut([1], 6), 6);
    lab.forgetEvents();
    lab.host(1).freeze();
    lab.run(2200);
    lab.host(1).thaw();
    lab.run(3000);
    expect(departures(lab)).toEqual([]);
  });

  it.each(
    firstOrAll([
      ['Windows', WINDOWS, 3],
      ['Linux', LINUX, 2],
      ['Linux', LINUX, 4],
    ]),
  )(
    'a loss of one in five through a relay evicts nobody in three minutes, on %s (%#)',
    (_, profile, seed) => {
      const lab = labBehind(allBut([1], 6), 6, seed, profile);
      lab.lan.weather.loss = 0.2;
      lab.run(180_000);
      expect(departures(lab)).toEqual([]);
    },
  );

  it("a follower's pulled cable is noticed within 2.5 s, also if there are two relays", () => {
    const lab = labBehind(allBut([1, 2], 8), 8);
    lab.partition([4]);
    const rest = upTo(8).filter((pc) => pc !== 4);
    lab.until(() => rest.every((pc) => !lab.status(pc).members.includes(4)), 2500);
    expect(new Set(rest.flatMap((pc) => lab.events(pc, 'left').map(({ id }) => id)))).toEqual(
      new Set([4]),
    );
  });

  it("a leader's pulled cable is noticed as soon through a relay as without", () => {
    const [relayed, alone] = [allBut([1], 6), { 6: kind }].map((firewalls) => {
      const lab = labBehind(firewalls, 6);
      lab.partition([6]);
      return lab.until(() => lab.leaders(upTo(5)).every((leader) => leader === 5));
    });
    expect(relayed / alone).toBeLessThan(1.1);
  });

  it('an injected partition does not stop the relay of the other side', async () => {
    const lab = labBehind(allBut([1], 6), 6);
    await lab.do(1, { type: 'split', ids: [4, 5, 6] }, 15_000);
    expectLab(lab, [1, 2, 3]);
    expectLab(lab, [4, 5, 6]);
    expectNoEvents(lab);
    await lab.do(1, { type: 'heal' }, 5000);
    expectLab(lab, upTo(6));
  });

  it('a whole class is one lab through the one open PC', () => {
    const lab = new VirtualLab();
    for (const pc of upTo(24)) {
      if (pc > 1) lab.lan.firewalls.set(hostOf(pc), kind);
      lab
        .start(pc, { mdns: false })
        .membership.joinProber.hint(lab.host(1).network.address(), true);
      lab.run(137);
    }
    lab.run(10_000);
    expectLab(lab, upTo(24));
    expect(departures(lab)).toEqual([]);
    expectNoEvents(lab);
  });
});

it.each([3, 5, 7, 8])(
  'a replugged cable on a lossy link is not called a firewall (seed %i)',
  (seed) => {
    const lab = VirtualLab.of(4, {}, seed);
    lab.lan.weather.loss = 0.2;
    lab.partition([4]);
    lab.run(4000 + 37 * seed);
    lab.partition();
    for (let look = 0; look < 80; look++) {
      lab.run(100);
      const serious = upTo(4).flatMap((pc) => findings(lab, pc).filter((one) => one.serious));
      expect(serious).toEqual([]);
    }
  },
);

it('a firewall that is raised while the lab runs is found', async () => {
  const lab = VirtualLab.of(4);
  for (const pc of [2, 3, 4]) lab.lan.firewalls.set(hostOf(pc), 'stateful');
  await lab.do(1, { type: 'elect', algorithm: 'bully' }, 20_000);
  expectLab(lab, upTo(4));
  expect(findings(lab, 3)).toMatchObject([{ kind: 'inbound-blocked' }]);
});

describe('a PC that drops all TCP', () => {
  it.each([1, 2, 3])('as node %i, parts no healthy PCs, and is named', (bad) => {
    const lab = new VirtualLab(bad);
    const healthy = upTo(3).filter((pc) => pc !== bad);
    for (const pc of healthy) lab.start(pc);
    lab.run(10_000);
    lab.lan.withoutTcp.add(hostOf(bad));
    lab.start(bad);
    const kinds = new Set();
    for (let look = 0; look < 150; look++) {
      lab.run(200);
      for (const pc of healthy) {
        expect(lab.status(pc).members).toEqual(expect.arrayContaining(healthy));
        for (const { kind } of findings(lab, pc)) kinds.add(kind);
      }
    }
    expectLab(lab, healthy);
    expect([...kinds]).toEqual(['no-connections']);
    expect(advice(lab, healthy[0])).toEqual([expect.stringContaining(`this PC and node ${bad},`)]);
    expect(advice(lab, bad)).toEqual([expect.stringContaining('this PC and any other PC')]);
    expectNoEvents(lab);
    lab.lan.withoutTcp.clear();
    lab.run(10_000);
    expectLab(lab, upTo(3));
    expect(upTo(3).flatMap((pc) => findings(lab, pc))).toEqual([]);
  });
});

describe('two PCs with one address', () => {
  it.each([
    ['each reach one of them', (from) => from === hostOf(2)],
    ['reach them in turn', (from, now) => Math.floor(now / 3000 + Number(from.at(-1)) / 3) % 2],
  ])('part no healthy PCs that %s, and all say why', (_, reachesSecond) => {
    const lab = VirtualLab.of(4);
    const healthy = upTo(3);
    lab.lan.addresses.set(hostOf(5), hostOf(4));
    lab.lan.arp = (from, to) =>
      to === hostOf(4) && reachesSecond(from, lab.clock.now()) ? hostOf(5) : to;
    lab.start(5);
    const kinds = new Set();
    for (let look = 0; look < 100; look++) {
      lab.run(200);
      for (const pc of healthy) {
        expect(lab.status(pc).members).toEqual(expect.arrayContaining(healthy));
        for (const { kind } of findings(lab, pc)) kinds.add(kind);
      }
    }
    expectLab(lab, healthy);
    expect([...kinds]).toEqual(['shared-address']);
    expect(advice(lab, 1).join()).toContain('Two PCs use the address 198.18.0.4.');
    for (const pc of [4, 5])
      expect(advice(lab, pc)).toEqual([expect.stringContaining('both use the address 198.18.0.4')]);
    expectNoEvents(lab);
    lab.lan.addresses.clear();
    lab.lan.arp = (from, to) => to;
    lab.run(45_000);
    expectLab(lab, upTo(5));
    expect(upTo(5).flatMap((pc) => findings(lab, pc))).toEqual([]);
  });

  it('are not suspected when a node restarts', () => {
    const lab = VirtualLab.of(3);
    lab.lan.weather.duplication = 1;
    lab.kill(3);
    lab.start(3);
    lab.run(5000);
    expectLab(lab, upTo(3));
    expect(findings(lab, 1)).toEqual([]);
  });
});

it('a node that is listed before and after a short absence is not called unreachable', () => {
  const lab = VirtualLab.of(2);
  const { partialPartitions, memberList } = lab.node(1).membership;
  const profile = { ...memberList.self, id: 9, incarnation: 'abcdefgh' };
  const listed = () => {
    partialPartitions.noteListed([listEntry(profile, { host: hostOf(9), port: 27450 })]);
    return partialPartitions.assess().unreached;
  };
  listed();
  lab.run(2900);
  expect(listed()).toEqual([]);
  for (let count = 0; count < 4; count++) {
    lab.run(400);
    listed();
  }
  expect(listed()).toEqual([9]);
});

describe('a connection that neither end can dial', () => {
  /** Whether the caller ignores the other's UDP afterwards, if the cable is in for this long. */
  function blamesFirewall(connectedMs) {
    const { clock, lan } = new VirtualLab();
    lan.weather.duplication = 1;
    const [caller, other] = [1, 2].map((pc) => {
      lan.firewalls.set(hostOf(pc), 'stateful');
      const network = lan.attach(hostOf(pc), clock);
      return { network, traversal: new FirewallTraversal({ clock, network }) };
    });
    const greet = () =>
      other.network.send(caller.network.address(), { type: 'bye', from: 'abcdefgh' });
    greet();
    clock.advance(100);
    caller.traversal.connect(other.network.address());
    clock.advance(connectedMs);
    lan.passes = () => false;
    clock.advance(5000);
    lan.passes = () => true;
    greet();
    clock.advance(100);
    return caller.traversal.tunnels.ignores(other.network.address());
  }

  it('is blamed on a firewall after three failed callbacks', () => {
    expect(blamesFirewall(600)).toBe(true);
  });

  it('is not blamed on a firewall after duplicates of one', () => {
    expect(blamesFirewall(200)).toBe(false);
  });
});

describe('when traffic between two PCs passes one way only', () => {
  it.each([
    [2, 7],
    [7, 2],
    [8, 7],
    [1, 2],
  ])('from %i to %i, one stands aside, and all name the pair', (from, to) => {
    const lab = VirtualLab.of(8);
    const [low, high] = [from, to].sort();
    oneWay(lab, from, to);
    lab.run(12_000);
    expectLab(
      lab,
      upTo(8).filter((pc) => pc !== low),
    );
    expectLab(lab, [low]);
    for (const pc of upTo(8))
      expect(advice(lab, pc).join()).toContain(`Nodes ${low} and ${high} cannot reach each other.`);
    expectNoEvents(lab);
    lab.partition();
    lab.run(3000);
    expectLab(lab, upTo(8));
    expect(upTo(8).flatMap((pc) => findings(lab, pc))).toEqual([]);
  });

  it('a lab of two says so as well', () => {
    const lab = VirtualLab.of(2);
    oneWay(lab, 1, 2);
    lab.run(10_000);
    expect(lab.leaders()).toEqual([1, 2]);
    expect(advice(lab, 1).join()).toContain('Nodes 1 and 2 cannot reach each other.');
    expectNoEvents(lab);
  });

  it('a PC that several cannot reach is the one to go', () => {
    const lab = VirtualLab.of(6);
    lab.lan.passes = (from, to) => !(from === hostOf(6) && [1, 2].map(hostOf).includes(to));
    lab.run(12_000);
    expectLab(lab, upTo(5));
    expectNoEvents(lab);
  });
});

describe('an injected fault is not blamed on a cable or a firewall', () => {
  it.each([
    [24, { type: 'split', ids: upTo(12) }],
    [3, { type: 'split', ids: [2] }],
    [3, { type: 'switch', id: 2, on: false }],
  ])('with %i nodes and %j', async (size, command) => {
    const lab = VirtualLab.of(size);
    // A slow detector leaves seconds in which some members still list a node that others evicted.
    lab.lan.weather.delayMs = [1.5, 3];
    await lab.do(1, { type: 'configure', patience: 1000 }, 8000);
    const found = new Set();
    for (const given of [command, { type: 'heal' }]) {
      await lab.do(1, given, 0);
      for (let look = 0; look < 40; look++) {
        lab.run(200);
        for (const pc of lab.all()) for (const text of advice(lab, pc)) found.add(text);
      }
    }
    expect([...found]).toEqual([]);
  });
});

it.each([
  ['alone', {}],
  ['multicast-blocked', { discovery: 'nothing' }],
  ['no-answer', { announced: [{ host: hostOf(2), port: 27450 }] }],
])('the remedy for "%s" names the Local Network permission, on macOS only', (kind, seen) => {
  const company = VirtualLab.of(1).node(1).connectivity();
  const on = (platform) => diagnose({ ...SURVEY, ...seen, platform }, company);
  expect(on('darwin')).toMatchObject([{ kind, remedy: expect.stringContaining('Local Network') }]);
  expect(on('linux')[0].remedy).not.toContain('Local Network');
});
