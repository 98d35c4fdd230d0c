import { once } from 'node:events';
import { cpSync, writeFileSync } from 'node:fs';
import { hostname } from 'node:os';
import { join } from 'node:path';
import { text } from 'node:stream/consumers';
import { describe, expect, it } from 'vitest';
import { whyNoNamespaces } from '../../support/machine.js';
import { needs } from '../../support/needs';
import { agree, elect } from '../../support/processes';
import { room, spawnOn, startOn, testLan } from '../../support/room';
import { scratch } from '../../support/scratch';
import { upTo } from '../../support/virtual-lab';

needs(whyNoNamespaces());

const pcsOf = (lan, numbers, options) => Promise.all(numbers.map((n) => lan.pc(n, options)));
const addressesSeenBy = async (node) =>
  (await node.ask('collect', 'collected')).chunks.map(({ address }) => address);

describe('ids', () => {
  it('24 PCs cloned from one used disk image become 24 members with one leader', async () => {
    const lan = await testLan();
    const image = await startOn(await lan.pc(99));
    await image.ask('board from the image', 'accepted');
    await image.kill();
    const nodes = await Promise.all(
      (await pcsOf(lan, upTo(24))).map((pc) => {
        const dataDir = scratch();
        cpSync(image.dataDir, dataDir, { recursive: true, filter: (path) => !/in-use/.test(path) });
        return startOn(pc, [], { dataDir });
      }),
    );
    const outlook = () => {
      const ids = [...new Set(nodes.map(({ id }) => id))].sort((a, b) => a - b);
      const agreed = ({ members, leader }) =>
        members.join() === ids.join() && leader === ids.at(-1);
      return { ids: ids.length, agreed: nodes.filter(agreed).length };
    };
    await expect.poll(outlook, { timeout: 60_000 }).toEqual({ ids: 24, agreed: 24 });
    expect((await nodes[7].ask('board', 'board')).entries).toHaveLength(1);
  });

  it('a second node with the same --id is refused, and a restart on another port is not', async () => {
    const lan = await testLan();
    const [a, b, c] = await pcsOf(lan, [1, 2, 3]);
    const nodes = [await startOn(a), await startOn(b, ['--id', 7, '--name', 'first'])];
    await agree(nodes, 7);
    const twin = await startOn(c, ['--id', 7]);
    expect(await twin.exited).toBe(2);
    expect(twin.all('error')[0].message).toBe('id 7 is taken by first at 198.18.0.2:27450');
    expect(nodes[0].all('left')).toEqual([]);

    await nodes[1].kill();
    const again = await startOn(b, ['--id', 7, '--port', 30_000]);
    await agree([nodes[0], again], 7);
    expect(await addressesSeenBy(nodes[0])).toEqual(['198.18.0.1:27450', '198.18.0.2:30000']);
  });
});

describe('odd networks', () => {
  it('link-local addresses work, behind adapters whose address every PC has', async () => {
    const lan = await testLan();
    const prepare = (pc) => {
      pc.addAdapter('docker0', '172.17.0.1/16');
      pc.addAdapter('Ethernet2', '192.168.56.1/24');
    };
    const pcs = await pcsOf(lan, [1, 2, 3], { network: '169.254.7', prepare });
    const nodes = await Promise.all(pcs.map((pc, at) => startOn(pc, ['--id', at + 1])));
    nodes.push(await startOn(pcs[0], ['--id', 4]));
    await agree(nodes, 4);
    await expect
      .poll(() => addressesSeenBy(nodes[1]))
      .toEqual([...pcs.map(({ address }) => `${address}:27450`), '169.254.7.1:27451']);
  });

  it('a PC whose cable comes late, and whose address then changes, is one member', async () => {
    const lan = await testLan();
    const [early, late] = await pcsOf(lan, [1, 2]);
    late.unplug();
    const nodes = [await startOn(early), await startOn(late, ['--id', 2, '--interface', 'eth0'])];
    await agree([nodes[1]], 2);
    expect(await nodes[1].warning('no-adapter')).toMatch(/eth0 is not connected/);
    late.plugIn();
    await agree(nodes, 2);

    late.renumber('198.18.0.77');
    await expect
      .poll(() => addressesSeenBy(nodes[0]))
      .toEqual(['198.18.0.1:27450', '198.18.0.77:27450']);
    await agree(nodes, 2);
  });

  it('with multicast blocked, a peer, a typed address or a list is enough', async () => {
    const lan = await testLan();
    const prepare = (pc) => pc.dropIncoming('ip daddr 224.0.0.0/4');
    const pcs = await pcsOf(lan, [1, 2, 3, 4], { prepare });
    const list = join(scratch(), 'nodes.csv');
    writeFileSync(list, '2,198.18.0.2,27450\n4,198.18.0.4,6004\n');
    const args = [[], ['--peer', '198.18.0.1'], [], ['--id', 4, '--list', list]];
    const nodes = await Promise.all(pcs.map((pc, at) => startOn(pc, args[at])));
    nodes[2].type('peer 198.18.0.4:6004');
    await agree(nodes, 4);
  });
});

