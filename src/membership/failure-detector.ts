import { Timer, type Cancel } from '../base/clock';
import { MAX_ID } from '../base/id';
import { Signal } from '../base/signal';
import type { DatagramOf } from '../protocol/datagrams';
import type { Host } from '../protocol/host';
import { Hiccups } from '../transport/round-trip';
import type { Above, DatagramSender } from './datagram-sender';
import type { FaultFilter } from './fault-filter';
import type { MemberList, Peer } from './member-list';
import type { Sleep } from './sleep';

/**
 * By why a member is being checked: the least time between probes, and how many go unanswered
 * before the first knock. With the usual patience of 16, a pulled cable takes 32 ms to prove, and
 * a link that loses a fifth of its packets fails every probe once in 12 million tries. An alarm
 * comes when that time has partly passed, so its check ends with the one that raised it.
 */
const DOUBTS = {
  routine: { gapMs: 2, beforeKnock: 3 },
  broken: { gapMs: 2, beforeKnock: 1 },
  alarm: { gapMs: 1, beforeKnock: 1 },
  hearsay: { gapMs: 6, beforeKnock: 3 },
};

/** Only a cable is this quick. Any other link has hiccups, and gets twice the time. */
const WIRED_ROUND_TRIP_MS = 1.5;

/** A busy process is saved by any one knock, so there are enough to outlast a lossy link. */
const PROBES_BETWEEN_KNOCKS = 2;
const MAX_KNOCKS = 7;

/** Whoever has a doubt summons this many others. So many verdicts convince everybody else. */
const CONFIRMERS = 2;
const WITNESSES = 2;

/** A process whose kernel still answers is only busy, and gets 3 s more, in these steps. */
const GRACE_GAPS_MS = [50, 100, 100, ...Array<number>(11).fill(250)];
const GRACES_BEFORE_ALARM = 5;
const GRACES_WITH_KNOCK = [2, 5, 9];

/** Behind a firewall, busy cannot be told from unplugged. Both get 1.5 s. */
const FIREWALLED_GRACES = 8;

const EXCUSED_GAP_MS = 250;

/** A later answer than this has waited for a cable, or for a frozen process. */
const REGRETTABLE_MS = 500;

type Doubt = keyof typeof DOUBTS;
type Cause = DatagramOf<'verdict'>['cause'];

interface Check {
  readonly peer: Peer;
  readonly doubt: Doubt;
  readonly roundTripMs: number;
  readonly timer: Timer;
  readonly knocks: Cancel[];
  /** Those who have found it dead meanwhile. */
  readonly witnesses: Set<Peer>;
  probes: number;
  /** How many of those were grace. */
  graces: number;
  /** By the plan, which leaves out any time that this process was not running. */
  waitedMs: number;
  busy: boolean;
}

/**
 * Decides whether a member is dead: by a check of its own, or on the word of two who have each
 * made one. So one deaf node cannot evict anybody for the others, and a death costs a large lab
 * no more probes than a small one.
 *
 * A check is a burst of probes that any answer ends. If the first few go unanswered, it also
 * knocks on the TCP port, which the kernel answers: open means busy, closed means gone, and
 * silence means the cable. It counts probes, never time, so a node that was itself stalled does
 * not find everybody overdue.
 */
export class FailureDetector {
  readonly suspicionChanged = new Signal();
  readonly #checks = new Map<Peer, Check>();
  readonly #hiccups: Hiccups;

  constructor(
    private readonly host: Host,
    private readonly memberList: MemberList,
    private readonly wire: DatagramSender,
    private readonly faults: FaultFilter,
    private readonly sleep: Sleep,
    private readonly above: Above,
  ) {
    this.#hiccups = new Hiccups(host.clock);
    memberList.evicted.on((peer) => this.clear(peer));
  }

