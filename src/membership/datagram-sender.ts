import type { Clock } from '../base/clock';
import { cachedDigest } from '../base/digest';
import type { Datagram, DatagramOf } from '../protocol/datagrams';
import type { Gossip } from '../protocol/gossip';
import type { Path } from '../transport/path';
import type { Destination, Router } from '../transport/router';
import type { FaultFilter } from './fault-filter';
import { Peer, type MemberList } from './member-list';

/** What membership needs to know about the rest of the node. */
export interface NodeState {
  gossip(): Gossip;
  leader(): number | null;
  /** How many probes must go unanswered before a member is evicted. */
  patience(): number;
}

/** A probe's digest has two parts, of these lengths: for the shared state, and for the leader. */
const DIGEST_LENGTH = { shared: 9, leader: 5 };

type WithoutSender<D> = D extends unknown ? Omit<D, 'from'> : never;

/** Writes and sends this node's datagrams. */
export class DatagramSender {
  readonly #digestOf = { shared: cachedDigest(), leader: cachedDigest() };

  constructor(
    private readonly clock: Clock,
    private readonly router: Router,
    private readonly memberList: MemberList,
    private readonly faults: FaultFilter,
    private readonly node: NodeState,
  ) {}

  send(to: Destination, datagram: WithoutSender<Datagram>): void {
    this.router.send(to, { ...datagram, from: this.memberList.self.incarnation });
  }

  sendToAll(peers: readonly Peer[], datagram: WithoutSender<Datagram>): void {
    for (const { incarnation } of peers) this.send(incarnation, datagram);
  }

  /** Pings a known peer, or makes first contact with whoever is at the end of a path. */
  ping(to: Peer | Path): void {
    const peer = to instanceof Peer ? to : undefined;
    this.send(to instanceof Peer ? to.incarnation : to, {
      type: 'ping',
      sentAt: this.clock.now(),
      wantsHeartbeats: to === this.monitoredLeader(),
      ...this.#stateFor(peer, peer?.digest),
    });
  }

  pong(source: Path, peer: Peer | undefined, ping: DatagramOf<'ping'>): void {
    const state = this.#stateFor(peer, ping.state ? undefined : ping.digest);
    this.send(source, { type: 'pong', sentAt: ping.sentAt, ...state });
  }

  /** The leader, if this node is its monitor and so asks it for heartbeats. */
  monitoredLeader(): Peer | undefined {
    const { monitored } = this.memberList;
    return monitored?.profile.id === this.node.leader() ? monitored : undefined;
  }

  /** The end of a probe's digest. It is equal on nodes that follow the same leader. */
  leaderDigest(): string {
    return this.#digestOf.leader(this.node.leader()).slice(-DIGEST_LENGTH.leader);
  }

  /** The digest of this node's state, and the state itself unless the peer's digest matches. */
  #stateFor(peer: Peer | undefined, theirDigest: string | undefined) {
    const { evictions, ...introduction } = this.memberList.introduce(peer);
    const shared = {
      members: this.memberList.digest,
      faults: this.faults.current.version,
      gossip: this.node.gossip(),
    };
    const sharedDigest = this.#digestOf.shared(shared).slice(-DIGEST_LENGTH.shared);
    const summary = { evictions, digest: sharedDigest + this.leaderDigest() };
    if (peer?.answers && theirDigest?.startsWith(sharedDigest)) return summary;
    return { ...summary, state: { ...introduction, ...shared } };
  }
}
