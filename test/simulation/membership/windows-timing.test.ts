import { describe, expect, it, vi } from 'vitest';
import { LINUX, WINDOWS } from '../../support/host-profile';
import { hostOf, upTo, VirtualLab } from '../../support/virtual-lab';

function labOf(profiles, seed = 1) {
  const lab = new VirtualLab(seed);
  for (const [at, hostProfile] of profiles.entries()) lab.start(at + 1, { hostProfile });
  lab.run(5000);
  lab.forgetEvents();
  return lab;
}

const windowsLab = (size, seed = 1) => labOf(Array(size).fill(WINDOWS), seed);
const allEvents = (lab) => lab.all().flatMap((pc) => lab.pcs.get(pc).events);
const spyOnSend = (lab, pc) => vi.spyOn(lab.host(pc).network, 'send').mock;

function expectDeparture(lab, id, cause) {
  for (const pc of lab.all().filter((other) => other !== id))
    expect(lab.events(pc, 'left'), `on PC ${pc}`).toMatchObject([{ id, cause }]);
}

describe('a simulated Windows host', () => {
  it('fires timers only on ticks', () => {
    const lab = windowsLab(1);
    const { clock } = lab.host(1);
    const times = [];
    clock.after(1, () => {
      times.push(clock.now());
      for (const ms of [0, 2, 20]) clock.after(ms, () => times.push(clock.now()));
    });
    lab.run(100);
    expect(times.map((time) => Math.round(time - times[0]))).toEqual([0, 0, 16, 31]);
  });

  it.each([
    ['Windows', WINDOWS, []],
    ['Linux', LINUX, ['probe', 'dial']],
  ])('differs from Linux at a closed port: %s', (_, profile, expected) => {
    const lab = labOf([profile]);
    const { network } = lab.host(1);
    const closed = { ...network.address(), host: hostOf(2) };
    const refusals = new Set();
    network.probeTcp(closed, () => refusals.add('probe'));
    network.connect(closed).broken.on(() => refusals.add('dial'));
    lab.run(1000);
    expect(refusals).toEqual(new Set(expected));
  });
});

describe.each([1, 2, 3])('on Windows (seed %i)', (seed) => {
  it.each([
    ['leader', 12],
    ['follower', 5],
  ])('every node says that a killed %s has stopped', (_, victim) => {
    const lab = windowsLab(12, seed);
    lab.kill(victim);
    lab.run(1000);
    expectDeparture(lab, victim, 'stopped');
  });

  it('a busy process that is then killed has stopped, and gets no more grace', () => {
    const lab = windowsLab(5, seed);
    lab.host(5).freeze();
    lab.run(1000);
    lab.kill(5);
    lab.run(600);
    expectDeparture(lab, 5, 'stopped');
  });

  it.each([
    ['a pulled cable', (lab) => lab.partition([5])],
    ['a hung process', (lab) => lab.host(5).freeze()],
    ['an injected partition', (lab) => lab.do(1, { type: 'split', ids: [5] })],
  ])('%s is still silent', async (_, fault) => {
    const lab = windowsLab(5, seed);
    await fault(lab);
    lab.run(5000);
    expectDeparture(lab, 5, 'silent');
  });

  it('a check sends all its pings, in a few ticks and not in one tick each', () => {
    const lab = windowsLab(2, seed);
    lab.partition([2]);
    const pingTimes = [];
    vi.spyOn(lab.host(1).network, 'send').mockImplementation((_, { type }) => {
      if (type === 'ping' && lab.events(1, 'left').length === 0) pingTimes.push(lab.clock.now());
    });
    lab.run(1000);
    expect(pingTimes).toHaveLength(16);
    expect(new Set(pingTimes).size).toBeLessThanOrEqual(5);
  });

  it('broken connections to a busy process evict nobody', () => {
    const lab = windowsLab(5, seed);
    lab.host(5).freeze();
    lab.run(300);
    for (const end of lab.host(5).network.ends) end.close();
    lab.run(700);
    lab.host(5).thaw();
    lab.run(2000);
    expect(lab.all().flatMap((pc) => lab.events(pc, 'left'))).toEqual([]);
  });

  it('nothing happens in five minutes when a fifth of all packets are lost', () => {
    const lab = windowsLab(5, seed);
    lab.lan.weather.loss = 0.2;
    lab.run(300_000);
    expect(allEvents(lab)).toEqual([]);
  });

  it('nothing happens when each node in turn is frozen for a second', () => {
    const lab = windowsLab(5, seed);
    for (const pc of Array(4).fill(upTo(5)).flat()) {
      lab.host(pc).freeze();
      lab.run(1000);
      lab.host(pc).thaw();
      lab.run(lab.random.between(1000, 2000));
    }
    expect(allEvents(lab)).toEqual([]);
  });
});

describe("the leader's monitor", () => {
  function idlePings(monitor, leader) {
    const lab = labOf([monitor, LINUX, LINUX, leader]);
    const { calls } = spyOnSend(lab, 1);
    lab.run(20_000);
    return calls.filter(([, { type }]) => type === 'ping').length;
  }

  it.each([
    ['both run', WINDOWS, WINDOWS],
    ['only the leader runs', LINUX, WINDOWS],
    ['only the monitor runs', WINDOWS, LINUX],
  ])('sends no more pings when %s on Windows', (_, monitor, leader) => {
    expect(idlePings(monitor, leader)).toBeLessThanOrEqual(idlePings(LINUX, LINUX));
  });
});
