import type { Clock } from '../base/clock';
import { getOrCreate } from '../base/get-or-create';
import { Signal } from '../base/signal';
import type { Peer } from '../membership/member-list';
import type { Membership } from '../membership/membership';
import type { DatagramOf, LeaderReport } from '../protocol/datagrams';
import { sameEpoch } from '../runs/epochs';

/** One call of `send` writes to this many nodes at most, however large the lab. */
export const REPORTS_AT_ONCE = 8;

/**
 * Late answers mean that PCs are busy, and reports between all pairs would keep them so. So after
 * sending, and after a node has joined, reports pause for this many times the lag above a usual one.
 */
const PAUSE = { timesLag: 8, usualLagMs: 20 };

/** Across an injected split a report is repeated this often. A node that misses three is gone. */
const REPEAT_MS = 1500;
const EXPIRY_MS = 3.5 * REPEAT_MS;

/** What this node and one other have told each other. */
interface Exchange {
  theirs?: { report: LeaderReport; serial: number; at: number };
  /** The serial of this node's report that the other has acknowledged, and of the last one sent. */
  acknowledged: number;
  sent: number;
  sentAt: number;
}

/**
 * Lets nodes tell each other whom they follow. Two nodes that have begun to do so keep each other
 * up to date until the epoch ends. Nothing is sent while no report changes, except across an
 * injected split. The reports are only for display: no election reads them.
 */
export class LeaderReports {
  readonly received = new Signal();
  /** An exchange is dropped when the member list forgets its peer. */
  readonly #exchanges = new WeakMap<Peer, Exchange>();
  #own: LeaderReport | undefined;
  #serial = 0;
  #pausedAt = -Infinity;

  constructor(
    private readonly clock: Clock,
    private readonly membership: Membership,
    private readonly ownReport: () => LeaderReport,
  ) {
    membership.reported.on(({ peer, datagram }) => this.#receive(peer, datagram));
    membership.memberList.joined.on(() => (this.#pausedAt = clock.now()));
  }

  /** The latest report of a member. */
  of(peer: Peer): LeaderReport | undefined {
    return this.#exchanges.get(peer)?.theirs?.report;
  }

  /** The running nodes on the other side of an injected split, each with its report. */
  otherSide(): { peer: Peer; report: LeaderReport }[] {
    return this.#separated().flatMap((peer) => {
      const theirs = this.#exchanges.get(peer)?.theirs;
      const fresh = theirs && this.clock.now() - theirs.at < EXPIRY_MS;
      return fresh ? [{ peer, report: theirs.report }] : [];
    });
  }

  /** The exchange with a member. It begins if there is none yet. */
  exchangeWith(peer: Peer): Exchange {
    return getOrCreate(this.#exchanges, peer, () => ({ acknowledged: 0, sent: 0, sentAt: -1 }));
  }

  /** Repeats every exchange. The returned function tells whether a member has answered since. */
  askAgain(): (peer: Peer) => boolean {
    const serial = ++this.#serial;
    return (peer) => (this.#exchanges.get(peer)?.acknowledged ?? 0) >= serial;
  }

  /** Sends the reports that are due. Returns whether to call again soon. */
  send(): boolean {
    this.#update();
    const unacknowledged = this.membership.memberList.living.filter(
      (peer) => (this.#exchanges.get(peer)?.acknowledged ?? Infinity) < this.#serial,
    );
    const separated = this.#separated();
    const outdated = separated.filter((peer) => {
      const { sent, sentAt } = this.exchangeWith(peer);
      return sent < this.#serial || this.clock.now() - sentAt >= REPEAT_MS;
    });
    const due = [...unacknowledged, ...outdated].sort(
      (a, b) => this.exchangeWith(a).sentAt - this.exchangeWith(b).sentAt,
    );
    if (due.length > 0 && !this.#isPaused()) {
      this.#pausedAt = this.clock.now();
      for (const peer of due.slice(0, REPORTS_AT_ONCE)) this.#sendTo(peer, peer.alive);
    }
    return due.length > 0 || separated.length > 0;
  }

  #isPaused(): boolean {
    const { host, traversal } = this.membership;
    const pauseMs = PAUSE.timesLag * (traversal.lag.ms - PAUSE.usualLagMs);
    return host.slices.behind || this.clock.now() - this.#pausedAt < pauseMs;
  }

  #separated(): Peer[] {
    const { memberList, faults } = this.membership;
    return memberList.known.filter(
      ({ alive, profile }) => !alive && faults.separates(profile.incarnation),
    );
  }

  #update(): LeaderReport {
    const [before, own] = [this.#own, this.ownReport()];
    if (before && JSON.stringify(before) === JSON.stringify(own)) return own;
    this.#own = own;
    this.#serial++;
    if (before && sameEpoch(before.epoch, own.epoch)) return own;
    const { memberList, faults } = this.membership;
    for (const peer of memberList.known) {
      const report = this.of(peer);
      const current = report && sameEpoch(report.epoch, own.epoch);
      if (!current && !faults.separates(peer.profile.incarnation)) this.#exchanges.delete(peer);
    }
    return own;
  }

  #sendTo(peer: Peer, wantsAnswer: boolean): void {
    const report = this.#update();
    const exchange = this.exchangeWith(peer);
    exchange.sent = this.#serial;
    exchange.sentAt = this.clock.now();
    const acknowledges = exchange.theirs?.serial ?? 0;
    this.membership.report(peer, { report, serial: this.#serial, acknowledges, wantsAnswer });
  }

  #receive(peer: Peer, { report, serial, acknowledges, wantsAnswer }: DatagramOf<'report'>): void {
    this.#update();
    const exchange = this.exchangeWith(peer);
    if (serial >= (exchange.theirs?.serial ?? 0))
      exchange.theirs = { report, serial, at: this.clock.now() };
    exchange.acknowledged = Math.max(exchange.acknowledged, acknowledges);
    if (wantsAnswer) this.#sendTo(peer, false);
    this.received.emit();
  }
}
