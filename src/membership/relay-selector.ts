import type { DatagramOf } from '../protocol/datagrams';
import { isLoopback, type Address, type Incarnation } from '../protocol/profile';
import { isRelayed, isSameAddress, type Path } from '../transport/path';
import type { Peer } from './member-list';
import type { MembershipParts } from './parts';

/** Decides which peers are reached through a relay, and through which one. */
export class RelaySelector {
  constructor(private readonly parts: Omit<MembershipParts, 'relays'>) {
    const { memberList, detector, router } = parts;
    memberList.evicted.on((peer) => this.#replace(peer));
    // The silence may be the relay's, and then it must be replaced before the peer is evicted.
    detector.suspicionChanged.on(() => {
      for (const peer of memberList.answering) {
        const relay = peer.relay && detector.suspects(peer) && this.relayOf(peer);
        if (relay) detector.check(relay);
      }
    });
    router.relay.broken.on((incarnation) => {
      const peer = memberList.byIncarnation(incarnation);
      if (peer) detector.check(peer, 'broken');
    });
  }

  relayOf({ relay }: Peer): Peer | undefined {
    if (!relay) return;
    const { known } = this.parts.memberList;
    return known.find((peer) => !peer.relay && isSameAddress(peer.address, relay));
  }

  /** A relay for a peer that cannot be dialled. A node that others can dial needs none. */
  fallbackFor(peer: Incarnation): Address | undefined {
    const { tcp } = this.parts.traversal;
    if (tcp.inbound === 'open') return;
    const relays = this.#candidates().filter(({ address }) => tcp.hasDialled(address));
    if (relays.some(({ incarnation }) => incarnation === peer)) return;
    return relays[0]?.address;
  }

  round(round: number): void {
    const { memberList, detector, router, sender, traversal } = this.parts;
    const needy = memberList.known.filter((peer) => peer.relay ?? this.#bothFirewalled(peer));
    if (needy.length === 0) return;
    const candidates = this.#candidates();
    const [best] = candidates;
    for (const peer of needy) {
      const relay = this.relayOf(peer);
      if (best && !(relay && candidates.includes(relay)))
        router.learn(peer.incarnation, peer.address, best.address);
      // UDP may pass between two firewalls, but a connection will not.
      if (peer.answers && this.#bothFirewalled(peer)) traversal.tunnels.block(peer.address);
      const others = candidates.filter((candidate) => candidate !== relay);
      const other = detector.suspects(peer) && memberList.inTurn(others, round);
      if (other) sender.ping({ relay: other.address, peer: peer.incarnation });
    }
    const hopeful = needy.filter((peer) => peer.relay && !(best && this.#bothFirewalled(peer)));
    const next = memberList.inTurn(hopeful, round);
    if (next) sender.ping(next.address);
  }

  /** A peer has answered by this path, which may be better than the one in use. */
  answeredBy(peer: Peer, path: Path): void {
    const { router, detector } = this.parts;
    if (!isRelayed(path)) {
      // Loopback is preferred, because it keeps working whatever happens to this PC's adapters.
      if (isLoopback(path) || (peer.relay && !this.#bothFirewalled(peer)))
        router.learn(peer.incarnation, path);
    } else if (peer.relay && detector.suspects(peer)) {
      router.learn(peer.incarnation, peer.address, path.relay);
    }
  }

  /** If the only relay has evicted a peer, no path is left on which to check it. */
  confirmed(from: Peer, { suspect, cause }: DatagramOf<'confirm'>): void {
    const { memberList } = this.parts;
    const peer = memberList.byIncarnation(suspect);
    if (peer && this.relayOf(peer) === from && this.#candidates().length === 1)
      memberList.evict(peer, cause);
  }

  #replace(gone: Peer): void {
    const { memberList, detector, router, faults } = this.parts;
    if (gone.relay || faults.blocks(gone.incarnation)) return;
    const stranded = memberList.answering.filter((peer) => this.relayOf(peer) === gone);
    if (stranded.length === 0) return;
    const [best] = this.#candidates();
    for (const peer of stranded) {
      if (best) router.learn(peer.incarnation, peer.address, best.address);
      detector.check(peer);
    }
  }

  #bothFirewalled({ profile, address }: Peer): boolean {
    return this.parts.memberList.self.firewalled && profile.firewalled && !isLoopback(address);
  }

  /**
   * The peers that could relay, the best first. An injected fault does not stop a relay, because
   * it must cut only the links that the user chose.
   */
  #candidates(): Peer[] {
    const { memberList, faults, traversal } = this.parts;
    const untried = ({ address }: Peer) => Number(!traversal.tcp.hasDialled(address));
    return memberList.known
      .filter((peer) => peer.answers || faults.blocks(peer.incarnation))
      .filter(({ relay, address }) => !relay && !isLoopback(address))
      .filter(({ profile }) => !profile.firewalled && !profile.noConnections)
      .sort((a, b) => untried(a) - untried(b) || a.profile.id - b.profile.id);
  }
}
