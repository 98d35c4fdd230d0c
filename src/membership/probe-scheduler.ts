import { Timer, type Clock } from '../base/clock';
import type { DatagramSender } from './datagram-sender';
import type { FailureDetector } from './failure-detector';
import type { MemberList, Peer } from './member-list';

/** The leader's death is what everyone waits for, so it beats this fast to one guard. */
const BEAT_MS = 20;
const BEAT_SLACK_MS = 5;

/** How long the leader beats for a guard that has stopped asking. */
const LEASE_MS = 1000;

/** Two wards that fall silent within this time have one cause. */
const ONE_FAULT_MS = 2000;

/** The routine of checking two members a round, however large the lab. Whoever is late is handed to the detector. */
export class ProbeScheduler {
  readonly #nextBeat: Timer;
  readonly #beatOverdue: Timer;
  /** Until when each guard wants beats. */
  readonly #leases = new Map<Peer, number>();
  readonly #sweep: Timer;
  #turn = 0;
  #silentAt = -Infinity;
  #ward: Peer | undefined;

  constructor(
    private readonly clock: Clock,
    private readonly memberList: MemberList,
    private readonly wire: DatagramSender,
    private readonly detector: FailureDetector,
  ) {
    this.#sweep = new Timer(clock, () => {
      for (const peer of memberList.answering) detector.check(peer);
    });
    memberList.left.on(({ peer, departure }) => {
      if (departure === 'silent' && peer === this.#ward) this.#lookFurther();
    });
    this.#nextBeat = new Timer(clock, () => this.#beat());
    this.#beatOverdue = new Timer(clock, () => {
      const leader = wire.guardedLeader();
      if (leader) detector.check(leader);
    });
  }

  round(): void {
    const ward = this.#checkWard();
    // All the others in turn: that finds a fault between just two, and keeps firewalls open.
    const others = this.memberList.answering.filter((peer) => peer !== ward);
    const next = others[(this.memberList.self.id + this.#turn++) % others.length];
    if (next && !this.wire.lag.congested) this.detector.check(next);
  }

  /** Call when the leader or the members change: the guard may be another node now. */
  rearm(): void {
    if (this.wire.guardedLeader()) this.#beatOverdue.ensure(0);
  }

  heard(peer: Peer): void {
    if (peer !== this.wire.guardedLeader()) return;
    this.#beatOverdue.set(
      BEAT_MS + Math.max(BEAT_SLACK_MS, this.detector.allowanceMs(peer.roundTrip.ms)),
    );
  }

  beatFor(guard: Peer): void {
    this.#leases.set(guard, this.clock.now() + LEASE_MS);
    this.#nextBeat.ensure(BEAT_MS);
  }

  #checkWard(): Peer | undefined {
    this.#ward = this.wire.ward();
    if (this.#ward) this.detector.check(this.#ward);
    return this.#ward;
  }

  /** If the next ward is silent too, it is this node's own cable, or half the lab's. */
  #lookFurther(): void {
    const now = this.clock.now();
    if (now - this.#silentAt < ONE_FAULT_MS) this.#sweep.ensure(0);
    this.#silentAt = now;
    this.#checkWard();
  }

  #beat(): void {
    for (const [guard, until] of this.#leases) {
      if (!guard.alive || until < this.clock.now()) this.#leases.delete(guard);
      else this.wire.send(guard.address, { type: 'beat' });
    }
    if (this.#leases.size > 0) this.#nextBeat.set(BEAT_MS);
  }
}
