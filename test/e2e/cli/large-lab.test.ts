import { existsSync, readFileSync } from 'node:fs';
import { expect, it } from 'vitest';
import { NodeProcess, ON_LOOPBACK } from '../../support/processes';

/** The same elections once took more than 700 MB. */
const MAX_MEMORY_MB = 450;

/** Asks the console again and again, until the highest id has won a new election. */
async function awaitWinner(node, size, cause = () => undefined) {
  const before = node.all('leader').length;
  cause();
  const look = async () => {
    const { members, leader } = await node.status();
    return [members.length, leader, node.all('leader').length > before];
  };
  await expect.poll(look, { timeout: 90_000 }).toEqual([size, size, true]);
}

async function localLab(size) {
  const node = await new NodeProcess([...ON_LOOPBACK, '--id', 1, '--local', size - 1]).ready();
  await awaitWinner(node, size);
  return node;
}

function expectHealthy(node) {
  expect([...node.all('left'), ...node.all('error')]).toEqual([]);
  const file = `/proc/${node.child.pid}/status`;
  if (!existsSync(file)) return;
  const peakMb = /VmHWM:\s*(\d+)/.exec(readFileSync(file, 'utf8'))[1] / 1024;
  expect(peakMb).toBeLessThan(MAX_MEMORY_MB);
}

it('64 nodes in one process run bully and then topology-aware, and the console answers', async () => {
  const node = await localLab(64);
  await awaitWinner(node, 64, () => node.type('elect bully'));
  await awaitWinner(node, 64, () => node.type('elect topology-aware'));
  const { overlay, sent } = await node.status();
  expect({ overlay, sent }).toEqual({ overlay: 'complete', sent: 63 });
  expectHealthy(node);
}, 240_000);

it('cel on a complete overlay of 24 evicts nobody', async () => {
  const node = await localLab(24);
  await awaitWinner(node, 24, () => node.type('overlay complete'));
  await awaitWinner(node, 24, () => node.type('elect cel'));
  expect(await node.status()).toMatchObject({ algorithm: 'cel', overlay: 'complete' });
  expectHealthy(node);
});
