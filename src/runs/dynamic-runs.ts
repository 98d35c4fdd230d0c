import { digest } from '../base/digest';
import type { Id } from '../base/id';
import { MAX_DEAD_NEIGHBOURS, type FrameOf } from '../protocol/frames';
import { neighbourChanges } from '../runtime/input';
import { semanticsOf } from '../runtime/semantics';
import { isInitiator, programOf, type View } from '../settings/view';
import type { Run } from './run';
import type { RunContext } from './run-context';

/**
 * Runs a dynamic algorithm, which outlives changes of members and hears of them as neighbours
 * going down and coming up. The settings name the run, so two halves of a lab that meet again
 * are in the same one, and the algorithm heals it by its own rules.
 */
export class DynamicRuns {
  #run: Run | null = null;
  /** The neighbours that the algorithm has been told are up. */
  #up = new Set<Id>();
  /** The digest of the overlay that the record has last. */
  #shape = '';
  /** Since when this node has been switched on, and whether it has had company since. */
  #awakeAt: number;
  #alone = true;
  /** The last run that this node was there to found. It cannot found it twice. */
  #founded = '';

  constructor(private readonly stage: RunContext) {
    this.#awakeAt = stage.now();
  }

  get run(): Run | null {
    return this.#run;
  }

  /** Makes this node a newcomer again, as after a restart. */
  reawaken(): void {
    this.#awakeAt = this.stage.now();
    this.#alone = true;
  }

  advance(view: View, mayBegin: boolean): void {
    const { algorithm, settings, members } = view;
    // What a newcomer did by itself counts for nothing once it finds a lab under way.
    const foundLab = this.#alone && this.#hasElders();
    this.#alone &&= members.length === 1;

    if (!semanticsOf(algorithm).survivesFaults || (settings.manual && !settings.run)) {
      if (this.#run?.ended === false) this.stage.close();
      this.#run = null;
      return;
    }
    const name = `${settings.run?.name ?? 'standing'}.${programOf(settings)}`;
    const was = this.#run?.view.self;
    const sameRole =
      was?.incarnation === view.self.incarnation && was.observer === view.self.observer;
    if (this.#run?.name === name && sameRole && !foundLab) this.#rewire(this.#run, view);
    else if (mayBegin || settings.run || members.length > 1) this.#join(name, view);
  }

  /** Takes a neighbour down. If it is still a member, the next `advance` brings it up again. */
  lose(id: Id): void {
    if (this.#up.delete(id)) this.#run?.feed({ kind: 'neighbour', id, up: false });
  }

  receive(
    from: Id,
    frame: FrameOf<'run-message' | 'arrived' | 'dead-neighbours'>,
    view: View,
  ): void {
    const run = this.#run;
    // The sender's settings came first, so a run that is not ours is an older one.
    if (run?.name !== frame.run) return;
    if (frame.type === 'run-message') return run.deliver(from, frame.envelope);
    if (frame.type === 'arrived') {
      this.lose(from);
      return this.#rewire(run, view);
    }
    if (!view.place || run.neighbours.length >= MAX_DEAD_NEIGHBOURS) return;
    const listed = frame.ids.filter((id) => id !== view.self.id).map((id) => [id, 1] as const);
    run.move({ ...view.place, weights: new Map([...listed, ...view.place.weights]) });
  }

  #hasElders(): boolean {
    return this.stage.memberList.living.some(({ bornAt }) => bornAt < this.#awakeAt);
  }

  #join(name: string, view: View): void {
    const { run: asked } = view.settings;
    const founder =
      asked?.founders.includes(view.self.incarnation) === true && name !== this.#founded;
    if (founder) this.#founded = name;
    const late = !founder && (asked !== null || this.#hasElders());

    const run = this.stage.open(name, view, { late }, (envelope) => ({
      type: 'run-message',
      run: name,
      envelope,
    }));
    this.#run = run;
    this.#up = new Set(view.place?.weights.keys());
    this.#shape = digest(view.overlay);
    if (!founder) for (const id of this.#up) this.stage.send(id, { type: 'arrived', run: name });

    // A founder that is missing here may have been the only one to start.
    const complete = asked?.founders.length === view.members.length;
    if (!founder || !complete || isInitiator(view, asked.initiators)) run.feed({ kind: 'start' });
  }

  #rewire(run: Run, view: View): void {
    const shape = digest(view.overlay);
    if (shape !== this.#shape) run.note({ kind: 'overlay', overlay: view.overlay, afresh: false });
    this.#shape = shape;
    if (!view.place) return;

    const { weights } = view.place;
    run.move(view.place);
    // Where everyone is a neighbour, the dead count too, because time-outs are computed from them.
    const dead =
      view.algorithm.overlay === 'complete' ? run.neighbours.filter((id) => !weights.has(id)) : [];
    const changes = neighbourChanges([...this.#up], [...weights.keys()]);
    this.#up = new Set(weights.keys());
    for (const change of changes) {
      if (change.up && dead.length > 0)
        this.stage.send(change.id, {
          type: 'dead-neighbours',
          run: run.name,
          ids: dead.slice(-MAX_DEAD_NEIGHBOURS),
        });
      run.feed(change);
    }
  }
}
