import { isLoopback, type Profile } from '../protocol/profile';
import type { MembershipParts } from './parts';

/** A blocking firewall is tested again this often. Each test costs another node a failed dial. */
const RETEST_ROUNDS = 30;

/** While no connection opens, every peer's TCP port is probed this often. */
const PROBE_ALL_ROUNDS = 2;

/** A node that has had no connection for this long stands aside. With less, loss would do it. */
const NO_CONNECTIONS_MS = 3000;

/** Finds out how other nodes can reach this one. Returns an edit if its profile is out of date. */
export function checkReachability(
  parts: MembershipParts,
  round: number,
): Partial<Profile> | undefined {
  const { host, memberList, traversal, partialPartitions } = parts;
  const { self } = memberList;
  if (!traversal.lag.congested) testConnections(parts, round);

  const { firewalled, failingSince } = traversal.tcp;
  const noConnections =
    failingSince !== null && host.clock.now() - failingSince > NO_CONNECTIONS_MS;
  const address = host.network.address();
  const partition = partialPartitions.assess();
  const unfit = noConnections || parts.sharedAddresses.own !== undefined;
  const { unreached, aside } = unfit ? { unreached: [], aside: true } : partition;
  const changed =
    address.host !== self.address.host ||
    firewalled !== self.firewalled ||
    noConnections !== self.noConnections ||
    aside !== self.aside ||
    unreached.join() !== self.unreached.join();
  return changed ? { address, firewalled, noConnections, unreached, aside } : undefined;
}

/** A firewall stands between two addresses, so these tests go by address and not by incarnation. */
function testConnections({ memberList, traversal }: MembershipParts, round: number): void {
  const { tcp } = traversal;
  const failing = tcp.failingSince !== null;
  const due = tcp.firewalled ? round % RETEST_ROUNDS === 0 : tcp.inbound !== 'open';
  if (!due && !failing) return;
  const remote = memberList.answering.filter(
    ({ address, relay }) => !relay && !isLoopback(address),
  );
  // Only a PC that this one can dial proves a firewall by failing to dial back.
  const dialled = remote.filter(({ address }) => tcp.hasDialled(address));
  const tester = memberList.inTurn(dialled.length > 0 && !failing ? dialled : remote, round);
  if (tester) traversal.testFirewall(tester.address);
  if (failing && round % PROBE_ALL_ROUNDS === 0)
    for (const { address, profile } of remote) if (!profile.firewalled) tcp.probe(address);
}
