import type { Id } from '../base/id';
import type { FrameOf } from '../protocol/frames';
import type { Initiators } from '../protocol/settings';
import { semanticsOf } from '../runtime/semantics';
import { isInitiator, type View } from '../settings/view';
import type { ElectionParts } from './election-parts';
import type { ElectionRuns } from './election-runs';
import { mergeInitiators, sameEpoch } from './epochs';
import type { Run } from './run';
import type { ViewTracker } from './view-tracker';

/** The most messages to hold for epochs not yet reached. Dropping one forces a new epoch. */
const MAX_EARLY_MESSAGES = 10_000;

/** Follows the lab from epoch to epoch, and starts a non-dynamic algorithm afresh in each. */
export class EpochRuns {
  #run: Run | null = null;
  #started = false;
  /** Messages of this epoch may have been lost, so its election may never end. */
  #messagesLost = false;
  #early: (FrameOf<'epoch-message'> & { from: Id })[] = [];

  constructor(
    private readonly parts: ElectionParts,
    views: ViewTracker,
    private readonly runs: ElectionRuns,
  ) {
    views.changed.on(({ framesLost }) => (this.#messagesLost ||= framesLost));
  }

  /** Whether an election has been asked for, and this node does not know its result yet. */
  get undecided(): boolean {
    return this.#run?.decision === null && this.#run.spec.place !== null;
  }

  elect(view: View, initiators: Initiators): void {
    this.parts.epochs.begin(view.digest, initiators);
    const everyone = view.members.map(({ id }) => id);
    this.#enter(view, everyone);
    this.advance(view, false);
  }

  /** Catches up with the view. If `mayBegin` is false, it only enters epochs that others began. */
  advance(view: View, mayBegin: boolean, initiators: Id[] = []): void {
    const { epochs } = this.parts;
    // A request that is not yet decided carries over.
    const carried = this.undecided ? epochs.current.initiators : null;
    const outdated = this.#messagesLost || epochs.current.digest !== view.digest;
    if (!this.#messagesLost && epochs.follow(view.digest, carried)) {
      this.#enter(view, carried === null ? [] : view.lowestIds);
    } else if (outdated && mayBegin) {
      epochs.begin(view.digest, mergeInitiators(carried, view.settings.manual ? null : initiators));
      this.#enter(view, view.lowestIds);
    }
    this.#runEpoch(view);
  }

  receive(from: Id, frame: FrameOf<'epoch-message'>): void {
    this.parts.epochs.hear(frame.epoch);
    if (this.#early.length < MAX_EARLY_MESSAGES) this.#early.push({ ...frame, from });
    else this.#messagesLost = true;
  }

  #enter(view: View, toTell: readonly Id[]): void {
    const { initiators } = this.parts.epochs.current;
    this.#run?.end();
    this.#run = null;
    this.#started = false;
    this.#messagesLost = false;
    if (semanticsOf(view.algorithm).survivesFaults) return;
    const everyone = initiators === 'all' || view.algorithm.starts === 'all';
    this.#tell(everyone ? view.overlay.order : new Set([...toTell, ...(initiators ?? [])]));
  }

  #runEpoch(view: View): void {
    const epoch = this.parts.epochs.current;
    const { initiators } = epoch;
    const isDynamic = semanticsOf(view.algorithm).survivesFaults;
    if (epoch.digest === view.digest && initiators !== null && !isDynamic) {
      const name = `${epoch.counter}.${epoch.digest}`;
      this.#run ??= this.runs.open(name, view, false);
      if (!this.#started && isInitiator(view, initiators)) {
        this.#started = true;
        this.#run.feed({ kind: 'start' });
      }
    }

    const messages = this.#early;
    this.#early = messages.filter((frame) => frame.epoch.counter > epoch.counter);
    for (const { from, envelope, epoch: theirs } of messages) {
      if (sameEpoch(theirs, epoch)) this.#run?.deliver(from, envelope);
      else if (theirs.counter <= epoch.counter) this.#tell([from]);
    }
  }

  /** Tells members this node's epoch now, without waiting for the next probe. */
  #tell(ids: Iterable<Id>): void {
    const { membership } = this.parts;
    membership.sendGossip([...ids].flatMap((id) => membership.memberList.member(id) ?? []));
  }
}
