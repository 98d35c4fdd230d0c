import { setTimeout } from 'node:timers/promises';
import { describe, expect, it } from 'vitest';
import { findProgram, whyNoNamespaces } from '../../support/machine.js';
import { needs } from '../../support/needs';
import { agree, elect } from '../../support/processes';
import { doctor, room, startOn, testLan } from '../../support/room';

needs(whyNoNamespaces());

const stateful = (pc) => pc.raiseFirewall();
const strict = (pc) => {
  pc.dropIncoming('meta l4proto udp');
  pc.dropIncoming('tcp flags & (syn | ack) == syn');
};

async function roomWith(firewalls, env = {}) {
  const lan = await testLan();
  return Promise.all(
    firewalls.map(async (prepare, at) => startOn(await lan.pc(at + 1, { prepare }), [], { env })),
  );
}

describe('firewalls', () => {
  it.each([
    ['lets in answers', stateful, {}],
    ['lets in no UDP at all, in a lab with a passphrase', strict, { RINGLEADER_PASSPHRASE: 'x' }],
  ])('with nothing configured, a PC whose firewall %s takes part', async (_, firewall, env) => {
    const nodes = await roomWith([undefined, undefined, undefined, firewall], env);
    const [firewalled, others] = [nodes[3], nodes.slice(0, 3)];
    await agree(nodes, 4);
    expect(await firewalled.warning('inbound-blocked')).toMatch(/UDP and TCP port 27450/);
    for (const decision of await elect(nodes[0], nodes, 'chang-roberts'))
      expect(decision.leader).toBe(4);
    expect(await nodes[1].ask('collect', 'collected')).toMatchObject({ leader: 4, missing: [] });
    await firewalled.ask('board hello', 'accepted');
    expect(nodes.flatMap((node) => node.all('left'))).toEqual([]);

    firewalled.pc.unplug();
    await agree(others, 3);
    firewalled.pc.plugIn();
    await agree(nodes, 4);
  });

  it('several such PCs reach each other through a relay, in a lab with a passphrase', async () => {
    const nodes = await roomWith([undefined, undefined, stateful, strict], {
      RINGLEADER_PASSPHRASE: 'x',
    });
    await agree(nodes, 4);
    await Promise.all(nodes.slice(2).map((node) => node.warning('inbound-blocked')));
    const relayed = async () => (await nodes[2].ask('network', 'network')).relayed;
    await expect.poll(relayed).toMatchObject([{ id: 4 }]);
    const [{ through }] = await relayed();
    await nodes[through - 1].kill();
    const rest = nodes.filter(({ id }) => id !== through);
    await agree(rest, 4);
    expect(await nodes[2].ask('collect', 'collected')).toMatchObject({ leader: 4, missing: [] });
    expect(await relayed()).toEqual([{ id: 4, through: 3 - through }]);
  });

  it('a PC that drops all TCP is named, and the healthy PCs stay together', async () => {
    const lan = await testLan();
    const healthy = await Promise.all([1, 2].map(async (number) => startOn(await lan.pc(number))));
    await agree(healthy, 2);
    const bad = await startOn(
      await lan.pc(3, { prepare: (pc) => pc.dropIncoming('meta l4proto tcp') }),
    );
    await bad.warning('no-connections');
    for (const node of healthy) expect(await node.warning('no-connections')).toMatch(/and node 3,/);
    await agree(healthy, 2);
    for (const node of healthy) {
      expect(node.all('left').filter(({ id }) => id !== 3)).toEqual([]);
      expect(node.all('warning').filter(({ kind }) => kind !== 'no-connections')).toEqual([]);
    }
  });

  it('when traffic passes one way only, the lab settles and names the pair', async () => {
    const nodes = await room([1, 2, 3, 4]);
    await agree(nodes, 4);
    nodes[3].pc.dropIncoming('ip saddr 198.18.0.2');
    const rest = nodes.filter(({ id }) => id !== 2);
    await agree(rest, 4);
    for (const node of nodes)
      expect(await node.warning('unreachable')).toMatch(/^Nodes 2 and 4 cannot reach each other/);
    expect(await nodes[0].ask('collect', 'collected')).toMatchObject({ leader: 4, missing: [] });
    nodes[3].pc.allowIncoming();
    await agree(nodes, 4);
    expect(rest.map((node) => node.all('left').length)).toEqual([1, 1, 1]);
  });
});

