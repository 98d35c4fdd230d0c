import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { ELECTION_NAMES } from '../../../src/catalogue/built-ins';
import { ReplicatedSet } from '../../../src/replication/replicated-set';
import { RECORD_RULES } from '../../../src/services/record-rules';
import { casesOf } from '../../support/fuzz';
import { forAll, seeds } from '../../support/simulate';
import { upTo, VirtualLab } from '../../support/virtual-lab';

/** Clients that repeat a request, with its id, on a living node until they know the outcome. */
class Clients {
  requests = [];

  constructor(lab) {
    this.lab = lab;
  }

  ask(kind) {
    const request = { kind, id: `${kind}-${this.requests.length}`, askedAt: this.lab.clock.now() };
    this.requests.push(request);
    this.#submit(request, this.lab.all());
  }

  /** `reach` gives the PCs that a client of some PC can get to. */
  repeat(reach) {
    for (const request of this.requests) {
      const unanswered =
        !('answer' in request) &&
        (request.failed || this.lab.pcs.get(request.pc)?.node !== request.node);
      if (unanswered)
        this.#submit(
          request,
          reach(request.pc).filter((pc) => this.lab.pcs.has(pc)),
        );
    }
  }

  #submit(request, pcs) {
    if (pcs.length === 0) return;
    const pc = this.lab.random.pick(pcs);
    const node = this.lab.node(pc);
    Object.assign(request, { pc, node, failed: false, attempts: (request.attempts ?? 0) + 1 });
    const outcome = {
      resolve: (answer) => Object.assign(request, { answer, answeredAt: this.lab.clock.now() }),
      reject: (error) => {
        // A client believes that nothing was done, and gives up, unless an earlier attempt is open.
        if (request.attempts === 1 && /nothing was done/.test(error.message)) request.answer = null;
        else request.failed = true;
      },
    };
    const { board, postOffice } = node.services;
    if (request.kind === 'entry') board.add(request.id, request.id, outcome);
    else if (request.kind === 'send')
      postOffice.send({ from: 'a', to: 'b', text: request.id }, request.id, outcome);
    else postOffice.receive('b', request.id, outcome);
  }

  answers = (kind) => this.requests.filter((request) => request.kind === kind && request.answer);
  done = () => this.requests.every((request) => 'answer' in request);
}

