import { Timer, type Cancel } from '../base/clock';
import { Signal } from '../base/signal';
import type { Host } from '../protocol/host';
import type { FaultFilter } from './fault-filter';
import type { Departure, Peer, Roster } from './roster';
import { Hiccups } from './round-trip';
import type { Sleep } from './sleep';
import type { Above, Wire } from './wire';

/**
 * By why a member is being checked: the least time between probes, and how many go unanswered
 * before the first knock. With the usual patience of 16, a pulled cable takes 48 ms to prove, and
 * a link that loses a fifth of its packets fails every probe once in 12 million tries. A rumour
 * comes when that time has partly passed, so its check ends with the one that raised it.
 */
const DOUBTS = {
  routine: { gapMs: 3, beforeKnock: 3 },
  sweep: { gapMs: 3, beforeKnock: 3 },
  broken: { gapMs: 3, beforeKnock: 1 },
  rumour: { gapMs: 2, beforeKnock: 1 },
};
const PROBES_BETWEEN_KNOCKS = 3;
const MAX_KNOCKS = 5;

/** A process whose kernel still answers is only busy, and gets 3 s more, in these steps. */
const GRACE_GAPS_MS = [50, 100, 100, ...Array<number>(11).fill(250)];
const GRACES_BEFORE_ALARM = 5;
const GRACES_WITH_KNOCK = [2, 5, 9];

/** Behind a firewall, busy cannot be told from unplugged. Both get 1.5 s. */
const WALLED_GRACES = 8;

const EXCUSED_GAP_MS = 250;

/** A later answer than this has waited for a cable, or for a frozen process. */
const REGRETTABLE_MS = 500;

export type Doubt = keyof typeof DOUBTS;

interface Check {
  readonly peer: Peer;
  readonly doubt: Doubt;
  readonly timer: Timer;
  readonly knocks: Cancel[];
  probes: number;
  /** How many of those were grace. */
  graces: number;
  /** By the plan, which leaves out any time that this process was not running. */
  waitedMs: number;
  busy: boolean;
}

/**
 * Decides whether a member is dead, and only ever first-hand: an alarm from another node starts
 * a check here but proves nothing, so one deaf node cannot evict anybody for the others.
 *
 * A check is a burst of probes that any answer ends. If the first few go unanswered, it also
 * knocks on the TCP port, which the kernel answers: open means busy, closed means gone, and
 * silence means the cable. It counts probes, never time, so a node that was itself asleep does
 * not wake to find everybody overdue.
 */
export class Detector {
  readonly suspicionChanged = new Signal();
  readonly #checks = new Map<Peer, Check>();
  readonly #hiccups: Hiccups;

  constructor(
    private readonly host: Host,
    private readonly roster: Roster,
    private readonly wire: Wire,
    private readonly faults: FaultFilter,
    private readonly sleep: Sleep,
    private readonly above: Above,
  ) {
    this.#hiccups = new Hiccups(host.clock);
    roster.buried.on((peer) => this.clear(peer));
  }

  /** How long an answer may take before it is overdue. */
  allowanceMs(peer: Peer): number {
    return Math.max(2 * peer.roundTrip.ms, this.#hiccups.ms);
  }

  /** Learns from an answer, and so has to hear of it before the check is cleared. */
  measure(peer: Peer, roundTripMs: number): void {
    const check = this.#checks.get(peer);
    // A process that was busy answers a whole burst at once, and that is one sample.
    if (check || !peer.roundTrip.measured) peer.roundTrip.sample(roundTripMs);
    // If the kernel has been as slow as the process, it is the network.
    if (check && check.knocks.length > 0 && !check.busy && !peer.profile.walled)
      this.#hiccups.note(Math.min(roundTripMs, check.waitedMs));
  }

  /** A probe was answered after the verdict, so the next burst should be longer. */
  regret(roundTripMs: number): void {
    if (roundTripMs < REGRETTABLE_MS) this.#hiccups.note(roundTripMs);
  }

  suspects(peer: Peer): boolean {
    return (this.#checks.get(peer)?.probes ?? 0) > DOUBTS.routine.beforeKnock;
  }

  check(peer: Peer, doubt: Doubt = 'routine'): void {
    const running = this.#checks.get(peer);
    if (running && doubt === 'broken' && running.knocks.length < 2 * MAX_KNOCKS)
      this.#knock(running);
    if (!peer.answers || running) return;
    const timer = new Timer(this.host.clock, () => this.#probe(check));
    const check: Check = {
      peer,
      doubt,
      timer,
      knocks: [],
      probes: 0,
      graces: 0,
      waitedMs: 0,
      busy: false,
    };
    this.#checks.set(peer, check);
    this.#probe(check);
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
    const { peer, probes, doubt } = check;
    const patience = this.above.patience();
    if (check.busy || (probes >= patience && isOpaque(check))) return this.#wait(check);
    if (probes >= patience) return this.#conclude(check);

    const sinceKnock = probes - DOUBTS[doubt].beforeKnock;
    const knocks = check.knocks.length;
    if (sinceKnock === knocks * PROBES_BETWEEN_KNOCKS && knocks < MAX_KNOCKS) this.#knock(check);
    // Raised this early, the alarm has everyone reach a verdict at nearly the same moment. Raised
    // before the kernel has had its say, it would have a busy room probe itself to a standstill.
    if (sinceKnock === 1) this.#alarm(check);
    // Such a long silence may be this node's own cable, or half the lab's.
    if (sinceKnock === PROBES_BETWEEN_KNOCKS && doubt === 'routine') this.#sweep();

    // The first and the last probe get a whole round trip; a slow link spreads the rest.
    const share = probes === 0 || probes === patience - 1 ? 1 : 1 / 4;
    this.#ping(check, Math.max(DOUBTS[doubt].gapMs, this.allowanceMs(peer) * share));
  }

  #wait(check: Check): void {
    const gapMs = GRACE_GAPS_MS[check.graces];
    if (gapMs === undefined || (!check.busy && check.graces >= WALLED_GRACES))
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
      if (this.faults.blocks(profile.token)) return;
      if (open) check.busy = true;
      else if (!isOpaque(check)) this.#convict(check, 'stopped');
    });
    check.knocks.push(cancel);
  }

  #alarm({ peer, doubt }: Check): void {
    if (doubt === 'rumour') return;
    for (const other of this.roster.living) {
      if (other === peer || this.suspects(other)) continue;
      this.wire.send(other.address, { type: 'alarm', suspect: peer.profile.token });
    }
  }

  #convict(check: Check, departure: Departure): void {
    this.#alarm(check);
    this.roster.bury(check.peer, departure);
    if (departure === 'silent' && check.doubt === 'broken') this.#sweep();
  }

  #sweep(): void {
    for (const other of this.roster.answering) this.check(other, 'sweep');
  }
}

/** A firewall answers for this node's kernel, and no connection that it dialled has broken. */
function isOpaque({ peer, doubt }: Check): boolean {
  return peer.profile.walled && doubt !== 'broken';
}
