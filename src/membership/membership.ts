import { Timer } from '../base/clock';
import { Signal } from '../base/signal';
import { rollEntry, type Datagram, type DatagramOf } from '../protocol/datagrams';
import type { Epoch, Gossip } from '../protocol/gossip';
import type { Host } from '../protocol/host';
import {
  isLoopback,
  type Address,
  type Incarnation,
  type Introduction,
  type Profile,
} from '../protocol/profile';
import { isNewer } from '../protocol/version';
import { FirewallTraversal } from '../transport/firewall-traversal';
import { DatagramSender, type Above } from './datagram-sender';
import { FailureDetector } from './failure-detector';
import { FaultFilter } from './fault-filter';
import { JoinProber } from './join-prober';
import { MemberList, type Peer } from './member-list';
import { PartialPartitionDetector } from './partial-partition-detector';
import { ProbeScheduler } from './probe-scheduler';
import { Sleep } from './sleep';

/** The period of routine checks. It bounds how long a follower's death goes unnoticed. */
const ROUND_MS = 400;

/** A node behind a firewall has it tested again after this many rounds. */
const RETEST_ROUNDS = 30;

/** An answer to an older ping does not show that its sender is alive now. */
const MAX_ANSWER_AGE_MS = 5000;

/** Ages closer than this cannot be told apart across a network. */
const SAME_AGE_MS = 500;

/** Answers "who is alive?", and nothing else: it has no coordinator and picks no leader. */
export class Membership {
  readonly memberList: MemberList;
  readonly traversal: FirewallTraversal;
  readonly faults: FaultFilter;
  readonly detector: FailureDetector;
  readonly joinProber: JoinProber;
  readonly probeScheduler: ProbeScheduler;
  readonly sleep: Sleep;
  readonly gossip = new Signal<{ peer: Peer; gossip: Gossip }>();
  /** A member took this node for dead in the meantime, so frames between the two were lost. */
  readonly forgottenBy = new Signal<Peer>();
  /** An older launch that still answers has this node's id. */
  readonly outranked = new Signal<Profile>();
  /** A node behind an injected fault is still there, and holds the lock. */
  readonly reminded = new Signal<{ peer: Peer; lockedAt: number }>();
  /** A member's probe shows another leader than this node's. It names its epoch if in doubt. */
  readonly leaderDiffers = new Signal<{ peer: Peer; epoch: Epoch | undefined }>();
  /** From a member, or from the other side of an injected split. */
  readonly reported = new Signal<{ peer: Peer; datagram: DatagramOf<'report'> }>();
  readonly #wire: DatagramSender;
  readonly #gaps: PartialPartitionDetector;
  readonly #round: Timer;
  #rounds = 0;

