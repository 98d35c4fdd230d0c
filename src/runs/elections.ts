import { Timer } from '../base/clock';
import type { Id } from '../base/id';
import { Signal } from '../base/signal';
import type { Peer } from '../membership/member-list';
import type { Membership } from '../membership/membership';
import type { Links } from '../messaging/links';
import type { Envelope, Frame } from '../protocol/frames';
import type { Host } from '../protocol/host';
import type { Profile } from '../protocol/profile';
import { randomName } from '../protocol/random-name';
import type { Initiators, Settings } from '../protocol/settings';
import type { NodeContext } from '../runtime/context';
import { semanticsOf } from '../runtime/semantics';
import type { ManagedRing } from '../services/managed-ring';
import type { SharedSettings } from '../settings/shared-settings';
import { instigators, programOf, viewOf, type View } from '../settings/view';
import { BootCounter } from './boot-counter';
import { DynamicRuns } from './dynamic-runs';
import { EpochRuns } from './epoch-runs';
import type { Epochs } from './epochs';
import { Run } from './run';
import type { RunContext } from './run-context';

/** How many runs keep their records. */
const MAX_RUNS = 12;

/** Nodes arrive and vanish in bunches. Waiting this long, and 1 ms a member, makes each bunch one epoch. */
const JOIN_SETTLE_MS = 10;
const CONGESTED_MS = 1000;
const LEAVE_SETTLE_MS = 0;

/** A node that has just started looks for a lab this long before it elects itself. */
const LOOK_AROUND_MS = 400;

/** Turns members and settings into runs of the chosen algorithm, and their outcome into a leader. */
export class Elections {
  readonly viewChanged = new Signal<{ before: View }>();
  /** A decision, even one for the same node; or null, when the leader is lost. */
  readonly decided = new Signal<Id | null>();
  /** The view or the leader has changed, and the elections have finished reacting to it. */
  readonly moved = new Signal();
  readonly failed = new Signal<{ run: Run; message: string }>();
  readonly progressed = new Signal();
  view: View;
  leader: Id | null = null;
  /** The latest first. */
  runs: Run[] = [];
  readonly #inEpochs: EpochRuns;
  readonly #standing: DynamicRuns;
  readonly #settling: Timer;
  readonly #lookingAround: Timer;
  readonly #announcing: Timer;
  /** Launches whose frames may have been lost since the view was last made. */
  readonly #lostTouch = new Set<string>();
  #stale = false;
  readonly #boots: BootCounter;
  #lastLeader: Id | null = null;
  /** For an observer, the run whose winner it was told last. */
  #toldOf = '';

