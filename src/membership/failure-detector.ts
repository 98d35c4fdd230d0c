import { Timer, type Cancel, type Clock } from '../base/clock';
import { MAX_ID } from '../base/id';
import { Signal } from '../base/signal';
import type { DatagramOf } from '../protocol/datagrams';
import { DelaySpike, type Lag } from '../transport/round-trip';
import type { Router } from '../transport/router';
import { ARRIVAL_MS } from '../transport/tcp-evidence';
import type { DatagramSender, NodeState } from './datagram-sender';
import type { FaultFilter } from './fault-filter';
import type { MemberList, Peer } from './member-list';
import type { Sleep } from './sleep';
import { TimerResolution } from './timer-resolution';

/**
 * For each reason to check a member: the least time between pings, and how many go unanswered
 * before the first TCP probe. With the default patience of 16, a pulled cable is found in 32 ms,
 * and a link that loses a fifth of its packets fails a whole check once in 12 million.
 */
const SCHEDULES = {
  routine: { gapMs: 2, beforeTcp: 3 },
  /** A connection to it broke, or another node claims its id. */
  broken: { gapMs: 2, beforeTcp: 1 },
  /** Another member suspects it. This check is later but faster, so both end together. */
  confirming: { gapMs: 1, beforeTcp: 1 },
  /** Another member found it dead. This check is slow: a second such report usually ends it. */
  reported: { gapMs: 6, beforeTcp: 3 },
};

/** Only a cable is this fast. Any other link has delay spikes, so its gaps are twice as long. */
const WIRED_ROUND_TRIP_MS = 1.5;

/** One answered TCP probe saves a busy process, so there are enough of them for a lossy link. */
const PINGS_BETWEEN_TCP_PROBES = 2;
const MAX_TCP_PROBES = 7;

/** In a tunnel, one lost packet holds up all later pings. So there the TCP probes must do alone. */
const TCP_PROBES_PER_TUNNELLED_PING = 2;

/** A node that suspects a member asks this many others to confirm it with their own checks. */
const CONFIRMERS = 2;

/** A node evicts a member without finishing its own check when this many report it dead. */
const CONFIRMATIONS_TO_EVICT = 2;

/** A busy process gets 3 s of grace, with a ping after each gap. A hung one is found that late. */
const GRACE_GAPS_MS = [50, 100, 100, ...Array<number>(11).fill(250)];
const GRACE_STEP_TO_ASK_CONFIRMERS = 5;
const GRACE_STEPS_WITH_TCP_PROBE = [2, 5, 9];

/** Behind a firewall, busy and unplugged look the same. As a compromise, both get 1.5 s. */
const FIREWALLED_GRACE_STEPS = 8;

/** The pause between checks while this PC's network wakes up. It only saves useless pings. */
const WAKING_GAP_MS = 250;

/** A later answer waited for a cable or a frozen process, and says nothing about the network. */
const MAX_SPIKE_MS = 500;

type Reason = keyof typeof SCHEDULES;
type Cause = DatagramOf<'confirm'>['cause'];

class Check {
  readonly tcpProbes: Cancel[] = [];
  /** The members that have reported the peer dead during this check. */
  readonly confirmedBy: Set<Peer>;
  pings = 0;
  graceSteps: number;
  /** The sum of the planned gaps. It leaves out any time in which this process was not running. */
  waitedMs = 0;
  /** The peer's kernel accepted a TCP probe, so the process exists. */
  busy = false;
  /** Another member has reported that the process stopped. */
  reportedStopped = false;
  /** A probe was refused, but that may have been a firewall which is not known yet. */
  mayBeFirewalled = false;

  constructor(
    readonly peer: Peer,
    readonly reason: Reason,
    readonly roundTripMs: number,
    readonly timer: Timer,
    readonly beganAt: number,
    /** The check that this one replaces. Its reports still count, and so does the grace it gave. */
    replaced: Check | undefined,
  ) {
    this.confirmedBy = new Set(replaced?.confirmedBy);
    this.graceSteps = replaced?.graceSteps ?? 0;
  }

