import { describe, expect, it } from 'vitest';
import { digest } from '../../../src/base/digest';
import { Conflict } from '../../../src/base/errors';
import { MAX_RECORDS } from '../../../src/replication/replicated-set';
import { MAX_EMPTY_RECEIPTS } from '../../../src/services/record-rules';
import { MemoryStore } from '../../support/simulated-host';
import { upTo, VirtualLab } from '../../support/virtual-lab';

const add = (text, requestId) => ({ type: 'add-entry', text, requestId });
const post = (text, requestId, to = 'Bo') => ({
  type: 'send-post',
  from: 'a',
  to,
  text,
  requestId,
});
const receive = (requestId, to = 'bo') => ({ type: 'receive-post', to, requestId });
const textsOf = (items) => items.map(({ text }) => text);
const board = async (lab, pc) => textsOf(await lab.do(pc, { type: 'board' }, 0));
const inbox = async (lab, pc, to = 'BO ') =>
  textsOf((await lab.do(pc, { type: 'received-posts', to }, 0)).items);
const failureOf = (answer) => answer.then(expect.unreachable, (error) => error);

/** The disk takes this many more writes, and is then full. */
function fillAfter(store, writes) {
  const save = store.save.bind(store);
  store.save = (...args) => {
    if (writes-- === 0) store.full = true;
    save(...args);
  };
}

function restartAll(lab) {
  const pcs = lab.all();
  for (const pc of pcs) lab.kill(pc);
  for (const store of lab.stores.values()) store.full = false;
  for (const pc of pcs) lab.start(pc);
  lab.run(3000);
}

/** A lab whose PCs start with these records on their disks. */
function labWith(size, records) {
  const lab = new VirtualLab();
  for (const pc of upTo(size)) {
    const store = new MemoryStore();
    for (const [replica, some] of Object.entries(records)) store.save(replica, some);
    lab.stores.set(pc, store);
    lab.start(pc);
  }
  lab.run(3000);
  return lab;
}

describe('a receive on a full disk', () => {
  it.each([
    ['its own', 1, 2],
    ["the only other member's", 2, 2],
    ['the only', 1, 1],
  ])('is refused when %s disk is full, and leaves the post in the queue', async (_, full, size) => {
    const lab = VirtualLab.of(size);
    await lab.do(1, post('kept'));
    lab.stores.get(full).full = true;
    await expect(lab.do(1, receive())).rejects.toThrow(/disk.*nothing was done/);
    await expect(lab.do(1, receive('r'))).rejects.toThrow(/disk.*nothing was done/);
    expect(await inbox(lab, size)).toEqual([]);
    restartAll(lab);
    expect(await lab.do(size, receive('r'))).toMatchObject({ text: 'kept' });
  });

  it.each([
    [[1], 1],
    [[1], 2],
    [[2], 2],
    [[1, 2], 2],
  ])('succeeds when disks %j of %i fill after the reservation', async (full, size) => {
    const lab = VirtualLab.of(size);
    await lab.do(1, post('kept'));
    for (const pc of full) fillAfter(lab.stores.get(pc), 1);
    expect(await lab.do(1, receive('r'))).toMatchObject({ text: 'kept' });
    restartAll(lab);
    expect(await lab.do(size, receive('another'))).toBeNull();
    expect(await lab.do(size, receive('r'))).toMatchObject({ text: 'kept' });
  });

  it('says that the outcome is unknown if the reservation cannot be taken back', async () => {
    const lab = VirtualLab.of(2);
    await lab.do(1, post('kept'));
    fillAfter(lab.stores.get(1), 1);
    lab.stores.get(2).full = true;
    const { message, requestId } = await failureOf(lab.do(1, receive()));
    expect(message).toContain('The outcome is unknown');
    restartAll(lab);
    expect(await lab.do(2, receive(requestId))).toMatchObject({ text: 'kept' });
  });
});