  constructor(
    private readonly host: Host,
    private readonly membership: Membership,
    private readonly links: Links,
    private readonly settings: SharedSettings,
    private readonly epochs: Epochs,
    private readonly ring: ManagedRing,
  ) {
    const { memberList } = membership;
    const stage: RunContext = {
      memberList,
      epochs,
      now: () => host.clock.now(),
      open: (...args) => this.#open(...args),
      close: () => this.runs[0]?.end(),
      send: (to, frame) => this.#send(to, frame),
      tell: (ids) => membership.tell(ids.flatMap((id) => memberList.member(id) ?? [])),
    };
    this.#inEpochs = new EpochRuns(stage);
    this.#standing = new DynamicRuns(stage);
    this.#boots = new BootCounter(host);
    this.view = this.#look(settings.current);
    this.#settling = new Timer(host.clock, () => this.#advance());
    this.#lookingAround = new Timer(host.clock, () => this.#advance());
    this.#lookingAround.set(LOOK_AROUND_MS);
    this.#announcing = new Timer(host.clock, () => {
      this.#tellObservers();
      membership.probeScheduler.rearm();
      this.moved.emit();
    });

    memberList.joined.on((peer) => this.#joined(peer));
    memberList.left.on(({ peer }) => this.#left(peer));
    memberList.edited.on(() => this.#outdate(LEAVE_SETTLE_MS));
    ring.changed.on(() => this.#outdate(LEAVE_SETTLE_MS));
    links.interrupted.on((peer) => this.#lose(peer));
    links.frames.on(({ peer, frame }) => this.#receive(peer, frame));
    settings.changed.on(() => (this.#stale = true));
    membership.gossip.on(({ peer, gossip }) => {
      epochs.hear(gossip.epoch);
      settings.compare(peer, gossip.settings);
      if (!this.#settling.pending) this.#advance();
    });
    membership.faults.changed.on(({ before }) => {
      const { incarnation } = memberList.self;
      if (
        before.off.includes(incarnation) &&
        !membership.faults.current.off.includes(incarnation)
      ) {
        this.#standing.reawaken();
      }
    });
  }

  /** Whether an election is on whose result this node does not have. */
  get electing(): boolean {
    if (!semanticsOf(this.view.algorithm).survivesFaults) return this.#inEpochs.undecided;
    const { run } = this.#standing;
    if (!run) return false;
    return this.leader === null || (run.choice === null && run.view.place !== null);
  }

  /** The latest run, unless it has been ended. */
  get currentRun(): Run | undefined {
    const [run] = this.runs;
    return run?.ended ? undefined : run;
  }

  /** The view that other nodes would have by themselves, under this node's settings. */
  viewAmong(self: Profile, members: Profile[]): View {
    return viewOf(self, members, this.view.settings, this.ring.order);
  }

  /** Brings the view up to date at once, for a command that is about to rely on it. */
  settle(): View {
    if (this.#stale) this.#advance();
    return this.view;
  }

  /** Holds an election in a manual lab that has no leader. Any other lab gets one by itself. */
  seekLeader(): void {
    const { settings, self } = this.settle();
    if (settings.manual && this.leader === null && !this.electing) this.apply(settings, [self.id]);
  }

  /** Changes the lab's settings, and with `initiators` also holds an election under them. */
  apply(next: Settings, initiators?: Initiators): void {
    const before = this.settings.current;
    const { algorithm, members } = this.#look(next);
    const renewed =
      programOf(next) !== programOf(before) || (before.manual && !next.manual && !next.run);
    if (semanticsOf(algorithm).survivesFaults && (initiators || (renewed && !next.manual))) {
      const founders = members.map(({ incarnation }) => incarnation);
      const run = { name: randomName(this.host.random), founders, initiators: initiators ?? [] };
      this.settings.change({ ...next, run });
    } else if (next !== before) {
      this.settings.change(renewed ? { ...next, run: null } : next);
    }
    this.#advance(initiators);
    if (this.settings.current !== before) this.settings.publish();
  }

  #joined({ profile }: Peer): void {
    const [run] = this.runs;
    if (run && run === this.#standing.run) {
      run.cast.set(profile.id, profile);
      run.note({ kind: 'restart', node: profile.id });
    }
    const { memberList, traversal } = this.membership;
    this.#outdate(
      JOIN_SETTLE_MS + memberList.living.length + (traversal.lag.congested ? CONGESTED_MS : 0),
    );
  }

  #left(peer: Peer): void {
    const { id } = peer.profile;
    const [run] = this.runs;
    if (run && !run.ended && (run.semantics.survivesFaults || run.choice === null)) {
      run.note({ kind: 'crash', node: id });
    }
    this.#stale = true;
    if (id === this.leader) this.#decide(null);
    this.#lose(peer);
  }

  #lose(peer: Peer): void {
    this.#standing.lose(peer.profile.id);
    this.#lostTouch.add(peer.profile.incarnation);
    this.#outdate(LEAVE_SETTLE_MS);
  }

  #outdate(settleMs: number): void {
    this.#stale = true;
    if (settleMs === LEAVE_SETTLE_MS) this.#settling.set(settleMs);
    else this.#settling.ensure(settleMs);
  }

  #receive(peer: Peer, frame: Frame): void {
    const from = peer.profile.id;
    switch (frame.type) {
      case 'settings':
        // The epoch first, so that new settings lead into the sender's epoch and not another.
        this.epochs.hear(frame.epoch);
        this.settings.receive(peer, frame);
        return this.#advance();
      case 'epoch-message':
        this.epochs.hear(frame.epoch);
        this.#inEpochs.receive(from, frame);
        return this.#advance();
      case 'run-message':
      case 'arrived':
      case 'dead-neighbours':
        return this.#standing.receive(from, frame, this.settle());
      case 'leading':
        if (
          !this.settle().self.observer ||
          !this.view.component.includes(from) ||
          (from === this.leader && frame.run === this.#toldOf)
        )
          return;
        this.#toldOf = frame.run;
        this.#decide(from);
    }
  }

  #advance(initiators?: Initiators): void {
    const before = this.view;
    const view = this.#stale ? this.#refresh() : before;
    const { paused, steps } = view.settings;
    const stepped = paused && before.settings.paused && steps > before.settings.steps;
    const mayBegin =
      (!paused || stepped) && (!this.#lookingAround.pending || view.members.length > 1);

    const [run] = this.runs;
    if (view.settings !== before.settings) run?.pacer.setPace(view.settings);
    if (stepped) run?.pacer.step();

    if (initiators) this.#inEpochs.elect(view, initiators);
    else this.#inEpochs.advance(view, mayBegin, instigators(before, view, this.#lastLeader));
    if (view !== before || !this.#standing.run) this.#standing.advance(view, mayBegin);
    if (view === before) return;

    // A dynamic algorithm may have named a node before membership had heard from it.
    const choice = this.#standing.run?.choice ?? null;
    if (this.leader === null && choice !== null && view.component.includes(choice))
      this.#decide(choice);
    this.#announcing.ensure(0);
    this.progressed.emit();
  }

  #look(settings: Settings): View {
    const { memberList } = this.membership;
    return viewOf(memberList.self, memberList.members(), settings, this.ring.order);
  }

  #refresh(): View {
    const before = this.view;
    const view = this.#look(this.settings.current);
    this.view = view;
    this.#stale = false;
    this.#settling.clear();
    // One who is gone changes the digest. One who is still here, or back, does not.
    if (view.members.some(({ incarnation }) => this.#lostTouch.has(incarnation)))
      this.#inEpochs.spoil();
    this.#lostTouch.clear();

    this.viewChanged.emit({ before });
    const joinedManualLab =
      view.settings.manual && !before.settings.manual && this.settings.version[0] === 0;
    const selfMade =
      joinedManualLab && this.leader === before.self.id && this.runs[0]?.cast.size === 1;
    const renumbered = view.self.id !== before.self.id;
    if (this.leader !== null && (selfMade || renumbered || !view.component.includes(this.leader)))
      this.#decide(null);
    return view;
  }

  #open(
    name: string,
    view: View,
    { late }: Pick<NodeContext, 'late'>,
    wrap: (envelope: Envelope) => Frame,
  ): Run {
    const { place, params, algorithm } = view;
    this.runs[0]?.end();
    const boot = semanticsOf(algorithm).survivesFaults
      ? this.#boots.nextDurable(view.settings.run?.name, late, this.epochs.highest)
      : this.#boots.next();
    if (late && this.leader === view.self.id) this.#decide(null);

    const seed = this.host.random.integer(0, 2 ** 31 - 1);
    const setup = place && { place, params, late, boot, down: [], seed };
    let first = true;
    const run: Run = new Run(name, view, setup, this.host, {
      send: (to, envelope) => this.#send(to, wrap(envelope)),
      decided: (leader) => {
        const here =
          this.view.component.includes(leader) &&
          (leader === view.self.id || this.membership.memberList.member(leader));
        if (here && (first || leader !== this.leader)) this.#decide(leader);
        else if (!here && this.leader !== null) this.#decide(null);
        first = false;
      },
      failed: (message) => this.failed.emit({ run, message }),
      progressed: () => this.progressed.emit(),
    });
    this.runs = [run, ...this.runs.filter((other) => other.name !== name)].slice(0, MAX_RUNS);
    this.progressed.emit();
    return run;
  }

  #decide(leader: Id | null): void {
    this.leader = leader;
    this.#lastLeader = leader ?? this.#lastLeader;
    this.decided.emit(leader);
    this.#announcing.ensure(0);
  }

  #tellObservers(): void {
    const [run] = this.runs;
    if (!run || this.leader !== this.view.self.id || run.choice !== this.leader) return;
    for (const { id, observer } of this.view.members)
      if (observer) this.#send(id, { type: 'leading', run: run.name });
  }

  #send(to: Id, frame: Frame): void {
    const peer = this.membership.memberList.member(to);
    if (!peer) return;
    this.settings.inform(peer);
    this.links.send(peer, frame);
  }
}
