import type { Id } from '../base/id';
import { Signal } from '../base/signal';
import type { Envelope, Frame } from '../protocol/frames';
import { semanticsOf } from '../runtime/semantics';
import type { View } from '../settings/view';
import { BootCounter } from './boot-counter';
import type { ElectionParts } from './election-parts';
import type { Run } from './run';

/** How many runs keep their records. */
const MAX_RUNS = 12;

/** The runs of the lab's own election. At most one of them is active: the latest. */
export class ElectionRuns {
  readonly decided = new Signal<{ id: Id; isFirst: boolean }>();
  readonly failed = new Signal<{ run: Run; message: string }>();
  readonly progressed = new Signal();
  /** The latest first. */
  history: Run[] = [];
  readonly #boots: BootCounter;

  constructor(private readonly parts: ElectionParts) {
    this.#boots = new BootCounter(parts.host);
    parts.membership.memberList.left.on(({ peer }) => {
      const run = this.active;
      if (run && (run.semantics.survivesFaults || run.decision === null))
        run.note({ kind: 'crash', node: peer.profile.id });
    });
  }

  get active(): Run | undefined {
    return this.history[0]?.ended ? undefined : this.history[0];
  }

  /** Ends the active run and opens the next. */
  open(name: string, view: View, late: boolean): Run {
    const { epochs, runTable } = this.parts;
    this.active?.end();
    const isDynamic = semanticsOf(view.algorithm).survivesFaults;
    const boot = isDynamic
      ? this.#boots.nextDurable(view.settings.run?.name, late, epochs.highest)
      : this.#boots.next();
    // A non-dynamic run's message names its epoch, because the receiver may not be in it yet.
    const inEpoch = (envelope: Envelope): Frame => ({
      type: 'epoch-message',
      epoch: epochs.current,
      envelope,
    });
    const spec = { ...view, late, boot };
    const run: Run = runTable.open(name, spec, {
      send: (to, frame) => this.send(to, isDynamic ? frame : inEpoch(frame.envelope)),
      decided: (id, isFirst) => this.decided.emit({ id, isFirst }),
      failed: (message) => this.failed.emit({ run, message }),
      progressed: () => this.progressed.emit(),
    });
    this.history = [run, ...this.history.filter((other) => other.name !== name)];
    for (const old of this.history.splice(MAX_RUNS)) runTable.byName.delete(old.name);
    this.progressed.emit();
    return run;
  }

  /** Sends a frame to a member, after the settings that it depends on. */
  send(to: Id, frame: Frame): void {
    const { membership, settings, links } = this.parts;
    const peer = membership.memberList.member(to);
    if (!peer) return;
    settings.inform(peer);
    links.send(peer, frame);
  }
}