  constructor(
    private readonly host: Host,
    self: Profile,
    private readonly above: Above,
  ) {
    const { clock } = host;
    this.memberList = new MemberList(clock, self);
    this.traversal = new FirewallTraversal(host);
    this.faults = new FaultFilter(this.memberList);
    this.#gaps = new PartialPartitionDetector(clock, this.memberList, this.faults);
    this.#wire = new DatagramSender(host, this.traversal, this.memberList, this.faults, above);
    this.sleep = new Sleep(host);
    this.detector = new FailureDetector(
      host,
      this.memberList,
      this.#wire,
      this.faults,
      this.sleep,
      above,
    );
    this.joinProber = new JoinProber(clock, this.memberList, this.#wire, this.detector);
    this.probeScheduler = new ProbeScheduler(clock, this.memberList, this.#wire, this.detector);

    this.traversal.datagrams.on(({ datagram, source }) => this.#receive(datagram, source));
    this.traversal.tunnels.opened.on((address) => this.#wire.ping(address));
    this.#round = new Timer(clock, () => {
      this.#round.set(ROUND_MS);
      this.sleep.look();
      this.traversal.lag.fade();
      if (this.traversal.lag.congested) this.#gaps.postpone();
      this.#lookAtSelf();
      this.probeScheduler.round();
      this.joinProber.round();
    });
    this.#round.set(ROUND_MS);
  }

  /** Changes this node's profile. Each member is probed until it has heard. */
  edit(edit: Partial<Profile>): void {
    this.memberList.editSelf(edit);
    for (const peer of this.memberList.answering) this.detector.check(peer);
  }

  /** Tells members the gossip now, ahead of the next probe. */
  tell(peers: readonly Peer[]): void {
    const gossip = this.above.gossip();
    for (const { address } of peers) this.#wire.send(address, { type: 'news', gossip });
  }

  /** Injects or undoes faults. Only this datagram, a reminder and a report can pass them. */
  inject(edit: Parameters<FaultFilter['set']>[0]): void {
    this.faults.set(edit);
    for (const peer of this.memberList.known) {
      this.#wire.send(peer.address, { type: 'faults', faults: this.faults.current });
    }
  }

  remind(lockedAt: number): void {
    for (const { address, profile } of this.memberList.known)
      if (this.faults.blocks(profile.incarnation))
        this.#wire.send(address, { type: 'locked', lockedAt });
  }

  report(peer: Peer, content: Omit<DatagramOf<'report'>, 'type' | 'from'>): void {
    const { incarnation } = peer.profile;
    if (this.#passesReports(incarnation))
      this.#wire.send(peer.address, { type: 'report', ...content });
  }

  sayGoodbye(): void {
    for (const { address } of this.memberList.answering) this.#wire.send(address, { type: 'bye' });
  }

  /** Carries on as another launch with another id, which the members get to know afresh. */
  relaunch(id: number, incarnation: Incarnation): void {
    const peers = this.memberList.answering;
    this.sayGoodbye();
    for (const peer of peers) this.memberList.evict(peer, 'renumbered');
    this.memberList.editSelf({ id, incarnation });
    for (const peer of peers) this.#wire.ping(peer.address, peer);
  }

  /** Takes in a node that has proved that traffic passes both ways, unless it has to wait. */
  meet(introduction: Introduction, address: Address): Peer | undefined {
    const { profile } = introduction;
    const { memberList } = this;
    if (this.faults.blocks(profile.incarnation)) return;
    const known = memberList.byIncarnation(profile.incarnation);
    if (known?.answers) {
      this.#update(known, profile, introduction.evictions);
      return known;
    }
    if (profile.id === memberList.self.id) {
      if (!this.#isYoungerThan(introduction)) return;
      this.outranked.emit(profile);
      this.joinProber.hint(address);
      return;
    }

    // One port has one owner: whoever had it before is gone.
    const former = memberList.at(address);
    if (former) memberList.evict(former, 'stopped');

    const holder = memberList.holder(profile.id);
    if (holder) {
      // Either this is a restart and the holder is dead, or the two must hear of each other.
      this.detector.check(holder, 'broken');
      this.joinProber.keepWaiting(address);
      this.joinProber.sendRoll(address);
      return;
    }
    if (memberList.full) return;
    const peer = memberList.admit(introduction, address);
    // It may not know that it was evicted here; the probe says so.
    if (peer.evictions > 0) this.detector.check(peer);
    return peer;
  }

  #lookAtSelf(): void {
    const { self, answering } = this.memberList;
    const { inbound } = this.traversal;
    const round = this.#rounds++;
    const remote = answering.filter(({ address }) => !isLoopback(address));
    if (inbound === null || (inbound === 'blocked' && round % RETEST_ROUNDS === 0)) {
      const tester = remote[(self.id + round) % remote.length];
      if (tester && !this.traversal.lag.congested) this.traversal.test(tester.address);
    }
    const address = this.host.network.address();
    const { unreached, aside } = this.#gaps.verdict();
    const firewalled = inbound === 'blocked';
    // UDP may well pass between two firewalls, but a connection will not.
    for (const peer of remote)
      if (firewalled && peer.profile.firewalled) this.traversal.tunnels.bar(peer.address);
    const changed =
      address.host !== self.address.host ||
      firewalled !== self.firewalled ||
      aside !== self.aside ||
      unreached.join() !== self.unreached.join();
    if (changed) this.edit({ address, firewalled, unreached, aside });
  }

  #receive(datagram: Datagram, source: Address): void {
    if (datagram.from === this.memberList.self.incarnation) return;
    if (datagram.type === 'faults') return this.#hearFaults(datagram);
    if (datagram.type === 'ping' && this.#lacksFaults(datagram)) {
      this.#wire.send(source, { type: 'faults', faults: this.faults.current });
    }
    const peer = this.memberList.byIncarnation(datagram.from);
    if (datagram.type === 'locked' && peer)
      this.reminded.emit({ peer, lockedAt: datagram.lockedAt });
    if (datagram.type === 'report' && peer && this.#passesReports(datagram.from))
      this.reported.emit({ peer, datagram });
    if (this.faults.blocks(datagram.from)) return;

    if (datagram.type === 'ping') return this.#answer(datagram, source, peer);
    if (datagram.type === 'pong') return this.#answered(datagram, source, peer);
    if (datagram.type === 'roll') this.joinProber.readRoll(datagram, source, peer);
    if (!peer?.answers) return;
    switch (datagram.type) {
      case 'roll':
        return this.#gaps.read(datagram.members);
      case 'beat':
        return this.#heard(peer);
      case 'news':
        return this.#hearGossip(peer, datagram.gossip);
      case 'bye':
        return this.memberList.evict(peer, 'quit');
      case 'alarm':
      case 'verdict':
        return this.detector.hear(peer, datagram);
    }
  }

  #passesReports(other: Incarnation): boolean {
    return !this.faults.blocks(other) || this.faults.separates(other);
  }

  #lacksFaults({ from, outlook }: DatagramOf<'ping'>): boolean {
    const { faults } = this;
    return outlook ? isNewer(faults.current.version, outlook.faults) : faults.blocks(from);
  }

  #hearFaults({ faults }: DatagramOf<'faults'>): void {
    const blocked = this.memberList.known.filter(({ profile }) =>
      this.faults.blocks(profile.incarnation),
    );
    this.faults.hear(faults);
    for (const peer of blocked) {
      if (!this.faults.blocks(peer.profile.incarnation)) this.#wire.ping(peer.address, peer);
    }
  }

