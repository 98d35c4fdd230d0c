import { isLoopback, type Profile } from '../protocol/profile';
import type { MembershipParts } from './parts';

/** A blocking firewall is tested again this often. Each test costs another node a failed dial. */
const RETEST_ROUNDS = 30;

/** Finds out how other nodes can reach this one. Returns an edit if its profile is out of date. */
export function checkReachability(
  { host, memberList, traversal, partialPartitions }: MembershipParts,
  round: number,
): Partial<Profile> | undefined {
  const { self, answering } = memberList;
  const firewalled = traversal.inbound === 'blocked';
  const remote = answering.filter(({ address }) => !isLoopback(address));
  // A firewall stands between two addresses, so these steps go by address and not by incarnation.
  if (traversal.inbound === null || (firewalled && round % RETEST_ROUNDS === 0)) {
    const tester = memberList.inTurn(remote, round);
    if (tester && !traversal.lag.congested) traversal.testFirewall(tester.address);
  }
  // UDP may pass between two firewalls, but a connection will not.
  for (const peer of remote)
    if (firewalled && peer.profile.firewalled) traversal.tunnels.block(peer.address);

  const address = host.network.address();
  const { unreached, aside } = partialPartitions.assess();
  const changed =
    address.host !== self.address.host ||
    firewalled !== self.firewalled ||
    aside !== self.aside ||
    unreached.join() !== self.unreached.join();
  return changed ? { address, firewalled, unreached, aside } : undefined;
}
