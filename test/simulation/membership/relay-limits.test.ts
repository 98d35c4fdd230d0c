import { expect, it } from 'vitest';
import { FirewallTraversal } from '../../../src/transport/firewall-traversal';
import { MAX_CONNECTIONS, MAX_PACKETS_PER_SECOND } from '../../../src/transport/relay';
import { Router } from '../../../src/transport/router';
import { hostOf, VirtualLab } from '../../support/virtual-lab';

/** Three routers. The first and the last reach each other through the one in the middle. */
function line() {
  const { clock, lan } = new VirtualLab();
  const ends = ['aaaaaaaa', 'bbbbbbbb', 'cccccccc'].map((name, at) => {
    const host = { clock, network: lan.attach(hostOf(at + 1), clock) };
    const lab = { self: () => name, fallbackRelay: () => undefined };
    const router = new Router(host, new FirewallTraversal(host), lab);
    const arrived = [];
    router.datagrams.on(({ datagram }) => arrived.push(datagram));
    router.accepted.on(({ frame }) => arrived.push(frame));
    return { name, router, arrived, address: host.network.address() };
  });
  const [a, relay, c] = ends;
  for (const end of [a, c]) relay.router.learn(end.name, end.address);
  a.router.learn(c.name, c.address, relay.address);
  const send = () => a.router.send(c.name, { type: 'heartbeat', from: a.name });
  const open = () => {
    const connection = a.router.connect(c.name);
    connection.send({ type: 'TOKEN_HERE' });
    return connection;
  };
  return { clock, a, relay, c, send, open };
}

it('a relay forwards a limited number of datagrams each second', () => {
  const { clock, c, send } = line();
  for (const seconds of [1, 2]) {
    for (let count = 0; count < MAX_PACKETS_PER_SECOND + 10; count++) send();
    clock.advance(1000);
    expect(c.arrived).toHaveLength(seconds * MAX_PACKETS_PER_SECOND);
  }
});

it('a relay forwards a limited number of connections at a time', () => {
  const { clock, c, open } = line();
  const first = open();
  clock.advance(50);
  for (let count = 0; count < MAX_CONNECTIONS + 10; count++) open();
  clock.advance(50);
  expect(c.arrived).toHaveLength(MAX_CONNECTIONS);
  first.close();
  clock.advance(50);
  open();
  clock.advance(50);
  expect(c.arrived).toHaveLength(MAX_CONNECTIONS + 1);
});

it.each(['a', 'c'])('a relay forwards nothing if it does not know one end (%s)', (unknown) => {
  const { clock, relay, send, open, ...ends } = line();
  relay.router.forget(ends[unknown].name);
  send();
  open();
  clock.advance(1000);
  expect(ends.c.arrived).toEqual([]);
});
