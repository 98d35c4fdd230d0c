import { writeFileSync } from 'node:fs';
import { readFile } from 'node:fs/promises';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { inCheckout } from '../../../build/paths.js';
import { whyNoNamespaces } from '../../support/machine.js';
import { needs } from '../../support/needs';
import { agree, elect, totalSent } from '../../support/processes';
import { startOn, testLan } from '../../support/room';
import { scratch } from '../../support/scratch';
import { upTo } from '../../support/virtual-lab';

needs(whyNoNamespaces());

const N = 8;

it('the lesson of the manual runs on eight PCs, of which seven are firewalled', async () => {
  const lan = await testLan();
  const instructor = await startOn(await lan.pc(1), ['--id', 1]);
  const prepare = (pc) => pc.raiseFirewall();
  const students = await Promise.all(
    upTo(N - 1).map(async (number) => startOn(await lan.pc(number + 1, { prepare }))),
  );
  const nodes = [instructor, ...students];
  const [student, leader, rest] = [students[1], nodes[N - 1], nodes.slice(0, -1)];
  const order = (line, event = 'settings') => {
    const heard = nodes.map((node) => node.next(event));
    instructor.type(line);
    return Promise.all(heard);
  };
  const costs = (messages) => expect.poll(() => totalSent(nodes)).toBe(messages);

  await Promise.all(students.map((node) => node.warning('inbound-blocked')));
  await expect
    .poll(async () => (await student.ask('network', 'network')).relayed)
    .toHaveLength(N - 2);
  await agree(nodes, N);
  await order('lock', 'lock');
  student.type('value 7');
  const { chunks } = await student.ask('collect', 'collected');
  expect(chunks).toHaveLength(N);
  expect(chunks).toContainEqual(expect.objectContaining({ id: student.id, value: 7 }));

  await order('pace 100');
  await elect(student, nodes);
  await costs(4 * N - 4);

  await order('pace 0');
  leader.pc.unplug();
  await Promise.all([agree(rest, N - 1), agree([leader], N)]);
  leader.pc.plugIn();
  await agree(nodes, N);

  await order('algorithm chang-roberts');
  const electAll = async () => {
    await order('pause');
    instructor.type('elect-all');
    await costs(N);
    await order('resume', 'leader');
  };
  await electAll();
  await costs(3 * N - 1);
  await order('set order descending');
  await electAll();
  await costs((N * (N + 1)) / 2 + N);

  await order('algorithm bully');
  instructor.type('split 5 6 7 8');
  await Promise.all([agree(nodes.slice(0, 4), 4), agree(nodes.slice(4), N)]);
  student.type('board left');
  nodes[5].type('board right');
  const board = async (node) => {
    const { entries, waiting } = await node.ask('board', 'board');
    return [...entries, ...waiting].map(({ text }) => text).sort();
  };
  await expect.poll(() => board(nodes[6])).toEqual(['right']);
  instructor.type('heal');
  await agree(nodes, N);
  for (const node of [student, leader])
    await expect.poll(() => board(node)).toEqual(['left', 'right']);

  await order('unlock', 'lock');
  const file = join(scratch(), 'mine.ts');
  const builtIn = await readFile(inCheckout('src/algorithms/election/chang-roberts.ts'), 'utf8');
  writeFileSync(file, builtIn.replace("'chang-roberts'", "'mine'"));
  student.type(`load ${file}`);
  student.type('elect mine');
  const decisions = (among) => among.map((node) => node.all('leader').at(-1));
  const decided = (among, id) => among.map(() => ({ leader: id, algorithm: 'mine' }));
  await expect.poll(() => decisions(nodes)).toMatchObject(decided(nodes, N));
  leader.pc.unplug();
  await expect.poll(() => decisions(rest)).toMatchObject(decided(rest, N - 1));
});
