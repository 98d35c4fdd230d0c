import { isLoopback, type Profile } from '../protocol/profile';
import type { MembershipParts } from './parts';

/** A blocking firewall is tested again this often. Each test costs another node a failed dial. */
const RETEST_ROUNDS = 30;

/** Finds out how other nodes can reach this one. Returns an edit if its profile is out of date. */
export function checkReachability(
  parts: MembershipParts,
  round: number,
): Partial<Profile> | undefined {
  const { host, memberList, traversal, partialPartitions } = parts;
  const { self } = memberList;
  if (!traversal.lag.congested) testConnections(parts, round);

  const { firewalled, noConnections } = traversal.tcp;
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
  const { failing } = tcp;
  const due = tcp.firewalled ? round % RETEST_ROUNDS === 0 : tcp.inbound !== 'open';
  if (!due && !failing) return;
  const remote = memberList.answering.filter(
    ({ address, relay }) => !relay && !isLoopback(address),
  );
  // Only a PC that this one can dial proves a firewall by failing to dial back.
  const dialled = remote.filter(({ address }) => tcp.hasDialled(address));
  const tester = memberList.inTurn(dialled.length > 0 && !failing ? dialled : remote, round);
  if (tester) traversal.testFirewall(tester.address);
  tcp.retry(remote.filter(({ profile }) => !profile.firewalled).map(({ address }) => address));
}