describe('two labs on one switch', () => {
  it('do not mix when an address passes between them, or a PC changes over', async () => {
    const nodes = await room([1, 2, 3], (pc) => ['--lab', pc === 3 ? 'blue' : 'red']);
    const [stays, leaves, blue] = nodes;
    await agree([stays, leaves], 2);
    await stays.ask('board only for red', 'accepted');
    await expect
      .poll(async () => (await leaves.ask('network', 'network')).labs)
      .toEqual([{ name: 'blue', sealed: false, pcs: 1 }]);

    expect(await leaves.ask('join blue', 'ready')).toMatchObject({ lab: 'blue', port: 27450 });
    await agree([leaves, blue], 3);
    await agree([stays], 1);
    await blue.ask('board only for blue', 'accepted');
    const boardOf = async (node) => (await node.ask('board', 'board')).entries.map((e) => e.text);
    expect(await boardOf(leaves)).toEqual(['only for blue']);
    expect(await boardOf(blue)).toEqual(['only for blue']);
    expect(await boardOf(stays)).toEqual(['only for red']);
    expect(stays.all('joined')).toHaveLength(1);
  });
});

describe('ports', () => {
  const hold = async (pc, script) => {
    const holder = spawnOn(pc, ['-e', script]);
    await once(holder.stdout, 'data');
    return holder;
  };

  it('that are taken give another port, or a clear message', async () => {
    const lan = await testLan();
    const [crowded, other] = await pcsOf(lan, [1, 2]);
    await hold(
      crowded,
      `const bind = (port, then) => require('dgram').createSocket('udp4').bind(port, then);
       bind(27450, () => bind(5353, () => console.log()));`,
    );
    const nodes = [await startOn(crowded, ['--peer', other.address]), await startOn(other)];
    expect(nodes[0].port).toBe(27451);
    expect(await nodes[0].warning('multicast-blocked')).toMatch(/port 5353 is in use.*--peer/);
    await agree(nodes, 2);
  });

  it.each([
    [6000, [6000, 6001, 6002]],
    [65_534, [65_534, 65_535, 65_533]],
  ])('of added nodes are next to --port %i', async (port, ports) => {
    const [node] = await room([1], () => ['--port', port, '--local', 2]);
    await expect.poll(() => addressesSeenBy(node)).toEqual(ports.map((one) => `198.18.0.1:${one}`));
  });

  it("are shared with the system's own mDNS, whose host name is never claimed", async () => {
    const lan = await testLan();
    const pcs = await pcsOf(lan, [1, 2]);
    const responder = await hold(
      pcs[0],
      `const socket = require('dgram').createSocket({ type: 'udp4', reuseAddr: true });
       socket.on('message', (bytes) => console.log(bytes.toString('latin1')));
       socket.bind(5353, () => console.log(socket.addMembership('224.0.0.251', '198.18.0.1')));`,
    );
    const heard = text(responder.stdout);
    const nodes = await Promise.all(pcs.map((pc) => startOn(pc)));
    await agree(nodes, 2);
    await elect(nodes[0], nodes);
    responder.kill();
    expect(await heard).toMatch(/ringleader-[0-9a-f]{12}.local/);
    const label = hostname().split('.')[0];
    expect(await heard).not.toContain(String.fromCharCode(label.length) + label + '\x05local');
  });
});
