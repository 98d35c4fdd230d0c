import { Timer } from '../base/clock';
import type { Datagram, DatagramOf } from '../protocol/datagrams';
import type { Host } from '../protocol/host';
import type { Incarnation, Profile } from '../protocol/profile';
import { isRelayed, type Path } from '../transport/path';
import type { NodeState } from './datagram-sender';
import type { FaultFilter } from './fault-filter';
import { receiveAcrossFaults } from './fault-protocol';
import type { Peer } from './member-list';
import { MembershipParts } from './parts';
import { receivePing, receivePong } from './probe-protocol';
import { checkReachability } from './reachability';

/** The period of routine probes. Shorter finds a follower's death sooner, and sends more. */
const ROUND_MS = 400;

/**
 * Answers "who is alive?" with SWIM-style probing. It has no coordinator and picks no leader.
 * This class only passes each datagram, round and request to the part that handles it.
 */
export class Membership extends MembershipParts {
  constructor(host: Host, self: Profile, node: NodeState) {
    super(host, self, node);
    this.router.datagrams.on(({ datagram, source }) => this.#receive(datagram, source));
    this.traversal.tunnels.opened.on((address) => this.sender.ping(address));
    this.sharedAddresses.found.on((address) => {
      this.traversal.tcp.disregard(address);
      const peer = this.memberList.answeringAt(address);
      if (peer) this.memberList.evict(peer, 'aside');
    });
    let round = 0;
    const timer = new Timer(host.clock, () => {
      timer.set(ROUND_MS);
      this.#runRound(round++);
    });
    timer.set(ROUND_MS);
  }

  /** Changes this node's profile. Each peer is probed until it answers, and so has the change. */
  edit(edit: Partial<Profile>): void {
    this.memberList.editSelf(edit);
    this.detector.checkAll();
  }

  /** Sends the gossip now, without waiting for the next probe. */
  sendGossip(peers: readonly Peer[]): void {
    this.sender.sendToAll(peers, { type: 'gossip', gossip: this.node.gossip() });
  }

  /** Injects or removes faults, for the whole lab. */
  inject(edit: Parameters<FaultFilter['set']>[0]): void {
    this.faults.set(edit);
    this.sender.sendToAll(this.memberList.known, { type: 'faults', faults: this.faults.current });
  }

  /** Tells the peers behind an injected fault that this node still holds the lock. */
  announceLock(lockedAt: number): void {
    this.sender.sendToAll(this.faults.blockedPeers(), { type: 'locked', lockedAt });
  }

  report({ incarnation }: Peer, content: Omit<DatagramOf<'report'>, 'type' | 'from'>): void {
    if (this.faults.passesReports(incarnation))
      this.sender.send(incarnation, { type: 'report', ...content });
  }

  sayGoodbye(): void {
    this.sender.sendToAll(this.memberList.answering, { type: 'bye' });
  }

  /** Leaves, and joins again as a new incarnation with another id. */
  rejoinAs(id: number, incarnation: Incarnation): void {
    const peers = this.memberList.answering;
    this.sayGoodbye();
    for (const peer of peers) this.memberList.evict(peer, 'renumbered');
    this.memberList.editSelf({ id, incarnation });
    for (const peer of peers) this.sender.ping(peer);
  }

  #runRound(round: number): void {
    const { lag } = this.traversal;
    this.sleep.checkClocks();
    lag.decay();
    if (lag.congested) this.partialPartitions.postpone();
    const edit = checkReachability(this, round);
    if (edit) this.edit(edit);
    this.relays.round(round);
    this.probeScheduler.round(round, lag.congested);
    this.joinProber.round(round);
  }

  #receive(datagram: Datagram, source: Path): void {
    if (datagram.from === this.memberList.self.incarnation) return;
    const peer = this.memberList.byIncarnation(datagram.from);
    receiveAcrossFaults(this, datagram, source, peer);
    if (this.faults.blocks(datagram.from)) return;

    if (datagram.type === 'shared-address') return this.sharedAddresses.told(datagram.address);
    if (!isRelayed(source) && this.sharedAddresses.has(source)) {
      if (datagram.type !== 'ping') return;
      this.sender.send(source, { type: 'shared-address', address: source });
      // The list makes it ping the other members, so that they notice the two senders too.
      return this.joinProber.sendList(source, undefined);
    }

    if (datagram.type === 'ping') return receivePing(this, datagram, source, peer);
    if (datagram.type === 'pong') return receivePong(this, datagram, source, peer);
    if (datagram.type === 'member-list') this.joinProber.readList(datagram, source, peer);
    if (!peer?.answers) return;
    switch (datagram.type) {
      case 'member-list':
        return this.partialPartitions.noteListed(datagram.members);
      case 'heartbeat':
        return this.probeScheduler.heardFrom(peer);
      case 'gossip':
        if (peer.alive) this.gossip.emit({ peer, gossip: datagram.gossip });
        return;
      case 'bye':
        return this.memberList.evict(peer, 'quit');
      case 'suspect':
        return this.detector.receive(peer, datagram);
      case 'confirm':
        this.relays.confirmed(peer, datagram);
        return this.detector.receive(peer, datagram);
    }
  }
}