describe('a write that fails', () => {
  it.each([add('x'), post('x')])(
    'after $type is stored says so, and gives a requestId that repeats it safely',
    async (command) => {
      const lab = VirtualLab.of(2);
      lab.stores.get(2).full = true;
      const { message, requestId } = await failureOf(lab.do(1, command));
      expect(message).toMatch(/outcome is unknown.*repeat it with the requestId/);
      expect(message).toContain(requestId);
      // The other node has it in memory, so its own refusal cannot promise anything either.
      await expect(lab.do(2, { ...command, requestId })).rejects.toThrow('outcome is unknown');
      lab.stores.get(2).full = false;
      expect(await lab.do(2, { ...command, requestId })).toMatchObject({ text: 'x' });
      const { stores } = lab;
      expect(['board', 'posts'].flatMap((name) => stores.get(1).records(name))).toHaveLength(1);
    },
  );

  it.each([add('x'), post('x')])('before $type is stored has no effect', async (command) => {
    const lab = VirtualLab.of(2);
    lab.stores.get(1).full = true;
    await expect(lab.do(1, command)).rejects.toThrow('so nothing was done');
    lab.stores.get(1).full = false;
    expect([await lab.do(2, receive()), await board(lab, 2)]).toEqual([null, []]);
  });
});

it('what arrived while the disk was full is written once there is room', async () => {
  const lab = VirtualLab.of(3);
  lab.stores.get(2).full = true;
  await Promise.all([...upTo(250).map((n) => lab.do(1, add(`${n}`), 0)), lab.do(1, post('late'))]);
  lab.run(5000);
  lab.stores.get(2).full = false;
  lab.run(1100);
  for (const pc of lab.all()) lab.kill(pc);
  lab.start(2);
  expect(await board(lab, 2)).toEqual(upTo(250).map(String));
  expect(await lab.do(2, receive(), 3000)).toMatchObject({ text: 'late' });
});

describe('empty receipts', () => {
  const empty = (n) => ({ kind: 'receipt', id: `r${n}`, post: null, confirmed: true, at: -1 / n });
  const kinds = (store) => store.records('posts').map(({ kind, post }) => post ?? kind);

  it('that fill an old folder expire, while a receipt for a post stays', async () => {
    const taken = { kind: 'post', id: 'p', from: 'a', to: 'Bo', text: 'old', place: 1, at: -9 };
    const receipt = { kind: 'receipt', id: 'r', post: 'p', confirmed: true, at: -8 };
    const lab = labWith(1, { posts: [taken, receipt, ...upTo(MAX_RECORDS).map(empty)] });
    expect(await lab.do(1, post('new'))).toMatchObject({ text: 'new' });
    expect(lab.node(1).services.replicas.posts.size).toBe(3);
    const stored = kinds(lab.stores.get(1));
    expect(stored.filter((kind) => kind !== 'receipt')).toEqual(['post', 'p', 'post']);
    expect(stored).toHaveLength(MAX_EMPTY_RECEIPTS + 3);
    expect(await lab.do(1, receive())).toMatchObject({ text: 'new' });
  });

  it('expire alike on all nodes, and a node that was away does not bring them back', async () => {
    const lab = labWith(3, { posts: upTo(MAX_EMPTY_RECEIPTS).map(empty) });
    lab.kill(3);
    await Promise.all([...upTo(99).map((n) => lab.do(1, receive(n), 0)), lab.do(2, receive(100))]);
    lab.start(3);
    lab.run(5000);
    const ids = (pc) =>
      lab.stores
        .get(pc)
        .records('posts')
        .map(({ id }) => id);
    for (const pc of lab.all()) {
      expect(ids(pc)).toHaveLength(MAX_EMPTY_RECEIPTS);
      expect(ids(pc).find((id) => /^r\d+$/.test(id))).toBe('r101');
    }
    expect(new Set(lab.all().map((pc) => lab.node(pc).snapshot().posts.sum)).size).toBe(1);
  });
});

