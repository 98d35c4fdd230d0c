import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { createInterface } from 'node:readline';
import { expect, it, onTestFinished } from 'vitest';
import { inCheckout } from '../../../build/paths.js';
import { whyNoNamespaces } from '../../support/machine.js';
import { needs } from '../../support/needs';
import { agree } from '../../support/processes';
import { startOn, testLan } from '../../support/room';
import { scratch } from '../../support/scratch';
import { upTo } from '../../support/virtual-lab';

needs(whyNoNamespaces());

it('loses nothing when the leader, the token holder and then everybody are killed under load', async () => {
  const [ROUNDS, ARGS] = [30, ['--client-port', 8080, '--overlay', 'managed-ring']];
  const lan = await testLan();
  const nodes = await Promise.all(
    upTo(5).map(async (number) => startOn(await lan.pc(number), ARGS)),
  );
  await agree(nodes, 5);

  const [program, ...prefix] = (await lan.pc(100)).prefix;
  const clients = spawn(
    program,
    [
      ...prefix,
      process.execPath,
      inCheckout('test/support/post-clients.js'),
      ROUNDS,
      ...upTo(5).map((pc) => `http://198.18.0.${pc}:8080`),
    ],
    { stdio: ['ignore', 'pipe', 'inherit'] },
  );
  onTestFinished(() => void clients.kill());
  const finished = once(clients, 'close');
  const answers = [];
  createInterface({ input: clients.stdout }).on('line', (line) => answers.push(JSON.parse(line)));

  await expect.poll(() => answers.length).toBeGreaterThan(40);
  await nodes[4].kill();
  await expect.poll(() => answers.length).toBeGreaterThan(120);
  const holder = await expect
    .poll(async () => (await nodes[0].status()).token)
    .toBeLessThan(5)
    .then(() => nodes[0].events.findLast(({ event }) => event === 'status').token);
  await nodes[holder - 1].kill();
  expect(clients.exitCode).toBeNull();
  expect(await finished).toEqual([0, null]);

  await Promise.all(nodes.map((node) => node.kill()));
  const again = await Promise.all(nodes.map(({ pc, dataDir }) => startOn(pc, ARGS, { dataDir })));
  await agree(again, 5);
  const everything = [];
  for (let client = 0; client < 6; client++) {
    const received = answers
      .filter((one) => one.client === client && one.path === '/posts/receive')
      .map(({ answer }) => answer.text);
    for (let post; (post = (await again[4].ask(`receive client-${client}`, 'received')).post);)
      received.push(post.text);
    expect(received).toEqual(upTo(ROUNDS).map((round) => `${client}.${round - 1}`));
    everything.push(...received);
  }
  const board = async (node) => (await node.ask('board', 'board')).entries.map(({ text }) => text);
  await expect.poll(async () => (await board(again[0])).toSorted()).toEqual(everything.toSorted());
  for (const node of again) await expect.poll(() => board(node)).toEqual(await board(again[0]));
});

it.each([
  ['read-only', 'ro'],
  ['full', 'size=160k'],
])(
  'a node whose disk is %s refuses entries with the cause, and still elects',
  async (_, mountOptions) => {
    const lan = await testLan();
    const [healthy, pc, dataDir] = [await startOn(await lan.pc(1)), await lan.pc(2), scratch()];
    const mounted = [
      ...pc.prefix,
      'unshare',
      '--mount',
      'sh',
      '-c',
      `mount -t tmpfs -o ${mountOptions} none "$0" && exec "$@"`,
      dataDir,
    ];
    const ailing = await startOn(pc, [], { dataDir, prefix: mounted });
    await agree([healthy, ailing], 2);

    const refusal = ailing.next('error');
    for (const round of upTo(300)) ailing.type(`board ${round} ${'x'.repeat(900)}`);
    expect((await refusal).message).toContain('disk refused the write: it is full or read-only');
    await healthy.kill();
    await agree([ailing], 2);
    expect(await ailing.ask('elect', 'leader')).toMatchObject({ leader: 2 });
  },
);