function ordeal({ size, seed, election, splits, fullDisks }) {
  const lab = new VirtualLab(seed);
  const { random } = lab;
  const options = { election, ...(election === 'ring' && { overlay: 'managed-ring' }) };
  const clients = new Clients(lab);
  const pcs = upTo(size);
  let apart = [];
  const reach = (from) => pcs.filter((pc) => apart.includes(pc) === apart.includes(from));
  const restartAll = () => pcs.forEach((pc) => lab.pcs.has(pc) || lab.start(pc, options));
  const holders = () => lab.all().filter((pc) => lab.node(pc).services.postOffice.token.using);
  const run = (ms) => {
    for (const end = lab.clock.now() + ms; lab.clock.now() < end;) {
      lab.run(holders().length > 0 ? 0.2 : 1.1);
      // Disks fill and empty in the middle of a visit too, between the two rounds of a receive.
      if (fullDisks && random.fraction() < (holders().length > 0 ? 0.15 : 0.02)) {
        const store = lab.stores.get(random.pick(pcs));
        store.full = !store.full;
      }
      if (!splits && holders().length > 1)
        throw new Error(`nodes ${holders().join(' and ')} hold the token at once`);
    }
  };

  restartAll();
  lab.run(600);
  for (let act = 0; act < 14; act++) {
    for (let burst = random.integer(0, 3); burst > 0; burst--)
      clients.ask(random.pick(['entry', 'send', 'send', 'receive']));
    run(random.pick([0.3, 1, 2, 4, 8, 30, 200]));
    const fault = random.integer(0, splits ? 8 : 6);
    // Without splits one node is down at a time, or all are: what one alone knew is then safe.
    if (fault < 2 && lab.all().length > (splits ? 1 : Math.max(2, size - 1)))
      lab.kill(holders()[0] ?? random.pick(lab.all()));
    if (fault === 2) void lab.node(random.pick(lab.all())).execute({ type: 'elect' });
    if (fault === 3 && random.fraction() < 0.4) lab.all().forEach((pc) => lab.kill(pc));
    if (fault === 3 || fault === 4) {
      restartAll();
      run(30);
    }
    if (fault >= 7)
      lab.partition((apart = fault === 7 ? pcs.filter(() => random.fraction() < 0.5) : []));
    clients.repeat(reach);
  }

  for (const store of lab.stores.values()) store.full = false;
  lab.partition((apart = []));
  restartAll();
  lab.until(() => lab.all().every((pc) => lab.status(pc).members.length === size));
  for (let round = 0; round < 3 && !clients.done(); round++) {
    clients.repeat(reach);
    lab.until(() => clients.requests.every((request) => 'answer' in request || request.failed));
  }
  expect(clients.done()).toBe(true);
  const beforeDraining = clients.answers('receive').map(({ answer }) => answer.text);
  do {
    clients.ask('receive');
    lab.until(clients.done);
  } while (clients.requests.at(-1).answer !== null);

  const board = (pc) => lab.node(pc).services.board.entries();
  lab.until(() =>
    pcs.every(
      (pc) =>
        board(pc).length === clients.answers('entry').length &&
        JSON.stringify(board(pc)) === JSON.stringify(board(1)),
    ),
  );
  expect(
    board(1)
      .map(({ text }) => text)
      .sort(),
  ).toEqual(
    clients
      .answers('entry')
      .map(({ id }) => id)
      .sort(),
  );
  const onDisk = (pc) =>
    ['board', 'posts'].map((name) => new ReplicatedSet(name, lab.stores.get(pc), RECORD_RULES).sum);
  const inMemory = (pc) => Object.values(lab.node(pc).services.replicas).map(({ sum }) => sum);
  if (fullDisks) lab.run(1000);
  expect(pcs.map(onDisk)).toEqual(pcs.map(inMemory));
  return { sent: clients.answers('send'), received: clients.answers('receive'), beforeDraining };
}

const ordeals = (splits, fullDisks) =>
  fc.record({
    size: fc.integer({ min: 1, max: 5 }),
    seed: seeds,
    election: fc.constantFrom(...ELECTION_NAMES),
    splits: fc.constant(splits),
    fullDisks: fc.constant(fullDisks),
  });

describe.each([
  ['crashes and restarts', false],
  ['crashes, restarts and full disks', true],
])('through %s, under every algorithm', (_, fullDisks) => {
  it('the token has one holder, each post is handed out once and in order, and the boards agree', () => {
    forAll(ordeals(false, fullDisks), casesOf(fullDisks ? 600 : 1200), (given) => {
      const { sent, received } = ordeal(given);
      expect(received.map(({ answer }) => answer.text).sort()).toEqual(
        sent.map(({ id }) => id).sort(),
      );
      const taking = (post) => received.find(({ answer }) => answer.text === post.id);
      for (const first of sent) {
        const overtaking = sent.filter(
          (second) =>
            first.answeredAt < second.askedAt && taking(second).answeredAt < taking(first).askedAt,
        );
        expect(overtaking.map(({ id }) => id)).toEqual([]);
      }
    });
  });

  it('and through splits, no post is lost, none comes back after the merge, and the boards merge', () => {
    forAll(ordeals(true, fullDisks), casesOf(fullDisks ? 500 : 1000), (given) => {
      const { sent, received, beforeDraining } = ordeal(given);
      const texts = received.map(({ answer }) => answer.text);
      expect([...new Set(texts)].sort()).toEqual(sent.map(({ id }) => id).sort());
      expect(
        texts.slice(beforeDraining.length).filter((text) => beforeDraining.includes(text)),
      ).toEqual([]);
    });
  });
});
