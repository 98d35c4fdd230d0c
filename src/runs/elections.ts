import { Timer } from '../base/clock';
import type { Id } from '../base/id';
import { Signal } from '../base/signal';
import type { Peer } from '../membership/member-list';
import type { Frame } from '../protocol/frames';
import { randomName } from '../protocol/random-name';
import type { Initiators, SettingsRecords } from '../protocol/settings';
import { semanticsOf } from '../runtime/semantics';
import { initiatorsAfterChange, programOf, type View } from '../settings/view';
import { DynamicRuns } from './dynamic-runs';
import type { ElectionParts } from './election-parts';
import { ElectionRuns } from './election-runs';
import { EpochRuns } from './epoch-runs';
import { Leader } from './leader';
import { ViewTracker } from './view-tracker';

/** A node that has just started looks for a lab this long before it elects itself. */
const DISCOVERY_MS = 400;

/** The lab's own election. It decides when the chosen algorithm runs, as the view changes. */
export class Elections {
  /** The view or the leader has changed, and the election has finished reacting to it. */
  readonly moved = new Signal();
  readonly views: ViewTracker;
  readonly runs: ElectionRuns;
  readonly result: Leader;
  readonly #epochRuns: EpochRuns;
  readonly #dynamicRuns: DynamicRuns;
  readonly #discovering: Timer;
  readonly #announcing: Timer;

  constructor(private readonly parts: ElectionParts) {
    const { host, membership, links, settings, epochs, runTable } = parts;
    this.views = new ViewTracker(parts, () => this.#advance());
    this.runs = new ElectionRuns(parts);
    this.result = new Leader(parts, this.views, this.runs);
    this.#epochRuns = new EpochRuns(parts, this.views, this.runs);
    this.#dynamicRuns = new DynamicRuns(parts, this.runs, this.result);
    this.#discovering = new Timer(host.clock, () => this.#advance());
    this.#discovering.set(DISCOVERY_MS);
    this.#announcing = new Timer(host.clock, () => {
      this.result.tellObservers();
      membership.probeScheduler.rearm();
      this.moved.emit();
    });

    this.result.decided.on(() => this.#announcing.ensure(0));
    runTable.delivering.on(() => this.settle());
    links.frames.on(({ peer, frame }) => this.#receive(peer, frame));
    membership.gossip.on(({ peer, gossip }) => {
      epochs.hear(gossip.epoch);
      settings.compare(peer, gossip.settings);
      if (!this.views.wait.pending) this.#advance();
    });
  }

  get view(): View {
    return this.views.current;
  }

  get leader(): Id | null {
    return this.result.id;
  }

  /** Whether an election is running whose result this node does not have yet. */
  get electing(): boolean {
    if (!semanticsOf(this.view.algorithm).survivesFaults) return this.#epochRuns.undecided;
    const { run } = this.#dynamicRuns;
    if (!run) return false;
    return this.leader === null || (run.decision === null && this.view.place !== null);
  }

  /** Brings the view up to date at once, for a caller that is about to rely on it. */
  settle(): View {
    if (this.views.stale) this.#advance();
    return this.view;
  }

  /** Starts an election in a manual lab that has no leader. Any other lab elects by itself. */
  seekLeader(): void {
    const { settings, self } = this.settle();
    if (settings.manual && this.leader === null && !this.electing) this.apply({}, [self.id]);
  }

  /** Writes records of the lab's settings. With `initiators`, it also starts an election. */
  apply(change: Partial<SettingsRecords>, initiators?: Initiators): void {
    const { settings, host } = this.parts;
    const [before, next] = [settings.current, settings.preview(change)];
    const { algorithm, members } = this.views.under(next);
    const needsNewRun =
      programOf(next) !== programOf(before) || (before.manual && !next.manual && !next.run);
    if (semanticsOf(algorithm).survivesFaults && (initiators || (needsNewRun && !next.manual))) {
      const founders = members.map(({ incarnation }) => incarnation);
      const run = { name: randomName(host.random), founders, initiators: initiators ?? [] };
      settings.write({ ...change, run });
    } else if (Object.keys(change).length > 0) {
      settings.write(needsNewRun ? { ...change, run: null } : change);
    }
    this.#advance(initiators);
    if (settings.current !== before) settings.publish();
  }

  #receive(peer: Peer, frame: Frame): void {
    const { epochs, settings } = this.parts;
    const from = peer.profile.id;
    switch (frame.type) {
      case 'settings':
        // Note the epoch first, so that the new settings lead this node into the sender's epoch.
        epochs.hear(frame.epoch);
        settings.receive(peer, frame.records);
        return this.#advance();
      case 'epoch-message':
        this.#epochRuns.receive(from, frame);
        return this.#advance();
      case 'arrived':
      case 'dead-neighbours':
        return this.#dynamicRuns.receive(from, frame, this.settle());
      case 'leading':
        return this.result.hearWinner(from, frame.run, this.settle());
    }
  }

  #advance(initiators?: Initiators): void {
    const before = this.view;
    const view = this.views.refresh();
    if (view !== before) this.result.review(before);
    const { paused, steps } = view.settings;
    const stepped = paused && before.settings.paused && steps > before.settings.steps;
    const mayBegin =
      (!paused || stepped) && (!this.#discovering.pending || view.members.length > 1);

    if (view.settings !== before.settings) this.runs.active?.pacer.setPace(view.settings);
    if (stepped) this.runs.active?.pacer.step();

    const starters = initiatorsAfterChange(before, view, this.result.lastId);
    if (initiators) this.#epochRuns.elect(view, initiators);
    else this.#epochRuns.advance(view, mayBegin, starters);
    if (view !== before || !this.#dynamicRuns.run) this.#dynamicRuns.advance(view, mayBegin);
    if (view === before) return;

    // A dynamic algorithm may have decided on a node before that node became a member here.
    const decision = this.#dynamicRuns.run?.decision ?? null;
    if (this.leader === null && decision !== null && view.component.includes(decision))
      this.result.set(decision);
    this.#announcing.ensure(0);
    this.runs.progressed.emit();
  }
}