  /** A ping shows only that traffic passes one way, so a stranger is pinged in return. */
  #answer(ping: DatagramOf<'ping'>, source: Address, peer: Peer | undefined): void {
    this.#wire.pong(source, peer, ping);
    if (!peer?.answers) {
      if (ping.outlook) this.#gaps.hear(rollEntry(ping.outlook.profile, source));
      return this.joinProber.greet(source);
    }
    this.#compare(peer, ping);
    if (ping.wantsBeats) this.probeScheduler.beatFor(peer);
  }

  #answered(pong: DatagramOf<'pong'>, source: Address, known: Peer | undefined): void {
    const { sentAt, evictions, outlook } = pong;
    const roundTripMs = this.host.clock.now() - sentAt;
    if (roundTripMs < 0) return;
    const { lag } = this.traversal;
    const superseded = known !== undefined && sentAt < known.since;
    const fresh = !superseded && roundTripMs <= MAX_ANSWER_AGE_MS + 2 * lag.ms;
    lag.sample(roundTripMs);
    const answering = known?.answers ? known : undefined;
    if (superseded && !answering) this.detector.regret(roundTripMs);
    const peer = answering ?? (fresh && outlook && this.meet({ ...outlook, evictions }, source));
    if (!peer) return;
    // Nodes on one PC stay together whatever happens to its adapters.
    if (isLoopback(source)) peer.address = source;
    else this.sleep.answered(sentAt);
    this.detector.measure(peer, roundTripMs);
    if (answering && fresh) this.#heard(peer);
    this.#compare(peer, pong);
  }

  #heard(peer: Peer): void {
    peer.heardAt = this.host.clock.now();
    this.detector.clear(peer);
    this.probeScheduler.heard(peer);
  }

  #update(peer: Peer, profile: Profile | undefined, evictions: number): void {
    if (profile) this.memberList.revise(peer, profile);
    if (evictions <= peer.theirEvictions) return;
    peer.theirEvictions = evictions;
    if (peer.alive) this.forgottenBy.emit(peer);
  }

  #compare(peer: Peer, { sum, evictions, outlook }: DatagramOf<'ping' | 'pong'>): void {
    peer.sum = sum;
    this.#update(peer, outlook?.profile, evictions);
    this.joinProber.compare(peer, outlook?.members ?? this.memberList.digest);
    if (outlook) this.#hearGossip(peer, outlook.gossip);
    if (peer.alive && !this.#wire.hasSameLeader(sum))
      this.leaderDiffers.emit({ peer, epoch: outlook?.gossip.epoch });
  }

  #hearGossip(peer: Peer, gossip: Gossip): void {
    if (peer.alive) this.gossip.emit({ peer, gossip });
  }

  #isYoungerThan({ profile, ageMs }: Introduction): boolean {
    const own = this.memberList.introduce(undefined);
    if (Math.abs(ageMs - own.ageMs) > SAME_AGE_MS) return own.ageMs < ageMs;
    const later = own.profile.startedAt - profile.startedAt;
    return later === 0 ? own.profile.incarnation > profile.incarnation : later > 0;
  }
}
