import { Timer } from '../base/clock';
import { digest } from '../base/digest';
import type { Id } from '../base/id';
import { Signal } from '../base/signal';
import {
  suspectDeadlock,
  tally,
  type Agreement,
  type AgreementState,
  type Deadlock,
  type OtherSide,
  type Reports,
} from '../diagnosis/agreement';
import type { Peer } from '../membership/member-list';
import type { LeaderReport } from '../protocol/datagrams';
import { isSlowed } from '../protocol/settings';
import type { ElectionParts } from '../runs/election-parts';
import type { Elections } from '../runs/elections';
import { sameEpoch } from '../runs/epochs';
import { viewOf } from '../settings/view';
import { LeaderReports, REPORTS_AT_ONCE } from './leader-reports';

/** Waits are counted in these ticks, so that a node that was itself stalled raises no alarm. */
const TICK_MS = 100;

/**
 * An election at full speed is over within this time, and then nobody has to be asked. Asking takes
 * a report for each pair of nodes. That would overload a large lab that is slow only because it is
 * busy, so the wait grows with the pairs too.
 */
const NORMAL_ELECTION_MS = { base: 300, perPair: 1 };

/** A suspected deadlock. It is confirmed when `remainingMs` reaches zero. */
interface Suspicion {
  state: Deadlock;
  /** A digest of the reports that suggest the deadlock. */
  key: string;
  remainingMs: number;
  /** Reports may be old, so the wait begins only when every node has answered again. */
  answered: (peer: Peer) => boolean;
}

/**
 * Finds out whom the other nodes follow, and notices when an election has ended badly.
 *
 * After a normal election it sends nothing, and assumes that all follow this node's leader. Probes
 * carry a digest of the leader, which reveals an exception. It then asks every member.
 * It also asks in slow motion, with several components, and when an election takes long.
 */
export class AgreementMonitor {
  readonly changed = new Signal();
  /** A deadlock is confirmed, or all agree again after one. */
  readonly announced = new Signal<Agreement>();
  readonly #reports: LeaderReports;
  readonly #tick: Timer;
  /** How long the nodes have not agreed in `#epoch`. */
  #unsettledMs = 0;
  #epoch = 0;
  #suspected: Suspicion | null = null;
  /** The last announcement was of a deadlock. */
  #warned = false;
  #shown = '';

  constructor(private readonly parts: ElectionParts & { elections: Elections }) {
    const { host, membership, elections, epochs } = parts;
    this.#reports = new LeaderReports(host.clock, membership, () => this.#ownReport());
    this.#tick = new Timer(host.clock, () => this.#check());
    const wake = () => this.#tick.ensure(TICK_MS);
    for (const signal of [elections.runs.progressed, elections.moved, this.#reports.received])
      signal.on(wake);
    membership.faults.changed.on(wake);
    membership.leaderDiffers.on(({ peer, epoch = epochs.current }) => {
      const known = this.#reports.of(peer) !== undefined;
      // A probe that is late may show a leader that its sender has already replaced.
      if (membership.traversal.lag.congested) return;
      if (known || elections.electing || !sameEpoch(epoch, epochs.current)) return;
      this.#reports.exchangeWith(peer);
      wake();
    });
  }

  /** Whether the nodes of this node's connected component agree. */
  agreement(): Agreement {
    const reports = this.#componentReports();
    return { state: this.#stateOf(reports), ...tally(reports) };
  }

  /** The leader that each node follows, as far as this node knows. */
  followed(): Map<Id, Id | null> {
    const { view, leader } = this.parts.elections;
    const followed = new Map<Id, Id | null>();
    const otherSide = this.#reports.otherSide();
    // A node there that has not reached its side's latest epoch may have died.
    const latest = Math.max(...otherSide.map(({ report }) => report.epoch.counter));
    for (const { peer, report } of otherSide)
      if (report.epoch.counter === latest) followed.set(peer.profile.id, report.leader);
    for (const id of view.overlay.order) {
      const assumed = this.#assumesAgreement() && view.component.includes(id) ? leader : null;
      const report = this.#reportOf(id);
      followed.set(id, report ? report.leader : assumed);
    }
    return followed.set(view.self.id, leader);
  }

  otherSide(): OtherSide | null {
    const { membership, elections, ring } = this.parts;
    const { memberList } = membership;
    const nodes = this.#reports
      .otherSide()
      .filter(
        ({ peer: { profile } }) =>
          profile.id !== memberList.self.id && !memberList.member(profile.id),
      );
    const profiles = nodes.map(({ peer }) => peer.profile).sort((a, b) => a.id - b.id);
    const [first] = profiles;
    if (!first) return null;
    const view = viewOf(first, profiles, elections.view.settings, ring.order);
    return {
      ids: profiles.map(({ id }) => id),
      overlay: view.overlay,
      confirmed: nodes.every(({ report }) => report.epoch.digest === view.digest),
    };
  }

  #ownReport(): LeaderReport {
    const { view, leader, electing, runs } = this.parts.elections;
    const run = runs.active;
    // The sender of a message counts as busy until the receiver's report can have reached everyone.
    const lingerMs = TICK_MS * (3 + Math.ceil(view.members.length / REPORTS_AT_ONCE));
    const recent = run !== undefined && this.parts.host.clock.now() - run.activeAt < lingerMs;
    return {
      epoch: this.parts.epochs.current,
      leader,
      undecided: electing || (leader === null && run !== undefined),
      pending: recent ? 'messages' : (run?.pacer.pending ?? null),
      // A dynamic run loses messages to nodes that die, so its counts prove nothing.
      balance: run && !run.semantics.survivesFaults ? run.balance : 0,
    };
  }

  #reportOf(id: Id): LeaderReport | undefined {
    if (id === this.parts.elections.view.self.id) return this.#ownReport();
    const peer = this.parts.membership.memberList.member(id);
    return peer && this.#reports.of(peer);
  }

  #componentReports(): Reports {
    const reports = new Map<Id, LeaderReport>();
    for (const id of this.parts.elections.view.component) {
      const report = this.#reportOf(id);
      if (report) reports.set(id, report);
    }
    return reports;
  }