  /** A firewall answers TCP probes instead of the kernel. Only a broken connection is evidence. */
  get behindFirewall(): boolean {
    return (this.peer.profile.firewalled || this.mayBeFirewalled) && this.reason !== 'broken';
  }
}

/**
 * Evicts a member when this node's own check fails, or when two other members report that theirs
 * did. So one node that hears nothing cannot evict a member for the others, and a death costs a
 * large lab no more probes than a small one.
 *
 * A check is a burst of pings that any answer ends. After the first few, it also probes the TCP
 * port, where the kernel answers: open means busy, closed means stopped, and silence means the
 * network. It counts pings and not time, so a node that was itself stalled evicts nobody.
 *
 * On Windows a closed port is silent too, but the kernel still closes a stopped process's
 * connections. So silence after a broken connection also means stopped.
 */
export class FailureDetector {
  readonly suspicionChanged = new Signal();
  readonly timerResolution: TimerResolution;
  readonly #checks = new Map<Peer, Check>();
  readonly #spike: DelaySpike;

  constructor(
    private readonly clock: Clock,
    private readonly memberList: MemberList,
    private readonly sender: DatagramSender,
    private readonly lag: Lag,
    private readonly router: Router,
    private readonly faults: FaultFilter,
    private readonly sleep: Sleep,
    private readonly node: NodeState,
  ) {
    this.timerResolution = new TimerResolution(clock);
    this.#spike = new DelaySpike(clock);
    memberList.evicted.on((peer) => this.endCheck(peer));
  }

