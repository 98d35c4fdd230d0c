import { describe, expect, it } from 'vitest';
import { whyNoNamespaces } from '../../support/machine.js';
import { needs } from '../../support/needs';
import { agree } from '../../support/processes';
import { doctor, startOn, testLan } from '../../support/room';

needs(whyNoNamespaces());

const kindsOf = async (node) =>
  (await node.ask('network', 'network')).findings.map(({ kind }) => kind);

it('a PC that got no DHCP lease is told so, and joins when it gets one', async () => {
  const lan = await testLan();
  // With a route to 169.254, as many systems have, packets pass one way.
  const [plain, routed] = [await lan.pc(1), await lan.pc(2)];
  routed.ip('route add 169.254.0.0/16 dev eth0');
  const odd = await lan.pc(3, { network: '169.254.7' });
  const nodes = await Promise.all([plain, routed, odd].map((pc) => startOn(pc)));
  const [report, told, seen] = await Promise.all([
    doctor(odd),
    nodes[2].warning('other-subnet'),
    nodes[0].warning('other-subnet'),
  ]);
  expect(told).toMatch(/^This PC got no DHCP lease.*169.254.7.3.*198.18.0.*another subnet/);
  expect(seen).toMatch(/169.254.7.3:27450.* on another subnet.*no DHCP lease/);
  expect(report.kinds).toEqual(['other-subnet']);
  expect(JSON.stringify(nodes.map((node) => node.all('warning')))).not.toMatch(/firewall/);
  await agree(nodes.slice(0, 2), 2);

  odd.renumber('198.18.0.3');
  await agree(nodes, 3);
  for (const node of nodes) await expect.poll(() => kindsOf(node)).toEqual([]);
});

it('a PC whose cable is pulled is told just that', async () => {
  const lan = await testLan();
  const nodes = await Promise.all([1, 2].map(async (number) => startOn(await lan.pc(number))));
  await agree(nodes, 2);
  nodes[1].pc.unplug();
  await expect.poll(() => kindsOf(nodes[1])).toContain('no-adapter');
  // The doctor ends when the search time is over, after which the node too would name a subnet.
  expect((await doctor(nodes[1].pc)).kinds).toEqual(['no-adapter']);
  expect(await kindsOf(nodes[1])).toEqual(['no-adapter']);
  nodes[1].pc.plugIn();
  await agree(nodes, 2);
  expect(nodes.flatMap((node) => node.all('warning'))).toEqual([]);
});

describe('a switch port with an MTU of 1,394', () => {
  const LONG = 'é'.repeat(900);
  const boardOf = async (node) => (await node.ask('board', 'board')).entries.map((e) => e.text);

  it('lets long entries and posts through, and is reported until it is repaired', async () => {
    const lan = await testLan();
    const pcs = [await lan.pc(1), await lan.pc(2), await lan.pc(3)];
    // A virtual cable otherwise carries many segments as one packet, to which no MTU applies.
    for (const pc of pcs) pc.ip('link set eth0 gso_max_segs 1');
    const nodes = await Promise.all(pcs.map((pc) => startOn(pc)));
    await agree(nodes, 3);
    pcs[2].setPortMtu(1394);
    await nodes[0].ask(`board in ${LONG}`, 'accepted');
    await expect.poll(() => boardOf(nodes[2])).toEqual([`in ${LONG}`]);
    await nodes[2].ask(`board out ${LONG}`, 'accepted');
    for (const node of nodes)
      await expect.poll(() => boardOf(node)).toEqual([`in ${LONG}`, `out ${LONG}`]);

    await nodes[1].ask(`post ann bob ${LONG}`, 'posted');
    expect((await nodes[0].ask('receive bob', 'received')).post.text).toBe(LONG);

    expect(await nodes[0].warning('stalled-link')).toMatch(/to 198.18.0.3 are lost.*MTU/);
    expect(await nodes[2].warning('stalled-link')).toMatch(/to 198.18.0.[12].* are lost/);
    expect(await nodes[1].ask('collect', 'collected')).toMatchObject({ leader: 3, missing: [] });
    expect(nodes.flatMap((node) => node.all('left'))).toEqual([]);

    pcs[2].setPortMtu(1500);
    for (const node of nodes) await expect.poll(() => kindsOf(node), { interval: 200 }).toEqual([]);
  });

  it('is found by the doctor, which does not blame a port that only loses packets', async () => {
    const lan = await testLan();
    const env = { RINGLEADER_PASSPHRASE: 'x' };
    await startOn(await lan.pc(1), [], { env });
    const [narrow, lossy] = [await lan.pc(2), await lan.pc(3)];
    narrow.setPortMtu(1394);
    lossy.dropIncoming('udp dport 27450 numgen random mod 5 == 0');
    const only = ['--no-mdns', '--peer', '198.18.0.1'];
    const reports = await Promise.all([doctor(narrow, only, env), doctor(lossy, only, env)]);
    expect(reports.map(({ kinds }) => kinds)).toEqual([['stalled-link'], []]);
  });
});