it('two virtual machines behind NAT, with the same private address, are in one lab', async () => {
  const lan = await testLan();
  const open = await startOn(await lan.pc(1));
  const guests = await Promise.all(
    [2, 3].map(async (number) => {
      const [pc, guest] = [await lan.pc(number), await lan.offlinePc()];
      pc.ip(
        `link add nat type veth peer name eth0 netns ${guest.holder.pid}`,
        'address add 198.19.2.2/24 dev nat',
        'link set nat up',
      );
      guest.ip(
        'address add 198.19.2.15/24 dev eth0',
        'link set eth0 up',
        'route add default via 198.19.2.2',
      );
      pc.run(['sh', '-c', 'echo 1 > /proc/sys/net/ipv4/ip_forward']);
      pc.run(
        [findProgram('nft'), '-f', '-'],
        'table ip nat {\nchain out {\ntype nat hook postrouting priority 100\noifname "eth0" masquerade random\n}\n}\n',
      );
      return startOn(guest, ['--id', number, '--peer', open.pc.address]);
    }),
  );
  await agree([open, ...guests], 3);
  expect((await guests[0].ask('network', 'network')).relayed).toEqual([{ id: 3, through: 1 }]);
  for (const decision of await elect(guests[0], [open, ...guests], 'chang-roberts'))
    expect(decision.leader).toBe(3);
  expect(await guests[0].ask('collect', 'collected')).toMatchObject({ leader: 3, missing: [] });

  // The NAT refuses every probe, and that must not pass for a stopped process while this one is busy.
  guests[1].child.kill('SIGSTOP');
  await setTimeout(500);
  guests[1].child.kill('SIGCONT');
  await guests[1].status();
  expect(open.all('left')).toEqual([]);
});

it('two PCs with one address are named, and the healthy PCs stay together', async () => {
  const lan = await testLan();
  const nodes = await Promise.all([1, 2, 3].map(async (number) => startOn(await lan.pc(number))));
  await agree(nodes, 3);
  const healthy = nodes.slice(0, 2);
  const twin = await lan.pc(4);
  twin.renumber(nodes[2].pc.address);
  await startOn(twin, ['--id', 4]);
  for (const node of healthy)
    expect(await node.warning('shared-address')).toMatch(/^Two PCs use the address 198.18.0.3/);
  await agree(healthy, 2);
  for (const node of healthy) {
    expect(node.all('left').filter(({ id }) => id <= 2)).toEqual([]);
    expect(node.all('warning').filter(({ kind }) => kind !== 'shared-address')).toEqual([]);
  }
});

it('the doctor tells the causes apart, and the lab does not notice it', async () => {
  const lan = await testLan();
  const member = await startOn(await lan.pc(1));
  const noMulticast = (pc) => pc.dropIncoming('udp dport 5353');
  const verdicts = {
    well: doctor(await lan.pc(2)),
    offline: doctor(await lan.offlinePc()),
    deaf: doctor(await lan.pc(3, { prepare: noMulticast }), ['--peer', member.pc.address]),
    firewalled: doctor(await lan.pc(4, { prepare: stateful })),
    lab: doctor(await lan.pc(5), ['--lab', 'other']),
  };
  const kindsOf = async (name) => (await verdicts[name]).kinds;
  expect(await verdicts.well).toMatchObject({ status: 0, kinds: [], inbound: 'open' });
  expect((await verdicts.well).nodes).toContain('198.18.0.1:27450');
  expect(await verdicts.offline).toMatchObject({ status: 1, kinds: ['no-adapter'] });
  expect(await kindsOf('deaf')).toEqual(['multicast-blocked']);
  expect(await kindsOf('firewalled')).toEqual(['inbound-blocked']);
  expect(await kindsOf('lab')).toEqual(['wrong-lab']);

  const encrypted = await doctor(await lan.pc(6), [], { RINGLEADER_PASSPHRASE: 'x' });
  expect(encrypted.kinds).toEqual(['wrong-passphrase']);
  expect(await member.warning('wrong-passphrase')).toMatch(/198.18.0.6.* has a passphrase/);
  expect(member.all('joined')).toEqual([]);
});
