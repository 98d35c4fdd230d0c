import { createInterface } from 'node:readline';
import { expect, it } from 'vitest';
import { startAvahi } from '../../support/avahi';
import { whyNoAvahi } from '../../support/machine.js';
import { needs } from '../../support/needs';
import { agree } from '../../support/processes';
import { doctor, spawnOn, startOn, testLan } from '../../support/room';

needs(whyNoAvahi());

/** The records of every response that a PC hears from now on. */
async function recordsHeardBy(pc) {
  const listener = spawnOn(pc, [
    '-e',
    `require('multicast-dns')({ interface: '${pc.address}', bind: '0.0.0.0' })
       .on('ready', () => console.log('[]'))
       .on('response', (r) => console.log(JSON.stringify([...r.answers, ...r.additionals])));`,
  ]);
  const packets = [];
  createInterface({ input: listener.stdout }).on('line', (line) => packets.push(JSON.parse(line)));
  await expect.poll(() => packets.length).toBeGreaterThan(0);
  return () => packets.flat();
}

it('Avahi finds a node at the address of the adapter, follows a change, and sees it leave', async () => {
  const lan = await testLan();
  const observer = await lan.pc(9);
  const [lines, heard] = await Promise.all([startAvahi(observer), recordsHeardBy(observer)]);
  const prepare = (pc) => pc.addAdapter('docker0', '172.17.0.1/16');
  const node = await startOn(await lan.pc(1, { prepare }), ['--lab', 'room-2']);
  await expect
    .poll(() => lines.find(({ sign }) => sign === '='))
    .toMatchObject({
      address: '198.18.0.1',
      port: '27450',
      text: expect.stringContaining('"lab=room-2"'),
    });

  node.pc.renumber('198.18.0.77');
  const addresses = () => heard().flatMap(({ type, data }) => (type === 'A' ? data : []));
  await expect.poll(() => [...new Set(addresses())]).toEqual(['198.18.0.1', '198.18.0.77']);
  expect(new Set(heard().map(({ type, flush }) => `${type} ${flush}`))).toEqual(
    new Set(['PTR false', 'SRV true', 'TXT true', 'A true']),
  );

  expect(lines.map(({ sign }) => sign)).not.toContain('-');
  await node.kill('SIGTERM');
  await expect.poll(() => lines.at(-1)).toMatchObject({ sign: '-', name: lines[0].name });
});

it('nodes behind a reflector meet, and nobody blames the router', async () => {
  const lan = await testLan();
  const router = await lan.pc(254);
  const far = await lan.offlinePc();
  router.ip(
    `link add eth1 type veth peer name eth0 netns ${far.holder.pid}`,
    'address add 198.19.0.254/16 dev eth1',
    'link set eth1 up',
  );
  far.ip('address add 198.19.0.2/16 dev eth0', 'link set eth0 up');
  far.ip('route add default via 198.19.0.254');
  router.run(['sh', '-c', 'echo 1 > /proc/sys/net/ipv4/ip_forward']);
  await startAvahi(router, { reflector: true });
  const routed = async (number) => {
    const pc = await lan.pc(number);
    pc.ip(`route add default via ${router.address}`);
    return pc;
  };
  const pcs = [await routed(1), far];
  const nodes = await Promise.all(pcs.map((pc) => startOn(pc)));
  await agree(nodes, 2);

  const report = await doctor(await routed(3));
  expect(report).toMatchObject({ status: 0, kinds: [] });
  expect(report.nodes.sort()).toEqual(['198.18.0.1:27450', '198.19.0.2:27450']);
});