  /** How long an answer may take before it is overdue. */
  timeoutMs(roundTripMs: number): number {
    return Math.max(2 * roundTripMs, this.#spike.ms);
  }

  /** Learns from an answer. Call this before `endCheck`, because it reads the running check. */
  measure(peer: Peer, roundTripMs: number): void {
    const check = this.#checks.get(peer);
    // A process that was busy answers a whole burst at once. Only the first answer is a sample.
    if (check || !peer.roundTrip.measured) peer.roundTrip.sample(roundTripMs);
    // If the kernel did not answer in time either, the network was slow and not the process.
    const tcpOverdue = check && check.pings > SCHEDULES[check.reason].beforeTcp + 1;
    if (tcpOverdue && !check.busy && !peer.profile.firewalled)
      this.#spike.sample(Math.min(roundTripMs, check.waitedMs));
  }

  /** A peer answered a ping after it was evicted, so the next checks should wait longer. */
  answeredTooLate(roundTripMs: number): void {
    if (roundTripMs < MAX_SPIKE_MS) this.#spike.sample(roundTripMs);
  }

  suspects(peer: Peer): boolean {
    return (this.#checks.get(peer)?.pings ?? 0) > SCHEDULES.routine.beforeTcp;
  }

  checkAll(): void {
    for (const peer of this.memberList.answering) this.check(peer);
  }

  check(peer: Peer, reason: Reason = 'routine', roundTripMs = peer.roundTrip.ms): void {
    const running = this.#checks.get(peer);
    // What a check has learnt before a connection broke is out of date, so it starts again.
    const restart = reason === 'broken' && (running?.reason !== 'broken' || running.busy);
    if (!peer.answers || (running && !restart)) return;
    this.endCheck(peer);
    const timer = new Timer(this.clock, () => this.#step(check));
    const check: Check = new Check(peer, reason, roundTripMs, timer, this.clock.now(), running);
    this.#checks.set(peer, check);
    if (reason === 'reported') timer.set(SCHEDULES.reported.gapMs);
    else this.#step(check);
  }

  receive(from: Peer, datagram: DatagramOf<'suspect' | 'confirm'>): void {
    const suspect = this.memberList.byIncarnation(datagram.suspect);
    if (!suspect) return;
    if (datagram.type === 'suspect') {
      // This node's samples of the suspect may all be from a busy moment. On one LAN, the true
      // round trip is at most this node's shortest one plus the sender's.
      const ownMs = Math.min(...this.memberList.answering.map(({ roundTrip }) => roundTrip.ms));
      const roundTripMs = Math.min(suspect.roundTrip.ms, ownMs + datagram.roundTripMs);
      return this.check(suspect, 'confirming', roundTripMs);
    }
    this.check(suspect, 'reported');
    const check = this.#checks.get(suspect);
    if (!check) return;
    check.reportedStopped ||= datagram.cause === 'stopped';
    if (check.confirmedBy.add(from).size >= CONFIRMATIONS_TO_EVICT)
      this.memberList.evict(
        suspect,
        datagram.cause === 'stopped' ? 'stopped' : this.#causeOf(check),
      );
    else if (
      check.behindFirewall &&
      check.graceSteps > FIREWALLED_GRACE_STEPS &&
      !this.#hasExcuse(check)
    )
      this.#timeOut(check);
  }

  endCheck(peer: Peer): void {
    const check = this.#checks.get(peer);
    if (!check) return;
    const suspected = this.suspects(peer);
    this.#checks.delete(peer);
    check.timer.clear();
    for (const cancel of check.tcpProbes) cancel();
    if (suspected) this.suspicionChanged.emit();
  }

  #step(check: Check): void {
    const { pings, reason } = check;
    const patience = this.node.patience();
    if (check.busy || (pings >= patience && check.behindFirewall)) return this.#graceStep(check);
    if (pings >= patience) return this.#timeOut(check);

    // A timer cannot wait less than one tick, so the pings whose gaps fit in a tick leave together.
    // That never includes the pings after a routine check's first, or after the first TCP probe:
    // those two usually get an answer.
    const tickMs = this.timerResolution.ms;
    const pauseAt = [reason === 'routine' ? 1 : 0, SCHEDULES[reason].beforeTcp + 1, patience];
    let waitMs = 0;
    do {
      waitMs += this.#nextGapMs(check);
      this.#probe(check);
    } while (!pauseAt.includes(check.pings) && waitMs + this.#nextGapMs(check) <= tickMs);
    this.#wait(check, waitMs);
  }

  #probe(check: Check): void {
    const { pings, reason } = check;
    const sinceTcp = pings - SCHEDULES[reason].beforeTcp;
    for (let due = this.#tcpProbesDue(check, sinceTcp); due > 0; due--) this.#probeTcp(check);
    // The kernel gets time to answer first. Otherwise a busy room would flood itself with checks.
    // After a broken connection they are asked with the result, since they may see only silence.
    if (sinceTcp === 1 && reason !== 'broken') this.#askConfirmers(check);
    this.#ping(check);
  }

  #tcpProbesDue({ peer, behindFirewall }: Check, sinceTcp: number): number {
    if (sinceTcp < 0 || sinceTcp >= MAX_TCP_PROBES * PINGS_BETWEEN_TCP_PROBES) return 0;
    if (!behindFirewall && !peer.relay && this.router.isTunnelled(peer.incarnation))
      return TCP_PROBES_PER_TUNNELLED_PING;
    return sinceTcp % PINGS_BETWEEN_TCP_PROBES === 0 ? 1 : 0;
  }

  /** The first and the last ping wait for a whole timeout, and the others for a quarter. */
  #nextGapMs({ pings, reason, roundTripMs }: Check): number {
    const share = pings === 0 || pings === this.node.patience() - 1 ? 1 : 1 / 4;
    const leastMs = SCHEDULES[reason].gapMs * (roundTripMs < WIRED_ROUND_TRIP_MS ? 1 : 2);
    return Math.max(leastMs, this.timeoutMs(roundTripMs) * share);
  }

  #graceStep(check: Check): void {
    const gapMs = GRACE_GAPS_MS[check.graceSteps];
    const shortGraceOver = check.graceSteps >= FIREWALLED_GRACE_STEPS && !this.#hasExcuse(check);
    if (gapMs === undefined || shortGraceOver) return this.#timeOut(check);
    const step = ++check.graceSteps;
    if (step === GRACE_STEP_TO_ASK_CONFIRMERS && !this.lag.congested) this.#askConfirmers(check);
    // The process may have been slow because it was exiting.
    if (check.busy && GRACE_STEPS_WITH_TCP_PROBE.includes(step)) this.#probeTcp(check);
    this.#ping(check);
    this.#wait(check, Math.max(gapMs, this.lag.ms / 2));
  }

