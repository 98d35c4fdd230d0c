import type { Datagram } from '../protocol/datagrams';
import { isNewer } from '../protocol/version';
import type { Path } from '../transport/path';
import type { Peer } from './member-list';
import type { MembershipParts } from './parts';

/** Handles the datagrams that pass an injected fault. Without them, it could never be removed. */
export function receiveAcrossFaults(
  { faults, sender, lockAnnounced, reported }: MembershipParts,
  datagram: Datagram,
  source: Path,
  peer: Peer | undefined,
): void {
  if (datagram.type === 'faults') {
    const blockedBefore = faults.blockedPeers();
    faults.merge(datagram.faults);
    for (const other of blockedBefore) if (!faults.blocks(other.incarnation)) sender.ping(other);
  } else if (datagram.type === 'ping') {
    const { state, from } = datagram;
    const outdated = state ? isNewer(faults.current.version, state.faults) : faults.blocks(from);
    if (outdated) sender.send(source, { type: 'faults', faults: faults.current });
  } else if (datagram.type === 'locked' && peer) {
    lockAnnounced.emit({ peer, lockedAt: datagram.lockedAt });
  } else if (datagram.type === 'report' && peer && faults.passesReports(datagram.from)) {
    reported.emit({ peer, datagram });
  }
}
