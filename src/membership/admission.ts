import type { Introduction, Profile } from '../protocol/profile';
import { MAX_MEMBERS } from '../topology/plan';
import { isRelayed, type Path } from '../transport/path';
import type { Peer } from './member-list';
import type { MembershipParts } from './parts';

/** Network delay blurs a smaller difference of age, so then the wall clocks decide. */
const SAME_AGE_MS = 500;

/** Admits a node that has shown that traffic passes both ways, unless its id is taken. */
export function admit(
  parts: MembershipParts,
  introduction: Introduction,
  path: Path,
): Peer | undefined {
  const { memberList, faults, detector, joinProber } = parts;
  const { profile } = introduction;
  if (faults.blocks(profile.incarnation)) return;
  if (!isRelayed(path) && parts.sharedAddresses.has(path)) return;
  const known = memberList.byIncarnation(profile.incarnation);
  if (known?.answers) {
    updatePeer(parts, known, profile, introduction.evictions);
    return known;
  }
  if (profile.id === memberList.self.id) {
    if (!isYounger(memberList.introduce(), introduction)) return;
    parts.idTaken.emit(profile);
    joinProber.hint(path);
    return;
  }

  // Only one process can listen on a port, so the node that was at this address has stopped.
  const former = memberList.answeringAt(path);
  if (former && !former.relay && !isRelayed(path)) memberList.evict(former, 'stopped');

  const sameId = memberList.answeringWithId(profile.id);
  if (sameId) {
    // Either the node has restarted, or two nodes have one id and must learn of each other.
    detector.check(sameId, 'broken');
    joinProber.waitForId(path);
    return;
  }
  if (memberList.answering.length + 1 >= MAX_MEMBERS) return;
  const peer = memberList.admit(introduction, path);
  // It may not know that this node had evicted it. The probe tells it.
  if (peer.evictions > 0) detector.check(peer);
  return peer;
}

/** Records what an admitted peer says about itself, and about having evicted this node. */
export function updatePeer(
  { memberList, evictedBy }: MembershipParts,
  peer: Peer,
  profile: Profile | undefined,
  evictions: number,
): void {
  if (profile) memberList.revise(peer, profile);
  if (evictions <= peer.theirEvictions) return;
  peer.theirEvictions = evictions;
  if (peer.alive) evictedBy.emit(peer);
}

function isYounger(a: Introduction, b: Introduction): boolean {
  if (Math.abs(a.ageMs - b.ageMs) > SAME_AGE_MS) return a.ageMs < b.ageMs;
  const laterMs = a.profile.startedAt - b.profile.startedAt;
  return laterMs === 0 ? a.profile.incarnation > b.profile.incarnation : laterMs > 0;
}
