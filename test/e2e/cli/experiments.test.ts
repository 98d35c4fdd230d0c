import { expect, it } from 'vitest';
import { loopbackLab, NodeProcess, ON_LOOPBACK, ringleader } from '../../support/processes';
import { scratchFile } from '../../support/scratch';

const errorOf = async (node, line) => (await node.ask(line, 'error')).message;

it('the console runs Raft, and `verify` and `sim` read its trace', async () => {
  const nodes = await loopbackLab(3);
  const [first, second] = nodes;
  expect(await errorOf(first, 'request get x')).toContain('takes part in no experiment');
  expect(await errorOf(first, 'run raft 1 2')).toBe('usage: run NAME [on ID...]');
  expect(await errorOf(first, 'run raft on 1 9')).toBe('node 9 is not a member');
  const told = nodes.map((node) => node.next('run'));
  // The request must wait for the run, as when both lines come from a file.
  first.type('run raft');
  await first.ask('request put "a key" 1', 'output');
  for (const event of await Promise.all(told))
    expect(event).toMatchObject({ algorithm: 'raft', problem: 'kv', participants: [1, 2, 3] });

  expect(await second.ask('experiment loss 10%', 'controls')).toMatchObject({ loss: 0.1 });
  expect(await errorOf(second, 'experiment loss 2')).toContain('from 0 to 1');
  expect(await errorOf(second, 'experiment los 0.1')).toContain('unknown control "los"');
  expect((await second.ask('request cas "a key" 1 two', 'output')).output.value).toBe(true);
  const { verdict, message } = await second.ask('verdict', 'verdict');
  expect(verdict).toBe('passed');

  const file = scratchFile('run.json', '');
  await second.ask(`trace ${file}`, 'saved');
  expect(ringleader('verify', file, '--json').json()).toEqual([
    { verdict, property: null, message },
  ]);
  expect(ringleader('sim', file, '--json').json()[0].outputs).toHaveLength(2);

  const stopped = nodes.map((node) => node.next('stopped'));
  second.type('stop');
  await Promise.all(stopped);
  expect(await first.ask('verdict', 'verdict')).toMatchObject({ verdict, message });
  expect(await first.ask(`trace ${file}`, 'saved')).toMatchObject({ algorithm: 'raft' });
});

it('one console acts as each node of its PC, and all rejoin after kill -9', async () => {
  const args = [...ON_LOOPBACK, '--lab', `test-${Math.random()}`, '--id', 1, '--local', 2];
  const laptop = await new NodeProcess(args).ready();
  await expect.poll(() => laptop.members).toEqual([1, 2, 3]);
  expect((await laptop.ask('group red', 'groups')).groups).toEqual({ red: [1, 2, 3] });
  await laptop.ask('run raft', 'run');
  await laptop.ask('as 3', 'acting');
  expect((await laptop.ask('request put x kept', 'output')).output.id).toBe('3.1.1');
  expect(await errorOf(laptop, 'as 4')).toBe(
    'node 4 is not on this PC, which has nodes 1, 2 and 3',
  );
  await laptop.ask('split 3', 'faults');
  await expect.poll(async () => (await laptop.status()).members).toEqual([3]);
  await laptop.ask('as 1', 'acting');
  await expect.poll(async () => (await laptop.status()).members).toEqual([1, 2]);
  await laptop.kill();

  const again = await new NodeProcess(args, { dataDir: laptop.dataDir }).ready();
  await expect.poll(() => again.all('run')).toHaveLength(1);
  expect((await again.ask('request get x', 'output')).output.value).toBe('kept');
  await expect.poll(async () => (await again.ask('verdict', 'verdict')).verdict).toBe('passed');
  expect((await again.status()).experiment.messages).toBeGreaterThan(0);
});
