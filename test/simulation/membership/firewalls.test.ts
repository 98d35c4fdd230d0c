import { describe, expect, it } from 'vitest';
import { diagnose } from '../../../src/diagnosis/network';
import { FirewallTraversal } from '../../../src/transport/firewall-traversal';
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
  contacts: [],
  strangers: [],
};
const findings = (lab, pc) => diagnose(SURVEY, lab.node(pc).connectivity());
const advice = (lab, pc) => findings(lab, pc).map(({ message, remedy }) => `${message} ${remedy}`);

function labBehind(firewalls, size, seed = 1) {
  const lab = new VirtualLab(seed);
  for (const [pc, kind] of Object.entries(firewalls)) lab.lan.firewalls.set(hostOf(pc), kind);
  for (const pc of upTo(size))
    lab.start(pc, { mdns: false }).membership.joinProber.hint(lab.host(1).network.address(), true);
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

  it.each([1, 2])('several PCs stand aside until it is opened (seed %i)', (seed) => {
    const lab = labBehind({ 2: kind, 5: kind, 6: kind }, 6, seed);
    expectLab(lab, [1, 3, 4]);
    expect(advice(lab, 3)).toEqual([
      expect.stringMatching(
        /^Nodes 2 and 5; 2 and 6; 5 and 6 cannot reach each other. The lab goes on without nodes 2, 5 and 6. .*firewall/,
      ),
    ]);
    expectNoEvents(lab);
    lab.lan.firewalls.delete(hostOf(2));
    lab.lan.firewalls.delete(hostOf(5));
    lab.run(20_000);
    expectLab(lab, upTo(6));
    expect(findings(lab, 2)).toEqual([]);
  });
});

describe('behind stateful firewalls', () => {
  it('a whole class leaves the one open PC in peace', () => {
    const lab = new VirtualLab();
    for (const pc of upTo(24)) {
      if (pc > 1) lab.lan.firewalls.set(hostOf(pc), 'stateful');
      lab
        .start(pc, { mdns: false })
        .membership.joinProber.hint(lab.host(1).network.address(), true);
      lab.run(137);
    }
    lab.run(25_000);
    for (const pc of upTo(24)) expectLab(lab, [pc]);
    expectNoEvents(lab);
  });

  it('a pair is no longer blamed once one of them has gone', () => {
    const lab = labBehind({ 3: 'stateful', 4: 'stateful' }, 4);
    lab.kill(4);
    lab.run(30_000);
    expectLab(lab, upTo(3));
    expect(findings(lab, 3)).toMatchObject([{ kind: 'inbound-blocked' }]);
  });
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
