import type { Datagram, Gossip } from '../protocol/datagrams';
import type { Host } from '../protocol/host';
import type { Address } from '../protocol/profile';
import type { FaultFilter } from './fault-filter';
import type { Reach } from './reach';
import type { Peer, Roster } from './roster';

/** What membership needs to know of the node above it. */
export interface Above {
  gossip(): Gossip;
  leader(): number | null;
  patience(): number;
}

type Unsigned<D> = D extends unknown ? Omit<D, 'from'> : never;

/** Writes and sends this node's datagrams. */
export class Wire {
  constructor(
    private readonly host: Host,
    private readonly reach: Reach,
    private readonly roster: Roster,
    private readonly faults: FaultFilter,
    private readonly above: Above,
  ) {}

  send(to: Address, datagram: Unsigned<Datagram>): void {
    this.reach.send(to, { ...datagram, from: this.roster.self.token });
  }

  ping(to: Address, peer?: Peer): void {
    const wantsBeats = peer !== undefined && peer === this.guardedLeader();
    this.send(to, {
      type: 'ping',
      sentAt: this.host.clock.now(),
      wantsBeats,
      ...this.#about(peer),
    });
  }

  pong(to: Address, peer: Peer | undefined, sentAt: number): void {
    this.send(to, { type: 'pong', sentAt, ...this.#about(peer) });
  }

  /** The member that this node watches: the one just below it, counting round by id. */
  ward(): Peer | undefined {
    const { living, self } = this.roster;
    return living.findLast(({ profile }) => profile.id < self.id) ?? living.at(-1);
  }

  /** The leader, if this node is the one that listens to its fast beat. */
  guardedLeader(): Peer | undefined {
    const ward = this.ward();
    return ward?.profile.id === this.above.leader() ? ward : undefined;
  }

  #about(peer: Peer | undefined) {
    return {
      ...this.roster.introduce(peer),
      members: this.roster.digest,
      faults: this.faults.current.version,
      gossip: this.above.gossip(),
    };
  }
}
