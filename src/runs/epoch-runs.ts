import type { Id } from '../base/id';
import type { FrameOf } from '../protocol/frames';
import type { Epoch } from '../protocol/gossip';
import type { Initiators } from '../protocol/settings';
import { semanticsOf } from '../runtime/semantics';
import { isInitiator, type View } from '../settings/view';
import { sameEpoch, unite } from './epochs';
import type { Run } from './run';
import type { RunContext } from './run-context';

/** Letters from epochs that this node has not reached. Losing one costs a new epoch. */
const MAX_EARLY_MESSAGES = 10_000;

/** Follows the lab from epoch to epoch, and starts an ordinary algorithm afresh in each. */
export class EpochRuns {
  #run: Run | null = null;
  #started = false;
  /** Letters of this epoch may have been lost, so it cannot be trusted to end. */
  #spoiled = false;
  #early: (FrameOf<'epoch-message'> & { from: Id })[] = [];

  constructor(private readonly stage: RunContext) {}

  /** Whether an election has been asked for, and this node does not know its result yet. */
  get undecided(): boolean {
    return this.#run?.choice === null && this.#run.view.place !== null;
  }

  spoil(): void {
    this.#spoiled = true;
  }

  elect(view: View, initiators: Initiators): void {
    this.stage.epochs.begin(view.digest, initiators);
    this.#enter(
      view,
      view.members.map(({ id }) => id),
    );
    this.advance(view, false);
  }

  /** Catches up with the view. Unless it `mayBegin` an epoch, it only follows others into theirs. */
  advance(view: View, mayBegin: boolean, instigators: Id[] = []): void {
    const { epochs } = this.stage;
    // A request that is not yet decided carries over.
    const carried = this.undecided ? epochs.current.initiators : null;
    const outdated = this.#spoiled || epochs.current.digest !== view.digest;
    if (!this.#spoiled && epochs.follow(view.digest, carried)) {
      this.#enter(view, carried === null ? [] : view.lowestIds);
    } else if (outdated && mayBegin) {
      epochs.begin(view.digest, unite(carried, view.settings.manual ? null : instigators));
      this.#enter(view, view.lowestIds);
    }
    this.#play(view);
  }

  receive(from: Id, frame: FrameOf<'epoch-message'>): void {
    if (this.#early.length < MAX_EARLY_MESSAGES) this.#early.push({ ...frame, from });
    else this.spoil();
  }

  #enter(view: View, toTell: readonly Id[]): void {
    const { initiators } = this.stage.epochs.current;
    if (this.#run) this.stage.close();
    this.#run = null;
    this.#started = false;
    this.#spoiled = false;
    if (semanticsOf(view.algorithm).survivesFaults) return;
    const everyone = initiators === 'all' || view.algorithm.starts === 'all';
    this.stage.tell(
      everyone ? view.overlay.order : [...new Set([...toTell, ...(initiators ?? [])])],
    );
  }

  #play(view: View): void {
    const epoch = this.stage.epochs.current;
    const { initiators } = epoch;
    if (
      epoch.digest === view.digest &&
      initiators !== null &&
      !semanticsOf(view.algorithm).survivesFaults
    ) {
      this.#run ??= this.stage.open(nameOf(epoch), view, { late: false }, (envelope) => ({
        type: 'epoch-message',
        epoch: this.stage.epochs.current,
        envelope,
      }));
      if (!this.#started && isInitiator(view, initiators)) {
        this.#started = true;
        this.#run.feed({ kind: 'start' });
      }
    }

    const messages = this.#early;
    this.#early = messages.filter((frame) => frame.epoch.counter > epoch.counter);
    for (const { from, envelope, epoch: theirs } of messages) {
      if (sameEpoch(theirs, epoch)) this.#run?.deliver(from, envelope);
      else if (theirs.counter <= epoch.counter) this.stage.tell([from]);
    }
  }
}

function nameOf({ counter, digest }: Epoch): string {
  return `${counter}.${digest}`;
}
