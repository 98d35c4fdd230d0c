import { describe, expect, it } from 'vitest';
import { totalsOf } from '../../../src/trace/run-state';
import { MemoryStore } from '../../support/simulated-host';
import { upTo, VirtualLab } from '../../support/virtual-lab';

const texts = (lab, pc) =>
  lab
    .node(pc)
    .services.board.entries()
    .map(({ text }) => text);
const add = (text) => ({ type: 'add-entry', text });
const post = (text, requestId) => ({ type: 'send-post', from: 'a', to: 'Bo', text, requestId });
const receive = (requestId) => ({ type: 'receive-post', to: ' bo', requestId });

/** Counts the frames of each type that nodes send from now on. */
function tap(lab) {
  const frames = [];
  lab.lan.tap = (frame) => frames.push(frame);
  return (type) => frames.filter((frame) => frame.type === type);
}

describe('the board', () => {
  it('accepts entries without a leader, and places them in order once there is one', async () => {
    const lab = VirtualLab.of(3, { manual: true });
    const accepted = await Promise.all([lab.do(1, add('first'), 0), lab.do(1, add('second'))]);
    expect(accepted).toMatchObject([{ at: null }, { at: null }]);
    expect(texts(lab, 1)).toEqual([]);
    expect(await lab.do(3, { type: 'board-page' })).toMatchObject({
      total: 0,
      waiting: { items: accepted },
    });
    lab.kill(1);
    await lab.do(2, { type: 'elect' }, 2000);
    expect([texts(lab, 2), texts(lab, 3)]).toEqual([
      ['first', 'second'],
      ['first', 'second'],
    ]);
  });

  it('follows the leader of the lowest connected component when the overlay is cut', async () => {
    const lab = VirtualLab.of(4);
    await lab.do(1, { type: 'cut', a: 1, b: 2 });
    await Promise.all([lab.do(4, add('x'), 0), lab.do(1, add('y'))]);
    expect(
      lab.stores
        .get(2)
        .records('board')
        .map(({ place }) => place)
        .sort(),
    ).toEqual([1, 2]);
  });

  it('of 10,000 entries delays neither the election of a newcomer nor its first entry', async () => {
    const lab = new VirtualLab();
    const records = upTo(10_000).map((place) => ({
      kind: 'entry',
      id: `e${place}`,
      from: 1,
      text: 'old',
      place,
      at: 0,
    }));
    for (const pc of [1, 2]) {
      lab.stores.set(pc, new MemoryStore()).get(pc).save('board', records);
      lab.start(pc);
    }
    lab.run(1000);
    lab.start(3);
    lab.until(() => lab.status(3).leader === 3);
    await lab.do(3, add('new'), 3);
    expect(texts(lab, 3).length).toBeLessThan(10_000);
    lab.run(3000);
    for (const pc of lab.all()) expect(texts(lab, pc).indexOf('new')).toBe(10_000);
  });
});

describe('a full disk', () => {
  it.each([add('x'), post('x')])(
    'refuses $type on its own node, while the lab goes on',
    async (command) => {
      const lab = VirtualLab.of(3);
      lab.stores.get(3).full = true;
      await expect(lab.do(3, command)).rejects.toThrow(
        "this node's disk refused the write: it is full",
      );
      await expect(lab.do(1, command)).resolves.toMatchObject({ text: 'x' });
      lab.stores.get(2).full = true;
      await expect(lab.do(1, command)).rejects.toThrow("no other member's disk would take a copy");
      lab.kill(3);
      lab.run(1000);
      expect(lab.leaders()).toEqual([2, 2]);
    },
  );
});

describe('the token', () => {
  it("waits for its first use, then goes round in the ring's order, outside every trace", async () => {
    const lab = VirtualLab.of(4, { overlay: 'ring' });
    const sent = tap(lab);
    await lab.do(1, { type: 'configure', ringOrder: 'descending' }, 5000);
    expect(sent('TOKEN')).toEqual([]);
    await lab.do(2, post('x'));
    const holders = upTo(8).map(() => lab.run(401) ?? lab.node(1).snapshot().token.holder);
    expect(holders.join('')).toMatch(/4321/);
    expect(sent('TOKEN_ACK')).toHaveLength(sent('TOKEN').length);
    expect(JSON.stringify(await lab.do(1, { type: 'trace' }))).not.toContain('TOKEN');
  });

  const deaths = upTo(5).flatMap((victim) => [1, 2, 3].map((seed) => [victim, seed]));
  it.each(deaths)('is replaced once when node %i dies with it (seed %i)', async (victim, seed) => {
    const lab = VirtualLab.of(5, {}, seed);
    await lab.do(1, post('x'));
    lab.until(() => lab.node(victim).snapshot().token.holder === victim);
    const sent = tap(lab);
    lab.kill(victim);
    lab.run(10_000);
    expect(sent('TOKEN').filter(({ hop }) => hop === 1)).toHaveLength(1);
    expect(await lab.do(lab.all()[2], receive())).toMatchObject({ text: 'x' });
  });

  it('reaches a quiet node while another has a long queue', async () => {
    const lab = VirtualLab.of(3);
    const order = [];
    const send = (pc) =>
      lab
        .node(pc)
        .services.postOffice.send(post('x'), undefined, { resolve: () => order.push(pc) });
    upTo(500).forEach(() => send(1));
    send(2);
    lab.run(3000);
    expect(order).toHaveLength(501);
    expect(order.indexOf(2)).toBeLessThanOrEqual(32);
  });

  it('goes on in a pause, and has a manual lab elect', async () => {
    const lab = VirtualLab.of(3, { manual: true });
    await lab.do(1, post('x'));
    await lab.do(1, { type: 'configure', paused: true });
    lab.kill(2);
    expect(await lab.do(1, receive(), 2000)).toMatchObject({ text: 'x' });
  });
});

