import { Timer, type Clock } from '../base/clock';
import { RecentSamples } from '../base/recent-samples';
import type { DatagramSender } from './datagram-sender';
import type { FailureDetector } from './failure-detector';
import type { MemberList, Peer } from './member-list';

/** Everyone waits when the leader dies, so its heartbeat is fast. Only its monitor receives it. */
const HEARTBEAT_MS = 20;

/** A heartbeat may be this late. With less, ordinary timer jitter would start checks. */
const HEARTBEAT_SLACK_MS = 5;

/**
 * A leader with coarse timers sends heartbeats less often: every 31 ms on Windows. So its monitor
 * expects the third longest of the last eight gaps. A longer one would let a single late heartbeat
 * slow detection. A shorter one would count the short gaps before and after a pong.
 */
const GAPS = { samples: 8, quantile: 5 / 8 };

/** A longer gap means a lost heartbeat and not a coarse timer. It must not slow detection more. */
const LONGEST_GAP_MS = 2 * HEARTBEAT_MS;

/** Heartbeats go on this long after the monitor last asked, so one lost request stops nothing. */
const LEASE_MS = 1000;

/** If two monitored nodes go silent within this time, assume a common cause and check everyone. */
const COMMON_CAUSE_MS = 2000;

/** Decides whom to check: two peers each round in a lab of any size, and a leader that is late. */
export class ProbeScheduler {
  readonly #nextHeartbeat: Timer;
  readonly #heartbeatOverdue: Timer;
  readonly #checkAll: Timer;
  /** Until when each monitor wants this node's heartbeats. */
  readonly #leases = new Map<Peer, number>();
  /** The times between the monitored leader's signs of life. */
  readonly #gaps = new RecentSamples(GAPS.samples);
  #monitored: Peer | undefined;
  #monitoredSilentAt = -Infinity;

  constructor(
    private readonly clock: Clock,
    private readonly memberList: MemberList,
    private readonly sender: DatagramSender,
    private readonly detector: FailureDetector,
  ) {
    this.#checkAll = new Timer(clock, () => detector.checkAll());
    this.#nextHeartbeat = new Timer(clock, () => this.#sendHeartbeats());
    this.#heartbeatOverdue = new Timer(clock, () => {
      const leader = sender.monitoredLeader();
      if (leader) detector.check(leader);
    });
    memberList.left.on(({ peer, departure }) => {
      if (departure !== 'silent' || peer !== this.#monitored) return;
      if (clock.now() - this.#monitoredSilentAt < COMMON_CAUSE_MS) this.#checkAll.ensure(0);
      this.#monitoredSilentAt = clock.now();
      this.#checkMonitored();
    });
  }

  round(round: number, congested: boolean): void {
    this.detector.timerResolution.measure(round);
    this.#checkMonitored();
    // Checking the others in turn finds a fault between just two nodes, and keeps firewalls open.
    const others = this.memberList.answering.filter((peer) => peer !== this.#monitored);
    const next = this.memberList.inTurn(others, round);
    if (next && !congested) this.detector.check(next);
  }

  /** Call this when the leader or the members change: this node may now monitor the leader. */
  rearm(): void {
    if (this.sender.monitoredLeader()) this.#heartbeatOverdue.ensure(0);
  }

  /** A pong or a heartbeat has shown that the peer is alive. */
  heardFrom(peer: Peer): void {
    const now = this.clock.now();
    const gapMs = now - peer.heardAt;
    peer.heardAt = now;
    this.detector.endCheck(peer);
    if (peer !== this.sender.monitoredLeader()) return;
    this.#gaps.add(Math.min(gapMs, LONGEST_GAP_MS));
    const expectedMs = Math.max(HEARTBEAT_MS, this.#gaps.quantile(GAPS.quantile) ?? 0);
    const slackMs = Math.max(HEARTBEAT_SLACK_MS, this.detector.timeoutMs(peer.roundTrip.ms));
    this.#heartbeatOverdue.set(expectedMs + slackMs);
  }

  sendHeartbeatsTo(monitor: Peer): void {
    this.#leases.set(monitor, this.clock.now() + LEASE_MS);
    this.#nextHeartbeat.ensure(HEARTBEAT_MS);
  }

  #checkMonitored(): void {
    this.#monitored = this.memberList.monitored;
    if (this.#monitored) this.detector.check(this.#monitored);
  }

  #sendHeartbeats(): void {
    for (const [monitor, until] of this.#leases) {
      if (!monitor.alive || until < this.clock.now()) this.#leases.delete(monitor);
      else this.sender.send(monitor.incarnation, { type: 'heartbeat' });
    }
    if (this.#leases.size > 0) this.#nextHeartbeat.set(HEARTBEAT_MS);
  }
}
