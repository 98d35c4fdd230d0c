import type { Id } from '../base/id';
import { Signal } from '../base/signal';
import type { View } from '../settings/view';
import type { ElectionParts } from './election-parts';
import type { ElectionRuns } from './election-runs';
import type { ViewTracker } from './view-tracker';

/** The leader that this node follows: the algorithm's decision, while that node can be reached. */
export class Leader {
  /** A decision, even for the same node as before; or null, when the leader is lost. */
  readonly decided = new Signal<Id | null>();
  id: Id | null = null;
  /** The latest leader, also after it is lost. */
  lastId: Id | null = null;
  /** On an observer, the last run whose winner announced itself. */
  #announcedRun = '';

  constructor(
    private readonly parts: ElectionParts,
    private readonly views: ViewTracker,
    private readonly runs: ElectionRuns,
  ) {
    const { memberList } = parts.membership;
    memberList.left.on(({ peer }) => {
      if (peer.profile.id === this.id) this.set(null);
    });
    runs.decided.on(({ id, isFirst }) => {
      const { component, self } = views.current;
      const reachable = component.includes(id) && (id === self.id || memberList.member(id));
      if (reachable && (isFirst || id !== this.id)) this.set(id);
      else if (!reachable && this.id !== null) this.set(null);
    });
  }

  set(id: Id | null): void {
    this.id = id;
    this.lastId = id ?? this.lastId;
    this.decided.emit(id);
  }

  /** Drops the leader if it does not hold in the new view. */
  review(before: View): void {
    const { settings, self, component } = this.views.current;
    const joinedManualLab =
      settings.manual && !before.settings.manual && this.parts.settings.isInitial;
    const electedAlone = this.id === before.self.id && this.runs.history[0]?.members.size === 1;
    const renumbered = self.id !== before.self.id;
    if (this.id === null) return;
    if ((joinedManualLab && electedAlone) || renumbered || !component.includes(this.id))
      this.set(null);
  }

  /** Observers do not run the algorithm, so the winner tells them the result. */
  tellObservers(): void {
    const { self, members } = this.views.current;
    const [run] = this.runs.history;
    if (this.id !== self.id || run?.decision !== self.id) return;
    for (const { id, observer } of members)
      if (observer) this.runs.send(id, { type: 'leading', run: run.name });
  }

  hearWinner(winner: Id, run: string, { self, component }: View): void {
    const isKnown = winner === this.id && run === this.#announcedRun;
    if (isKnown || !self.observer || !component.includes(winner)) return;
    this.#announcedRun = run;
    this.set(winner);
  }
}
