import { digest } from '../base/digest';
import type { Id } from '../base/id';
import { MAX_DEAD_NEIGHBOURS, type FrameOf } from '../protocol/frames';
import { neighbourChanges } from '../runtime/input';
import { semanticsOf } from '../runtime/semantics';
import { isInitiator, programOf, type View } from '../settings/view';
import type { ElectionParts } from './election-parts';
import type { ElectionRuns } from './election-runs';
import type { Leader } from './leader';
import type { Run } from './run';

/**
 * Runs a dynamic algorithm, which outlives changes of members and hears of them as neighbours
 * going down and coming up. The settings name the run, so two halves of a lab that meet again
 * are in the same one, and the algorithm heals it by its own rules.
 */
export class DynamicRuns {
  run: Run | null = null;
  /** The neighbours that the algorithm has been told are up. */
  #up = new Set<Id>();
  /** The digest of the last overlay that was written to the run's record. */
  #overlayDigest = '';
  /** When this node was switched on, and whether it has been the only member ever since. */
  #switchedOnAt: number;
  #alone = true;

  constructor(
    private readonly parts: ElectionParts,
    private readonly runs: ElectionRuns,
    private readonly leader: Leader,
  ) {
    const { host, membership, links } = parts;
    const { memberList, faults } = membership;
    this.#switchedOnAt = host.clock.now();
    memberList.joined.on(({ profile }) => {
      if (this.run !== runs.history[0]) return;
      this.run.members.set(profile.id, profile);
      this.run.note({ kind: 'restart', node: profile.id });
    });
    memberList.left.on(({ peer }) => this.#takeDown(peer.profile.id));
    links.interrupted.on(({ profile }) => this.#takeDown(profile.id));
    // A node that is switched on again is a newcomer, as after a restart.
    faults.changed.on(({ before }) => {
      const { incarnation } = memberList.self;
      if (!before.off.includes(incarnation) || faults.current.off.includes(incarnation)) return;
      this.#switchedOnAt = host.clock.now();
      this.#alone = true;
    });
  }

  advance(view: View, mayBegin: boolean): void {
    const { algorithm, settings, members } = view;
    // A newcomer discards the run that it began alone when it finds a lab that is older.
    const foundLab = this.#alone && this.#hasOlderMember();
    this.#alone &&= members.length === 1;

    if (!semanticsOf(algorithm).survivesFaults || (settings.manual && !settings.run)) {
      this.run?.end();
      this.run = null;
      return;
    }
    const name = `${settings.run?.name ?? 'standing'}.${programOf(settings)}`;
    const was = this.run?.spec.self;
    const sameRole =
      was?.incarnation === view.self.incarnation && was.observer === view.self.observer;
    if (this.run?.name === name && sameRole && !foundLab) this.#updateNeighbours(this.run, view);
    else if (mayBegin || settings.run || members.length > 1) this.#join(name, view);
  }

  /** Takes a neighbour down. If it is still a member, the next `advance` brings it up again. */
  #takeDown(id: Id): void {
    if (this.#up.delete(id)) this.run?.feed({ kind: 'neighbour', id, up: false });
  }

  receive(from: Id, frame: FrameOf<'arrived' | 'dead-neighbours'>, view: View): void {
    const run = this.run;
    // The sender's settings came first, so a run that is not ours is an older one.
    if (run?.name !== frame.run) return;
    if (frame.type === 'arrived') {
      this.#takeDown(from);
      return this.#updateNeighbours(run, view);
    }
    if (!view.place || run.neighbours.length >= MAX_DEAD_NEIGHBOURS) return;
    const listed = frame.ids.filter((id) => id !== view.self.id).map((id) => [id, 1] as const);
    run.process?.move({ ...view.place, weights: new Map([...listed, ...view.place.weights]) });
  }

  #hasOlderMember(): boolean {
    const { living } = this.parts.membership.memberList;
    return living.some(({ bornAt }) => bornAt < this.#switchedOnAt);
  }

  #join(name: string, view: View): void {
    const { run: asked } = view.settings;
    // A node that returns to a run has lost its state there, so it is no founder the second time.
    const isReturning = this.parts.runTable.byName.has(name);
    const founder = !isReturning && asked?.founders.includes(view.self.incarnation) === true;
    const late = !founder && (asked !== null || this.#hasOlderMember());
    if (late && this.leader.id === view.self.id) this.leader.set(null);

    const run = this.runs.open(name, view, late);
    this.run = run;
    this.#up = new Set(view.place?.weights.keys());
    this.#overlayDigest = digest(view.overlay);
    if (!founder) for (const id of this.#up) this.runs.send(id, { type: 'arrived', run: name });

    // If a founder is missing, it may have been the only initiator, so this node starts too.
    const complete = asked?.founders.length === view.members.length;
    if (!founder || !complete || isInitiator(view, asked.initiators)) run.feed({ kind: 'start' });
  }

  #updateNeighbours(run: Run, view: View): void {
    const overlayDigest = digest(view.overlay);
    if (overlayDigest !== this.#overlayDigest)
      run.note({ kind: 'overlay', overlay: view.overlay, afresh: false });
    this.#overlayDigest = overlayDigest;
    if (!view.place) return;

    const { weights } = view.place;
    run.process?.move(view.place);
    // On a complete graph, time-outs depend on all ids, so a newcomer is told the dead ones too.
    const dead =
      view.algorithm.overlay === 'complete' ? run.neighbours.filter((id) => !weights.has(id)) : [];
    const changes = neighbourChanges([...this.#up], [...weights.keys()]);
    this.#up = new Set(weights.keys());
    const ids = dead.slice(-MAX_DEAD_NEIGHBOURS);
    for (const change of changes) {
      if (change.up && ids.length > 0)
        this.runs.send(change.id, { type: 'dead-neighbours', run: run.name, ids });
      run.feed(change);
    }
  }
}