it('a repeated requestId gives the first answer again on any node, even an empty one', async () => {
  const lab = VirtualLab.of(3);
  expect(await lab.do(1, receive('early'))).toBeNull();
  const first = await lab.do(1, post('one', 'p'));
  expect(await lab.do(2, post('one', 'p'))).toEqual(first);
  expect(await lab.do(2, receive('early'))).toBeNull();
  expect([
    await lab.do(3, receive('r')),
    await lab.do(1, receive('r')),
    await lab.do(2, receive()),
  ]).toEqual([first, first, null]);
});

describe('the managed ring', () => {
  const MANAGED = { overlay: 'managed-ring' };
  const stored = (lab, pc) => lab.stores.get(pc).readRing();
  const order = (lab, pc = lab.all()[0]) => stored(lab, pc).nodes.map(({ id }) => id);

  function grown(ids, seed) {
    const lab = new VirtualLab(seed);
    for (const pc of ids) {
      lab.start(pc, MANAGED);
      lab.run(2000);
      expectWhole(lab);
    }
    return lab;
  }

  function expectWhole(lab) {
    const ring = order(lab);
    expect(ring.toSorted((a, b) => a - b)).toEqual(lab.all());
    for (const [at, pc] of ring.entries()) {
      expect(stored(lab, pc)).toEqual({ ...stored(lab, ring[0]), coordinator: lab.all().at(-1) });
      expect(lab.status(pc)).toMatchObject({
        next: ring[(at + 1) % ring.length],
        leader: lab.all().at(-1),
      });
    }
  }

  async function latest(lab, pc) {
    const trace = await lab.do(pc, { type: 'trace' });
    const sends = trace.events
      .filter(({ kind }) => kind === 'send')
      .map(({ node, to, message }) => `${node} ${message.type} ${to}`);
    return {
      trace,
      sends,
      starters: trace.events.filter(({ kind }) => kind === 'start').map(({ node }) => node),
    };
  }

  it('grows from one node, with each joiner at a random place', () => {
    expect(
      new Set(upTo(6).map((seed) => order(grown([5, 1, 2, 3, 4], seed)).join())).size,
    ).toBeGreaterThan(3);
  });

  it('shows a join and a repair in the trace, without counting them', async () => {
    const lab = grown([5, 1, 2, 3]);
    const joined = await latest(lab, 1);
    expect(joined.sends).toEqual(expect.arrayContaining(['3 JOIN 5', '5 SUCCESSOR 3']));
    expect(totalsOf(joined.trace).messages).toBe(lab.sent());

    const [, asker, victim] = [...order(lab), ...order(lab)].slice(order(lab).indexOf(5));
    lab.kill(victim);
    lab.run(2000);
    expectWhole(lab);
    expect((await latest(lab, 5)).sends).toEqual(
      expect.arrayContaining([`${asker} SUCCESSOR_REQUEST 5`, `5 SUCCESSOR ${asker}`]),
    );
  });

  it.each([1, 2, 3, 4])(
    "has the dead coordinator's predecessor start the election (seed %i)",
    async (seed) => {
      const lab = grown([5, 1, 2, 3, 4], seed);
      const predecessor = order(lab).at(order(lab).indexOf(5) - 1);
      lab.kill(5);
      lab.run(2000);
      expectWhole(lab);
      expect((await latest(lab, 1)).starters).toEqual([predecessor]);
    },
  );

  it('has a joiner with a higher id ask the coordinator, and start an election', async () => {
    const lab = grown([2, 1, 3, 9]);
    const { sends, starters } = await latest(lab, 1);
    expect(sends).toContain('9 JOIN 3');
    expect(starters).toContain(9);
  });

  it.each(upTo(20))('merges two rings founded at one moment (seed %i)', (seed) => {
    const lab = new VirtualLab(seed);
    lab.partition([1, 4, 5]);
    for (const pc of upTo(6)) lab.start(pc, MANAGED);
    lab.run(2000);
    lab.partition();
    lab.run(15_000);
    expectWhole(lab);
  });

  it('is remembered by nodes that start again one by one, unless they drop it', () => {
    const lab = grown([5, 1, 2, 3, 4]);
    const before = order(lab);
    for (const pc of lab.all()) lab.kill(pc);
    for (const pc of upTo(5)) lab.run(lab.start(pc, MANAGED) && 1000);
    expect(order(lab)).toEqual(before);
    for (const pc of lab.all()) lab.kill(pc);
    lab.start(2, { ...MANAGED, drop: true });
    expect(stored(lab, 2)).toEqual({ coordinator: null, nodes: [] });
  });
});