  /** Agreement is assumed only if the current members have run an election together. */
  #assumesAgreement(): boolean {
    return this.parts.elections.runs.active !== undefined && !this.#warned;
  }

  #isComplete(reports: Reports): boolean {
    return (
      reports.size === this.parts.elections.view.component.length &&
      [...reports.values()].every(({ epoch }) => sameEpoch(epoch, this.parts.epochs.current))
    );
  }

  #keyOf(reports: Reports): string {
    const beliefs = [...reports].map(([id, { leader, undecided }]) => [id, leader, undecided]);
    return digest([this.parts.epochs.current.counter, beliefs]);
  }

  #stateOf(reports: Reports): AgreementState {
    const suspected = this.#suspected;
    if (suspected && suspected.remainingMs <= 0 && suspected.key === this.#keyOf(reports))
      return suspected.state;
    const { view, leader, electing, runs } = this.parts.elections;
    const run = runs.active;
    const { leaders, undecided } = tally(reports);
    if (electing || undecided.length > 0) return 'electing';
    const complete = this.#isComplete(reports);
    if (run && isSlowed(view.settings)) {
      const moving = [...reports.values()].some(({ pending }) => pending === 'messages');
      const unheard = reports.size < view.component.length && isSlowed(run.spec.settings);
      if (unheard || (moving && leaders.length > 1)) return 'electing';
      if (moving) return 'tentative';
    }
    const assumed = this.#assumesAgreement() || leader === null;
    return leaders.length > 1 || !(complete || assumed) ? 'unknown' : 'agreed';
  }

  #check(): void {
    const { view } = this.parts.elections;
    const reports = this.#componentReports();
    this.#watchForDeadlock(reports);
    const agreement = this.agreement();

    const { base, perPair } = NORMAL_ELECTION_MS;
    const normalMs = base + perPair * view.members.length ** 2;
    const isForming = this.#epoch !== this.parts.epochs.current.counter;
    this.#epoch = this.parts.epochs.current.counter;
    this.#unsettledMs =
      agreement.state === 'agreed' ? 0 : TICK_MS + (isForming ? 0 : this.#unsettledMs);
    const isOverdue =
      !this.parts.membership.traversal.lag.congested &&
      this.#unsettledMs > (this.#assumesAgreement() || !view.settings.manual ? normalMs : 0);
    const askAll =
      isSlowed(view.settings) || view.lowestIds.length > 1 || this.#warned || isOverdue;
    if (askAll)
      for (const peer of this.parts.membership.memberList.living) this.#reports.exchangeWith(peer);
    const sending = this.#reports.send();

    const over = agreement.state === 'agreed' && agreement.leaders.length === 1;
    if (this.#warned && over && this.#isComplete(reports)) this.#announce(agreement);
    const shown = digest([agreement, [...this.followed()], this.otherSide()]);
    if (shown !== this.#shown) this.changed.emit();
    this.#shown = shown;

    const waiting = (this.#suspected?.remainingMs ?? 0) > 0 || (this.#unsettledMs > 0 && !askAll);
    if (sending || waiting || this.#ownReport().pending !== null) this.#tick.set(TICK_MS);
  }

  #watchForDeadlock(reports: Reports): void {
    const { view } = this.parts.elections;
    // In a pause the members may have changed, and then the next step begins another election.
    const current = this.#isComplete(reports) && this.parts.epochs.current.digest === view.digest;
    const found = current ? suspectDeadlock(reports, isSlowed(view.settings)) : null;
    const [before, key] = [this.#suspected, this.#keyOf(reports)];
    if (!found || before?.key !== key || before.state !== found.state) {
      this.#suspected = found && {
        key,
        state: found.state,
        remainingMs: found.afterMs,
        answered: this.#reports.askAgain(),
      };
    } else if (before.remainingMs > 0 && !this.parts.membership.traversal.lag.congested) {
      const others = this.parts.membership.memberList.living.filter(({ profile }) =>
        reports.has(profile.id),
      );
      if (!others.every(before.answered)) return;
      before.remainingMs = Math.min(before.remainingMs, found.afterMs) - TICK_MS;
      if (before.remainingMs <= 0) this.#announce(this.agreement());
    }
  }

  #announce(agreement: Agreement): void {
    this.#warned = agreement.state !== 'agreed';
    this.announced.emit(agreement);
  }
}