  /** How long an answer may take before it is overdue. */
  allowanceMs(roundTripMs: number): number {
    return Math.max(2 * roundTripMs, this.#hiccups.ms);
  }

  /** Learns from an answer, and so has to hear of it before the check is cleared. */
  measure(peer: Peer, roundTripMs: number): void {
    const check = this.#checks.get(peer);
    // A process that was busy answers a whole burst at once, and that is one sample.
    if (check || !peer.roundTrip.measured) peer.roundTrip.sample(roundTripMs);
    // If the kernel has had time to answer, and has not, it is the network that was slow.
    const knocked = check && check.probes > DOUBTS[check.doubt].beforeKnock + 1;
    if (knocked && !check.busy && !peer.profile.firewalled)
      this.#hiccups.note(Math.min(roundTripMs, check.waitedMs));
  }

  /** A probe was answered after the verdict, so the next burst should be longer. */
  regret(roundTripMs: number): void {
    if (roundTripMs < REGRETTABLE_MS) this.#hiccups.note(roundTripMs);
  }

  suspects(peer: Peer): boolean {
    return (this.#checks.get(peer)?.probes ?? 0) > DOUBTS.routine.beforeKnock;
  }

  check(peer: Peer, doubt: Doubt = 'routine', roundTripMs = peer.roundTrip.ms): void {
    const running = this.#checks.get(peer);
    if (running && doubt === 'broken' && running.knocks.length < 2 * MAX_KNOCKS)
      this.#knock(running);
    if (!peer.answers || running) return;
    const timer = new Timer(this.host.clock, () => this.#probe(check));
    const check: Check = {
      peer,
      doubt,
      roundTripMs,
      timer,
      knocks: [],
      witnesses: new Set(),
      probes: 0,
      graces: 0,
      waitedMs: 0,
      busy: false,
    };
    this.#checks.set(peer, check);
    // The second witness is mostly on its way.
    if (doubt === 'hearsay') timer.set(DOUBTS.hearsay.gapMs);
    else this.#probe(check);
  }

  hear(sender: Peer, word: DatagramOf<'alarm' | 'verdict'>): void {
    const suspect = this.memberList.byIncarnation(word.suspect);
    if (!suspect) return;
    if (word.type === 'alarm') {
      // This node's own samples may all be from a busy moment. On one LAN, no way is longer
      // than this node's shortest and the sender's together.
      const shortestMs = Math.min(
        ...this.memberList.answering.map(({ roundTrip }) => roundTrip.ms),
      );
      const roundTripMs = Math.min(suspect.roundTrip.ms, shortestMs + word.roundTripMs);
      return this.check(suspect, 'alarm', roundTripMs);
    }
    this.check(suspect, 'hearsay');
    const check = this.#checks.get(suspect);
    if (check && check.witnesses.add(sender).size >= WITNESSES)
      this.memberList.evict(suspect, word.cause);
  }

  clear(peer: Peer): void {
    const check = this.#checks.get(peer);
    if (!check) return;
    const suspected = this.suspects(peer);
    this.#checks.delete(peer);
    check.timer.clear();
    for (const cancel of check.knocks) cancel();
    if (suspected) this.suspicionChanged.emit();
  }

  #probe(check: Check): void {
    const { probes, doubt, knocks } = check;
    const patience = this.above.patience();
    if (check.busy || (probes >= patience && isOpaque(check))) return this.#wait(check);
    if (probes >= patience) return this.#conclude(check);

    const sinceKnock = probes - DOUBTS[doubt].beforeKnock;
    if (sinceKnock === knocks.length * PROBES_BETWEEN_KNOCKS && knocks.length < MAX_KNOCKS)
      this.#knock(check);
    // Not before the kernel has had its say, or a busy room would probe itself to a standstill.
    if (sinceKnock === 1) this.#alarm(check);

    // The first and the last probe get a whole round trip; a slow link spreads the rest.
    const share = probes === 0 || probes === patience - 1 ? 1 : 1 / 4;
    const leastMs = DOUBTS[doubt].gapMs * (check.roundTripMs < WIRED_ROUND_TRIP_MS ? 1 : 2);
    this.#ping(check, Math.max(leastMs, this.allowanceMs(check.roundTripMs) * share));
  }

  #wait(check: Check): void {
    const gapMs = GRACE_GAPS_MS[check.graces];
    if (gapMs === undefined || (!check.busy && check.graces >= FIREWALLED_GRACES))
      return this.#conclude(check);
    const { lag } = this.wire;
    if (++check.graces === GRACES_BEFORE_ALARM && !lag.congested) this.#alarm(check);
    // It may have been slow because it was dying.
    if (check.busy && GRACES_WITH_KNOCK.includes(check.graces)) this.#knock(check);
    this.#ping(check, Math.max(gapMs, lag.ms / 2));
  }

  #ping(check: Check, gapMs: number): void {
    check.waitedMs += gapMs;
    check.timer.set(gapMs);
    this.wire.ping(check.peer.address, check.peer);
    if (check.probes++ === DOUBTS.routine.beforeKnock) this.suspicionChanged.emit();
  }

  #conclude(check: Check): void {
    if (!this.sleep.excusesSilence) return this.#convict(check, 'silent');
    // The network may be back at any moment, and then a whole burst is owed.
    Object.assign(check, { probes: 0, graces: 0, waitedMs: 0 });
    check.timer.set(EXCUSED_GAP_MS);
  }

  #knock(check: Check): void {
    const { address, profile } = check.peer;
    const cancel = this.host.network.knock(address, (open) => {
      if (this.faults.blocks(profile.incarnation)) return;
      if (open) check.busy = true;
      else if (!isOpaque(check)) this.#convict(check, 'stopped');
    });
    check.knocks.push(cancel);
  }

  /** The members just above the suspect, counting round by id, but none that is in doubt itself. */
  #nextTo(suspect: Peer): Peer[] {
    const { id } = suspect.profile;
    const sound = this.memberList.living.filter((peer) => peer !== suspect && !this.suspects(peer));
    const below = sound.filter(({ profile }) => profile.id < id);
    return [...sound.slice(below.length), ...below];
  }

  #alarm({ peer, doubt, roundTripMs }: Check): void {
    if (doubt === 'alarm' || doubt === 'hearsay') return;
    for (const { address } of this.#nextTo(peer).slice(0, CONFIRMERS))
      this.wire.send(address, { type: 'alarm', suspect: peer.profile.incarnation, roundTripMs });
  }

  #convict(check: Check, cause: Cause): void {
    const { peer, doubt } = check;
    if (cause === 'stopped') this.#alarm(check);
    const others = this.#nextTo(peer);
    // All who had a connection to a killed process see it break. The nearest speak for them.
    const spokenFor = doubt === 'broken' && cause === 'stopped' && !this.#isNear(peer, others);
    if (doubt !== 'hearsay' && !spokenFor)
      for (const { address } of others)
        this.wire.send(address, { type: 'verdict', suspect: peer.profile.incarnation, cause });
    this.memberList.evict(peer, cause);
  }

  #isNear({ profile: { id } }: Peer, others: readonly Peer[]): boolean {
    const distance = (other: number) => (other > id ? other - id : other + MAX_ID);
    const last = others[CONFIRMERS - 1];
    return !last || distance(this.memberList.self.id) < distance(last.profile.id);
  }
}

/** A firewall answers for this node's kernel, and no connection that it dialled has broken. */
function isOpaque({ peer, doubt }: Check): boolean {
  return peer.profile.firewalled && doubt !== 'broken';
}
