import { Timer, type Clock } from '../base/clock';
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
import type { Membership } from '../membership/membership';
import type { LeaderReport } from '../protocol/datagrams';
import { isSlowed } from '../protocol/settings';
import type { Elections } from '../runs/elections';
import { sameEpoch, type Epochs } from '../runs/epochs';
import { semanticsOf } from '../runtime/semantics';
import { LeaderReports, REPORTS_AT_ONCE } from './leader-reports';

/** Waits are counted in these ticks, so that a node that was itself stalled raises no alarm. */
const TICK_MS = 100;

/** An election at full speed is over within this time, and then nobody has to be asked. */
const NORMAL_ELECTION_MS = { base: 300, perNode: 10 };

/** A deadlock that has yet to be confirmed, or has been. */
interface Suspicion {
  state: Deadlock;
  /** Stands for the reports that point to it. */
  key: string;
  remainingMs: number;
  /** Reports may be old, so the wait begins only when every node has answered again. */
  answered: (peer: Peer) => boolean;
}

/**
 * Finds out whom the other nodes follow, and notices when an election has ended badly.
 *
 * After a normal election it sends nothing, and assumes that all follow this node's leader. Probes
 * carry its digest, so they show if that is wrong. It then asks every member, as it also does in
 * slow motion, in an overlay with several components, and when an election takes long.
 */
export class AgreementMonitor {
  readonly changed = new Signal();
  /** A deadlock is confirmed, or all agree again after one. */
  readonly announced = new Signal<Agreement>();
  readonly #reports: LeaderReports;
  readonly #tick: Timer;
  #unsettledMs = 0;
  #suspected: Suspicion | null = null;
  /** The last announcement was of a deadlock. */
  #warned = false;
  #shown = '';

  constructor(
    private readonly clock: Clock,
    private readonly membership: Membership,
    private readonly elections: Elections,
    private readonly epochs: Epochs,
  ) {
    this.#reports = new LeaderReports(clock, membership, () => this.#ownReport());
    this.#tick = new Timer(clock, () => this.#check());
    const wake = () => this.#tick.ensure(TICK_MS);
    for (const signal of [elections.progressed, elections.moved, this.#reports.received])
      signal.on(wake);
    membership.faults.changed.on(wake);
    membership.leaderDiffers.on(({ peer, epoch = epochs.current }) => {
      const known = this.#reports.of(peer) !== undefined;
      if (known || elections.electing || !sameEpoch(epoch, epochs.current)) return;
      this.#reports.ask(peer);
      wake();
    });
  }

  /** Of this node's component. */
  agreement(): Agreement {
    const reports = this.#componentReports();
    return { state: this.#stateOf(reports), ...tally(reports) };
  }

  /** By node, whom it follows, as far as that is known. */
  followed(): Map<Id, Id | null> {
    const { view, leader } = this.elections;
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
    const { memberList } = this.membership;
    const nodes = this.#reports
      .otherSide()
      .filter(
        ({ peer: { profile } }) =>
          profile.id !== memberList.self.id && !memberList.member(profile.id),
      );
    const profiles = nodes.map(({ peer }) => peer.profile).sort((a, b) => a.id - b.id);
    const [first] = profiles;
    if (!first) return null;
    const view = this.elections.viewAmong(first, profiles);
    return {
      ids: profiles.map(({ id }) => id),
      overlay: view.overlay,
      confirmed: nodes.every(({ report }) => report.epoch.digest === view.digest),
    };
  }

  #ownReport(): LeaderReport {
    const { view, leader, electing, currentRun: run } = this.elections;
    // The sender of a message counts as busy until the receiver's report can have reached everyone.
    const lingerMs = TICK_MS * (3 + Math.ceil(view.members.length / REPORTS_AT_ONCE));
    const recent = run !== undefined && this.clock.now() - run.activeAt < lingerMs;
    return {
      epoch: this.epochs.current,
      leader,
      undecided: electing || (leader === null && run !== undefined),
      pending: recent ? 'messages' : (run?.pacer.pending ?? null),
      // A dynamic run loses messages to nodes that die, so its counts prove nothing.
      balance: run && !semanticsOf(view.algorithm).survivesFaults ? run.balance : 0,
    };
  }

  #reportOf(id: Id): LeaderReport | undefined {
    if (id === this.elections.view.self.id) return this.#ownReport();
    const peer = this.membership.memberList.member(id);
    return peer && this.#reports.of(peer);
  }

  #componentReports(): Reports {
    const reports = new Map<Id, LeaderReport>();
    for (const id of this.elections.view.component) {
      const report = this.#reportOf(id);
      if (report) reports.set(id, report);
    }
    return reports;
  }

  /** Only an election among the present members makes them agree. */
  #assumesAgreement(): boolean {
    return this.elections.currentRun !== undefined && !this.#warned;
  }

  #isComplete(reports: Reports): boolean {
    return (
      reports.size === this.elections.view.component.length &&
      [...reports.values()].every(({ epoch }) => sameEpoch(epoch, this.epochs.current))
    );
  }

  #keyOf(reports: Reports): string {
    const beliefs = [...reports].map(([id, { leader, undecided }]) => [id, leader, undecided]);
    return digest([this.epochs.current.counter, beliefs]);
  }

  #stateOf(reports: Reports): AgreementState {
    const suspected = this.#suspected;
    if (suspected && suspected.remainingMs <= 0 && suspected.key === this.#keyOf(reports))
      return suspected.state;
    const { view, leader, electing, currentRun: run } = this.elections;
    const { leaders, undecided } = tally(reports);
    if (electing || undecided.length > 0) return 'electing';
    const complete = this.#isComplete(reports);
    if (run && isSlowed(view.settings)) {
      const moving = [...reports.values()].some(({ pending }) => pending === 'messages');
      const unheard = reports.size < view.component.length && isSlowed(run.view.settings);
      if (unheard || (moving && leaders.length > 1)) return 'electing';
      if (moving) return 'tentative';
    }
    const assumed = this.#assumesAgreement() || leader === null;
    return leaders.length > 1 || !(complete || assumed) ? 'unknown' : 'agreed';
  }

  #check(): void {
    const { view } = this.elections;
    const reports = this.#componentReports();
    this.#watchForDeadlock(reports);
    const agreement = this.agreement();

    const { base, perNode } = NORMAL_ELECTION_MS;
    const normalMs = base + perNode * view.members.length;
    this.#unsettledMs = agreement.state === 'agreed' ? 0 : this.#unsettledMs + TICK_MS;
    const askAll =
      isSlowed(view.settings) ||
      view.lowestIds.length > 1 ||
      this.#warned ||
      this.#unsettledMs > (this.#assumesAgreement() ? normalMs : 0);
    if (askAll) for (const peer of this.membership.memberList.living) this.#reports.ask(peer);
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
    const { view } = this.elections;
    // In a pause the members may have changed, and then the next step begins another election.
    const current = this.#isComplete(reports) && this.epochs.current.digest === view.digest;
    const found = current ? suspectDeadlock(reports, isSlowed(view.settings)) : null;
    const [before, key] = [this.#suspected, this.#keyOf(reports)];
    if (!found || before?.key !== key || before.state !== found.state) {
      this.#suspected = found && {
        key,
        state: found.state,
        remainingMs: found.afterMs,
        answered: this.#reports.askAgain(),
      };
    } else if (before.remainingMs > 0 && !this.membership.traversal.lag.congested) {
      const others = this.membership.memberList.living.filter(({ profile }) =>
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
