import { Timer, type Cancel, type Clock } from '../base/clock';
import { MAX_ID } from '../base/id';
import { Signal } from '../base/signal';
import type { DatagramOf } from '../protocol/datagrams';
import { DelaySpike, type Lag } from '../transport/round-trip';
import type { Router } from '../transport/router';
import type { DatagramSender, NodeState } from './datagram-sender';
import type { FaultFilter } from './fault-filter';
import type { MemberList, Peer } from './member-list';
import type { Sleep } from './sleep';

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

class Check {
  readonly tcpProbes: Cancel[] = [];
  /** The members that have reported the peer dead during this check. */
  readonly confirmedBy = new Set<Peer>();
  pings = 0;
  graceSteps = 0;
  /** The sum of the planned gaps. It leaves out any time in which this process was not running. */
  waitedMs = 0;
  /** The peer's kernel accepted a TCP probe, so the process exists. */
  busy = false;

  constructor(
    readonly peer: Peer,
    readonly reason: Reason,
    readonly roundTripMs: number,
    readonly timer: Timer,
  ) {}

  /** A firewall answers TCP probes instead of the kernel. Only a broken connection is evidence. */
  get behindFirewall(): boolean {
    return this.peer.profile.firewalled && this.reason !== 'broken';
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
 */
export class FailureDetector {
  readonly suspicionChanged = new Signal();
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
    if (running && reason === 'broken' && running.tcpProbes.length < 2 * MAX_TCP_PROBES)
      this.#probeTcp(running);
    if (!peer.answers || running) return;
    const timer = new Timer(this.clock, () => this.#step(check));
    const check: Check = new Check(peer, reason, roundTripMs, timer);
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
    const confirmations = this.#checks.get(suspect)?.confirmedBy.add(from).size ?? 0;
    if (confirmations >= CONFIRMATIONS_TO_EVICT) this.memberList.evict(suspect, datagram.cause);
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
    const { pings, reason, tcpProbes } = check;
    const patience = this.node.patience();
    if (check.busy || (pings >= patience && check.behindFirewall)) return this.#graceStep(check);
    if (pings >= patience) return this.#timeOut(check);

    const sinceTcp = pings - SCHEDULES[reason].beforeTcp;
    const tcpDue = sinceTcp === tcpProbes.length * PINGS_BETWEEN_TCP_PROBES;
    if (tcpDue && tcpProbes.length < MAX_TCP_PROBES) this.#probeTcp(check);
    // The kernel gets time to answer first. Otherwise a busy room would flood itself with checks.
    if (sinceTcp === 1) this.#askConfirmers(check);

    // The first and the last ping wait for a whole timeout, and the others for a quarter.
    const share = pings === 0 || pings === patience - 1 ? 1 : 1 / 4;
    const leastMs = SCHEDULES[reason].gapMs * (check.roundTripMs < WIRED_ROUND_TRIP_MS ? 1 : 2);
    this.#ping(check, Math.max(leastMs, this.timeoutMs(check.roundTripMs) * share));
  }

  #graceStep(check: Check): void {
    const gapMs = GRACE_GAPS_MS[check.graceSteps];
    if (gapMs === undefined || (!check.busy && check.graceSteps >= FIREWALLED_GRACE_STEPS))
      return this.#timeOut(check);
    const step = ++check.graceSteps;
    if (step === GRACE_STEP_TO_ASK_CONFIRMERS && !this.lag.congested) this.#askConfirmers(check);
    // The process may have been slow because it was exiting.
    if (check.busy && GRACE_STEPS_WITH_TCP_PROBE.includes(step)) this.#probeTcp(check);
    this.#ping(check, Math.max(gapMs, this.lag.ms / 2));
  }

  #ping(check: Check, gapMs: number): void {
    check.waitedMs += gapMs;
    check.timer.set(gapMs);
    this.sender.ping(check.peer);
    if (check.pings++ === SCHEDULES.routine.beforeTcp) this.suspicionChanged.emit();
  }

  #timeOut(check: Check): void {
    if (!this.sleep.explainsSilence) return this.#declareDead(check, 'silent');
    // This PC's network may be back at any moment, and then the peer must get a whole check.
    Object.assign(check, { pings: 0, graceSteps: 0, waitedMs: 0 });
    check.timer.set(WAKING_GAP_MS);
  }

  #probeTcp(check: Check): void {
    const { incarnation } = check.peer;
    const cancel = this.router.probeTcp(incarnation, (open) => {
      if (this.faults.blocks(incarnation)) return;
      if (open) check.busy = true;
      else if (!check.behindFirewall) this.#declareDead(check, 'stopped');
    });
    check.tcpProbes.push(cancel);
  }

  /** The members that are not suspected, in the order in which their ids follow the suspect's. */
  #successorsOf(suspect: Peer): Peer[] {
    return this.memberList.living
      .filter((peer) => peer !== suspect && !this.suspects(peer))
      .sort((a, b) => distance(suspect, a.profile.id) - distance(suspect, b.profile.id));
  }

  #askConfirmers({ peer, reason, roundTripMs }: Check): void {
    if (reason === 'confirming' || reason === 'reported') return;
    const confirmers = this.#successorsOf(peer).slice(0, CONFIRMERS);
    this.sender.sendToAll(confirmers, { type: 'suspect', suspect: peer.incarnation, roundTripMs });
  }

  #declareDead(check: Check, cause: DatagramOf<'confirm'>['cause']): void {
    const { peer, reason } = check;
    if (cause === 'stopped') this.#askConfirmers(check);
    const others = this.#successorsOf(peer);
    // Every node with a connection to a killed process sees it break. Only the nearest report it.
    const ownDistance = distance(peer, this.memberList.self.id);
    const nearer = others.filter(({ profile }) => distance(peer, profile.id) < ownDistance);
    const leftToOthers = reason === 'broken' && cause === 'stopped' && nearer.length >= CONFIRMERS;
    if (reason !== 'reported' && !leftToOthers)
      this.sender.sendToAll(others, { type: 'confirm', suspect: peer.incarnation, cause });
    this.memberList.evict(peer, cause);
  }
}

/** How far an id is above the peer's, on a ring where the lowest id follows the highest. */
function distance({ profile }: Peer, id: number): number {
  return id > profile.id ? id - profile.id : id - profile.id + MAX_ID;
}
