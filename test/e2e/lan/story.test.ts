import { describe, expect, it } from 'vitest';
import { whyNoNamespaces } from '../../support/machine.js';
import { needs } from '../../support/needs';
import { agree, elect, totalSent } from '../../support/processes';
import { room, startOn, testLan } from '../../support/room';

needs(whyNoNamespaces());

const PCS = [11, 12, 13, 14, 15];

describe.each([
  { overlay: 'tree', algorithm: 'tree', messages: 4 * 5 - 5 + 1 },
  { overlay: 'ring', algorithm: 'chang-roberts', messages: 2 * 5 + 3 },
])('five PCs with nothing configured, on a $overlay', ({ overlay, algorithm, messages }) => {
  it.each(['unplug', 'blackHole', 'kill'])(
    'meet, elect, collect, and survive the loss of their leader by %s',
    async (fault) => {
      const nodes = await room(PCS);
      await agree(nodes, 15);
      expect(await nodes[1].status()).toMatchObject({
        overlay: 'tree',
        parent: 11,
        children: [14, 15],
      });

      const told = nodes.map((node) => node.next('settings'));
      nodes[0].type(`overlay ${overlay}`);
      for (const settings of await Promise.all(told))
        expect(settings).toMatchObject({ overlay, algorithm });
      // A collection waits for the election that the new overlay set off.
      await Promise.all(nodes.map((node) => node.ask('collect', 'collected')));

      for (const decision of await elect(nodes[1], nodes))
        expect(decision).toMatchObject({ leader: 15, algorithm });
      await expect.poll(() => totalSent(nodes)).toBe(messages);

      await Promise.all(nodes.map((node) => node.ask(`value ${node.id}`, 'value')));
      const collected = await nodes[2].ask('collect', 'collected');
      expect(collected).toMatchObject({ leader: 15, sum: 65, missing: [] });
      expect(collected.chunks).toMatchObject(
        PCS.map((id) => ({ id, value: id, address: `198.18.0.${id}:27450` })),
      );

      const [survivors, leader] = [nodes.slice(0, 4), nodes[4]];
      if (fault === 'kill') await leader.kill();
      else leader.pc[fault]();
      await agree(survivors, 14);
      expect(await survivors[0].ask('collect', 'collected')).toMatchObject({ leader: 14, sum: 50 });

      if (fault === 'kill') {
        await agree([...survivors, await startOn(leader.pc, [], { dataDir: leader.dataDir })], 15);
      } else {
        await agree([leader], 15);
        leader.pc.plugIn();
        await agree(nodes, 15);
      }
    },
  );
});

describe('a room', () => {
  it('keeps two labs on one switch apart, even when one is pointed at the other', async () => {
    const nodes = await room([1, 2, 3, 4], (pc) => [
      '--lab',
      pc % 2 ? 'odd' : 'even',
      '--peer',
      `198.18.0.${(pc % 4) + 1}`,
    ]);
    await agree([nodes[0], nodes[2]], 3);
    await agree([nodes[1], nodes[3]], 4);
    for (const { id, events } of nodes) {
      expect(
        events.filter(({ event }) => event === 'joined').map((joined) => joined.id % 2),
      ).toEqual([id % 2]);
    }
  });

  it('ends a collection in which a node is lost, and names it', async () => {
    const nodes = await room([1, 2, 3], () => ['--value', 5]);
    await agree(nodes, 3);
    nodes[1].child.kill('SIGSTOP');
    expect(await nodes[0].ask('collect', 'collected')).toMatchObject({
      leader: 3,
      sum: 10,
      missing: [2],
    });
  });
});

describe('a laptop with no network at all', () => {
  it('is a whole lab with --local, which a second application joins', async () => {
    const laptop = await (await testLan()).offlinePc();
    const first = await startOn(laptop, ['--local', 3]);
    await expect.poll(() => [first.members, first.leader]).toEqual([[1, 2, 3, 4], 4]);
    expect((await first.ask('collect', 'collected')).chunks).toHaveLength(4);

    const second = await startOn(laptop, [], { dataDir: first.dataDir });
    await expect.poll(() => [second.members, second.leader]).toEqual([[1, 2, 3, 4, 5], 5]);
  });
});