  /** Whether the peer gets the whole grace: it is busy, or a tunnel may be resending a packet. */
  #hasExcuse({ peer, busy, beganAt, confirmedBy }: Check): boolean {
    if (busy) return true;
    if (!this.router.isTunnelled(peer.incarnation)) return false;
    // The relay has a shorter path to the peer, so its report counts for more than this check.
    return peer.relay ? confirmedBy.size === 0 : this.router.heardAt(peer.incarnation) > beganAt;
  }

  #wait(check: Check, ms: number): void {
    check.waitedMs += ms;
    check.timer.set(ms);
  }

  #ping(check: Check): void {
    this.sender.ping(check.peer);
    if (check.pings++ === SCHEDULES.routine.beforeTcp) this.suspicionChanged.emit();
  }

  #timeOut(check: Check): void {
    if (!this.sleep.explainsSilence) return this.#declareDead(check, this.#causeOf(check));
    // This PC's network may be back at any moment, and then the peer must get a whole check.
    Object.assign(check, { pings: 0, graceSteps: 0, waitedMs: 0 });
    check.timer.set(WAKING_GAP_MS);
  }

  /** Why a peer answers nothing. An injected fault breaks connections too, but stops no process. */
  #causeOf({ peer, reason, busy, reportedStopped }: Check): Cause {
    const stopped = reportedStopped || (reason === 'broken' && !busy);
    return stopped && !this.faults.blocks(peer.incarnation) ? 'stopped' : 'silent';
  }

  #probeTcp(check: Check): void {
    const { incarnation } = check.peer;
    const cancel = this.router.probeTcp(incarnation, (open) => {
      if (this.faults.blocks(incarnation)) return;
      check.mayBeFirewalled ||= !open && !check.reportedStopped && this.#isUntested(check.peer);
      if (open) check.busy = true;
      else if (!check.behindFirewall) this.#declareDead(check, 'stopped', { refused: true });
    });
    check.tcpProbes.push(cancel);
  }

  /** A new member needs some time to find out that a firewall or a NAT refuses every dial to it. */
  #isUntested({ since, incarnation }: Peer): boolean {
    return this.clock.now() - since < 2 * ARRIVAL_MS && !this.router.isKnownOpen(incarnation);
  }

  /** The members that are not suspected, in the order in which their ids follow the suspect's. */
  #successorsOf(suspect: Peer): Peer[] {
    return this.memberList.living
      .filter((peer) => peer !== suspect && !this.suspects(peer))
      .sort((a, b) => distance(suspect, a.profile.id) - distance(suspect, b.profile.id));
  }

  #askConfirmers({ peer, reason, roundTripMs }: Check): void {
    if (reason === 'confirming' || reason === 'reported') return;
    const relay = peer.relay && this.memberList.answeringAt(peer.relay);
    const confirmers = this.#successorsOf(peer).filter(
      (one, at) => at < CONFIRMERS || one === relay,
    );
    this.sender.sendToAll(confirmers, { type: 'suspect', suspect: peer.incarnation, roundTripMs });
  }

  #declareDead(check: Check, cause: Cause, { refused = false } = {}): void {
    const { peer, reason } = check;
    if (cause === 'stopped' || reason === 'broken') this.#askConfirmers(check);
    const others = this.#successorsOf(peer);
    // Every node with a connection to a killed process sees it break. If its port refuses
    // probes, the nearest nodes will find the same cause, so only they report it.
    const ownDistance = distance(peer, this.memberList.self.id);
    const nearer = others.filter(({ profile }) => distance(peer, profile.id) < ownDistance);
    const leftToOthers = reason === 'broken' && refused && nearer.length >= CONFIRMERS;
    if (reason !== 'reported' && !leftToOthers)
      this.sender.sendToAll(others, { type: 'confirm', suspect: peer.incarnation, cause });
    this.memberList.evict(peer, cause);
  }
}

/** How far an id is above the peer's, on a ring where the lowest id follows the highest. */
function distance({ profile }: Peer, id: number): number {
  return id > profile.id ? id - profile.id : id - profile.id + MAX_ID;
}