describe('received posts', () => {
  it('are listed for their addressee on every node, until they are cleared', async () => {
    const lab = VirtualLab.of(2);
    const sent = [];
    for (const text of ['one', 'two', 'queued']) sent.push(await lab.do(1, post(text)));
    const foreign = await lab.do(1, post('for Cy', undefined, 'Cy'));
    for (const to of ['Bo', 'Bo', 'Cy']) await lab.do(1, receive(undefined, to));
    restartAll(lab);
    expect(await inbox(lab, 2)).toEqual(['one', 'two']);

    await lab.do(2, { type: 'clear-posts', to: 'bo', ids: [sent[0].id, sent[2].id, foreign.id] });
    restartAll(lab);
    expect([await inbox(lab, 1), await inbox(lab, 1, 'Cy')]).toEqual([['two'], ['for Cy']]);
    expect([await lab.do(1, receive()), await lab.do(1, receive())]).toEqual([sent[2], null]);
  });

  it('include one whose node died before it could answer', async () => {
    const lab = VirtualLab.of(3);
    await lab.do(1, post('x'));
    void lab.do(1, receive(), 0);
    for (let step = 0; step < 1000 && lab.stores.get(2).records('posts').length < 2; step++)
      lab.run(0.05);
    lab.kill(1);
    expect([await lab.do(2, receive(), 3000), await inbox(lab, 2)]).toEqual([null, ['x']]);
  });
});

describe('a requestId that is used again with other content', () => {
  it.each([
    [add('one', 1), add('two', 1)],
    [post('one', 1), post('two', 1)],
    [post('one', 1), post('one', 1, 'Cy')],
    [receive(1), receive(1, 'Cy')],
  ])('is refused: %j, then %j', async (first, second) => {
    const lab = VirtualLab.of(2);
    const answers = [lab.do(1, first, 0), failureOf(lab.do(1, second))];
    expect((await Promise.all(answers))[1]).toBeInstanceOf(Conflict);
    restartAll(lab);
    await expect(lab.do(2, second)).rejects.toThrow(Conflict);
    expect(await lab.do(2, first)).toEqual(await answers[0]);
  });

  it('on two sides of a split loses neither request', async () => {
    const lab = VirtualLab.of(2);
    lab.partition([1]);
    lab.run(5000);
    for (const pc of [1, 2])
      for (const write of [add, post]) await lab.do(pc, write(`${pc}`, 'id'));
    lab.partition();
    lab.run(15_000);
    const received = [await lab.do(1, receive()), await lab.do(1, receive())];
    expect(textsOf(received).sort()).toEqual(['1', '2']);
    expect((await board(lab, 1)).sort()).toEqual(['1', '2']);
  });

  it('is refused for the records of version 0.1 too, which still answer a true repeat', async () => {
    const old = (kind, requestId) => ({ kind, id: digest([kind, requestId]), at: 0 });
    const taken = { ...old('post', 'a'), from: 'a', to: 'Bo', text: 'old', place: 1 };
    const lab = labWith(2, {
      board: [{ ...old('entry', 'a'), from: 1, text: 'old', place: 1 }],
      posts: [
        taken,
        { ...old('receipt', 'a'), post: taken.id, confirmed: true },
        { ...old('receipt', 'empty'), post: null, confirmed: true },
      ],
    });
    for (const other of [add('new', 'a'), post('new', 'a'), receive('a', 'Cy')])
      await expect(lab.do(1, other)).rejects.toThrow(Conflict);
    for (const same of [add('old', 'a'), post('old', 'a'), receive('a')])
      expect(await lab.do(1, same)).toMatchObject({ text: 'old', at: 0 });
    await lab.do(1, post('waiting'));
    expect(await lab.do(1, receive('empty'))).toBeNull();
    expect([await board(lab, 2), await inbox(lab, 2)]).toEqual([['old'], ['old']]);
  });
});

it('a lone node in a manual lab elects itself to take a post', async () => {
  const lab = VirtualLab.of(1, { manual: true });
  const post = { type: 'send-post', from: 'a', to: 'b', text: 'hello' };
  expect(await lab.do(1, post, 25_000)).toMatchObject({ text: 'hello' });
});
