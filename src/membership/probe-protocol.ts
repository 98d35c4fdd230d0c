// What a node does when a ping or a pong arrives.
import { listEntry, type DatagramOf } from '../protocol/datagrams';
import { isLoopback } from '../protocol/profile';
import { firstHop, isRelayed, type Path } from '../transport/path';
import { admit, updatePeer } from './admission';
import type { Peer } from './member-list';
import type { MembershipParts } from './parts';

/** An older pong does not show that its sender is alive now. Less would shut out busy nodes. */
const MAX_PONG_AGE_MS = 5000;

export function receivePing(
  parts: MembershipParts,
  ping: DatagramOf<'ping'>,
  source: Path,
  peer: Peer | undefined,
): void {
  parts.sender.pong(source, peer, ping);
  if (!peer?.answers) {
    if (ping.state && !isRelayed(source))
      parts.partialPartitions.notePing(listEntry(ping.state.profile, source));
    // A ping shows only that traffic passes one way, so its sender is not admitted yet.
    return parts.joinProber.pingBack(source);
  }
  compareState(parts, peer, ping);
  if (ping.wantsHeartbeats) parts.probeScheduler.sendHeartbeatsTo(peer);
}

export function receivePong(
  parts: MembershipParts,
  pong: DatagramOf<'pong'>,
  source: Path,
  known: Peer | undefined,
): void {
  const { sentAt, evictions, state } = pong;
  const roundTripMs = parts.host.clock.now() - sentAt;
  if (roundTripMs < 0) return;
  const { lag } = parts.traversal;
  // The ping left before the peer was last admitted or evicted.
  const outdated = known !== undefined && sentAt < known.since;
  const fresh = !outdated && roundTripMs <= MAX_PONG_AGE_MS + 2 * lag.ms;
  lag.sample(roundTripMs);
  const answering = known?.answers ? known : undefined;
  if (outdated && !answering) parts.detector.answeredTooLate(roundTripMs);
  const peer = answering ?? (fresh && state && admit(parts, { ...state, evictions }, source));
  if (!peer) return;
  parts.relays.answeredBy(peer, source);
  if (!isLoopback(firstHop(source))) parts.sleep.answered(sentAt);
  parts.detector.measure(peer, roundTripMs);
  if (answering && fresh) parts.probeScheduler.heardFrom(peer);
  compareState(parts, peer, pong);
}

function compareState(
  parts: MembershipParts,
  peer: Peer,
  probe: DatagramOf<'ping' | 'pong'>,
): void {
  const { digest, evictions, state } = probe;
  peer.digest = digest;
  updatePeer(parts, peer, state?.profile, evictions);
  parts.joinProber.compareLists(peer, state?.members ?? parts.memberList.digest);
  if (peer.alive && state) parts.gossip.emit({ peer, gossip: state.gossip });
  if (peer.alive && !digest.endsWith(parts.sender.leaderDigest()))
    parts.leaderDiffers.emit({ peer, epoch: state?.gossip.epoch });
}
