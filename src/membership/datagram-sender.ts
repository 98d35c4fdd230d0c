import { digest } from '../base/digest';
import type { Datagram, DatagramOf } from '../protocol/datagrams';
import type { Gossip } from '../protocol/gossip';
import type { Host } from '../protocol/host';
import type { Address } from '../protocol/profile';
import type { FirewallTraversal } from '../transport/firewall-traversal';
import type { Lag } from '../transport/round-trip';
import type { FaultFilter } from './fault-filter';
import type { MemberList, Peer } from './member-list';

/** What membership needs to know of the node above it. */
export interface Above {
  gossip(): Gossip;
  leader(): number | null;
  patience(): number;
}

/** A probe's sum is two digests of these lengths: of what members share, and of the leader. */
const SUM_LENGTH = { shared: 9, leader: 5 };

type Unsigned<D> = D extends unknown ? Omit<D, 'from'> : never;

/** Writes and sends this node's datagrams. */
export class DatagramSender {
  constructor(
    private readonly host: Host,
    private readonly traversal: FirewallTraversal,
    private readonly memberList: MemberList,
    private readonly faults: FaultFilter,
    private readonly above: Above,
  ) {}

  get lag(): Lag {
    return this.traversal.lag;
  }

  send(to: Address, datagram: Unsigned<Datagram>): void {
    this.traversal.send(to, { ...datagram, from: this.memberList.self.incarnation });
  }

  ping(to: Address, peer?: Peer): void {
    const wantsBeats = peer !== undefined && peer === this.guardedLeader();
    this.send(to, {
      type: 'ping',
      sentAt: this.host.clock.now(),
      wantsBeats,
      ...this.#about(peer, peer?.sum),
    });
  }

  pong(to: Address, peer: Peer | undefined, { sentAt, sum, outlook }: DatagramOf<'ping'>): void {
    this.send(to, { type: 'pong', sentAt, ...this.#about(peer, outlook ? undefined : sum) });
  }

  /** The member that this node watches: the one just below it, counting round by id. */
  ward(): Peer | undefined {
    const { living, self } = this.memberList;
    return living.findLast(({ profile }) => profile.id < self.id) ?? living.at(-1);
  }

  /** The leader, if this node is the one that listens to its fast beat. */
  guardedLeader(): Peer | undefined {
    const ward = this.ward();
    return ward?.profile.id === this.above.leader() ? ward : undefined;
  }

  /** Whether a probe with this sum is from a node that follows the same leader. */
  hasSameLeader(sum: string): boolean {
    return sum.endsWith(this.#leaderDigest());
  }

  #leaderDigest(): string {
    return digest(this.above.leader()).slice(-SUM_LENGTH.leader);
  }

  /** `theirSum` is what the recipient is taken to have. */
  #about(peer: Peer | undefined, theirSum: string | undefined) {
    const { evictions, ...introduction } = this.memberList.introduce(peer);
    const shared = {
      members: this.memberList.digest,
      faults: this.faults.current.version,
      gossip: this.above.gossip(),
    };
    const ofShared = digest(shared).slice(-SUM_LENGTH.shared);
    const sum = ofShared + this.#leaderDigest();
    if (peer?.answers && theirSum?.startsWith(ofShared)) return { evictions, sum };
    return { evictions, sum, outlook: { ...introduction, ...shared } };
  }
}
