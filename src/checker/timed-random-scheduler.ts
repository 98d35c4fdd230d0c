import { must } from '../base/errors';
import { getOrCreate } from '../base/get-or-create';
import type { Id } from '../base/id';
import type { Random } from '../base/random';
import { endsOf } from '../model/move-rules';
import type { Scheduler } from '../model/playout';
import type { State } from '../model/state';
import type { StateSpace } from '../model/state-space';
import type { Delivery } from '../runtime/input';
import type { MessageName, Move } from '../scenario/schedule';
import { Fates, type Fate } from './fates';
import { drawMix, type Mix } from './mix';
import { somePartition, someStarters } from './random-scheduler';
import type { StepCounts } from './step-counts';

interface Planned {
  at: number;
  move: Move;
  fate?: Fate;
  /** The node that it makes take a step, and what that node handles. */
  step?: { node: Id; input: string };
}

/** Chooses the moves of a timed run at random: when each message arrives, the faults and the requests. */
export class TimedRandomScheduler implements Scheduler {
  readonly timed = true;
  readonly #mix: Mix;
  readonly #fates: Fates;
  /** By type, whether this run makes such requests. */
  readonly #requestTypes = new Map<string, boolean>();
  /** Restarts, heals and late starts. */
  #agenda: Planned[] = [];
  /** The nodes that have yet to get the request with which the run begins. */
  readonly #unasked: Id[];
  #afterWait: Move | undefined;
  #lastStep:
    { step: NonNullable<Planned['step']>; inFlight: number; problem: State['problem'] } | undefined;
  #lastTimed: Id | undefined;
  #phase = 0;
  #movesInPhase = 0;
  #requests = 0;
  /** The moves since the latest rare step or change of links. */
  #dullMoves = Infinity;

  constructor(
    private readonly space: StateSpace,
    private readonly random: Random,
    private readonly stepCounts: StepCounts,
    /** The most crashes and partitions. */
    private outagesLeft: number,
  ) {
    const { ids, semantics } = space;
    this.#mix = drawMix(semantics.faults, random);
    this.#fates = new Fates(space, this.#mix, random);
    this.#unasked = this.#mix.beginsWithRequests ? random.shuffle(ids) : [];
    if (semantics.fixedParticipants) return;
    const spreadMs = random.pick([0, 0, 15, 300]);
    this.#agenda = someStarters(ids, random).map((start, index) => ({
      at: index === 0 ? 0 : random.integer(0, spreadMs),
      move: { start },
    }));
  }

  next(state: State): Move | undefined {
    const delayed = this.#afterWait;
    this.#afterWait = undefined;
    if (delayed && this.space.isEnabled(state, delayed)) return delayed;
    if (++this.#movesInPhase > must(this.#mix.phases[this.#phase])) {
      this.#movesInPhase = 0;
      if (++this.#phase === this.#mix.phases.length) return undefined;
      this.#fates.isStormy = this.#phase % 2 === 0;
    }
    const first = this.#unasked.length > 0 && this.#request(state, this.#unasked.splice(-1));
    if (first) return first;

    const rareAt = this.#countLastStep(state);
    if (rareAt !== undefined && this.random.chance(this.#mix.releaseChanceIfRare))
      this.#fates.release(state, rareAt);
    this.#disturbLinks(state, rareAt);
    this.#churn(state, rareAt !== undefined);
    const soonest = this.#soonest(state);
    const action = this.#action(state, rareAt, soonest === undefined);
    if (action) {
      // It comes at once, or at any time before the next event.
      const gapMs = (soonest?.at ?? state.now + this.#mix.outageMs) - state.now;
      const isAtOnce = rareAt !== undefined || this.random.chance(0.5);
      return this.#after(isAtOnce ? 0 : this.random.fraction() * gapMs, action);
    }
    return soonest && this.#take(state, soonest);
  }

  /** Whole milliseconds keep a schedule easy to read. */
  #after(ms: number, move: Move): Move {
    if (ms < 1) return move;
    this.#afterWait = move;
    return { wait: Math.floor(ms) };
  }

  #take(state: State, planned: Planned): Move | undefined {
    const { space } = this;
    const { at, move, fate, step } = planned;
    if (this.#agenda.includes(planned)) {
      this.#agenda = this.#agenda.filter((other) => other !== planned);
      return space.isEnabled(state, move) ? this.#after(at - state.now, move) : this.next(state);
    }
    if (move.deliver && fate?.isLost && space.isEnabled(state, { drop: move.deliver }))
      return { drop: move.deliver };
    if (move.deliver && fate?.isRepeated) {
      fate.isRepeated = false;
      return { duplicate: move.deliver };
    }
    this.#lastTimed = move.timer?.[0] ?? this.#lastTimed;
    this.#lastStep = step && { step, inFlight: state.inFlight, problem: state.problem };
    const isAsEarlyAsItCanBe = at - must(space.rules.timeOf(state, move)) < 1;
    return isAsEarlyAsItCanBe ? move : this.#after(at - state.now, move);
  }

  /** Returns the node that took the last step, if that was of a rare kind. */
  #countLastStep(state: State): Id | undefined {
    const last = this.#lastStep;
    this.#lastStep = undefined;
    if (!last) return undefined;
    const { step, inFlight, problem } = last;
    const effect = 2 * (state.inFlight - inFlight) + Number(state.problem === problem);
    return this.random.chance(this.stepCounts.add(step.input, effect)) ? step.node : undefined;
  }

  #soonest(state: State): Planned | undefined {
    const { timing, ends, faults } = this.space.rules;
    const mayOvertake = faults.tolerates('reordering');
    let soonest: Planned | undefined;
    const isSooner = (at: number) =>
      !soonest || at < soonest.at || (at === soonest.at && this.random.chance(0.5));

    for (let at = 0; at < state.channels.length; at++) {
      const channel = must(state.channels[at]);
      const candidates =
        mayOvertake && !timing.isLoop(at) ? channel.length : Math.min(1, channel.length);
      for (let position = 0; position < candidates; position++) {
        const message = must(channel[position]);
        const fate = this.#fates.ofMessage(at, message);
        if (!isSooner(fate.at)) continue;
        const [from, to] = must(ends[at]);
        const deliver: MessageName = position === 0 ? [from, to] : [from, to, position];
        const step = { node: to, input: (message.input as Delivery).message.type };
        soonest = { at: fate.at, move: { deliver }, fate, step };
      }
    }
    for (const [at, notice] of state.notices.entries()) {
      if (state.notices.findIndex(({ to }) => to === notice.to) < at) continue;
      const fate = this.#fates.ofNotice(notice);
      if (isSooner(fate.at)) soonest = { at: fate.at, move: { notice: endsOf(notice) } };
    }
    for (const process of state.processes) {
      for (const { name, dueAt } of process?.timers ?? []) {
        const { id: node } = must(process);
        if (isSooner(dueAt))
          soonest = { at: dueAt, move: { timer: [node, name] }, step: { node, input: name } };
      }
    }
    // A start or a recovery goes first among equals, so that an election begins at time 0.
    for (const planned of this.#agenda) if (!soonest || planned.at <= soonest.at) soonest = planned;
    return soonest;
  }

  /** A fault matters most on the node that drives the others, which is one whose timer has just run out. */
  #victim(): Id {
    return this.#lastTimed !== undefined && this.random.chance(0.6)
      ? this.#lastTimed
      : this.random.pick(this.space.ids);
  }

  #disturbLinks(state: State, rareAt: Id | undefined): void {
    const [mix, random] = [this.#mix, this.random];
    const chance = rareAt === undefined ? mix.outageChance : mix.outageChanceIfRare;
    if (this.#fates.isStormy && mix.linkFaults.length > 0 && random.chance(chance / 2))
      this.#fates.disturb(state, rareAt ?? this.#victim());
  }

  /** The links change in step with the protocol, so that little of a run goes to heartbeats. */
  #churn(state: State, isRare: boolean): void {
    const { churn } = this.#mix;
    if (!churn || !this.#fates.isStormy) return;
    const isDue = isRare
      ? this.random.chance(churn.chanceIfRare)
      : ++this.#dullMoves > churn.dullMoves * this.space.ids.length;
    if (isDue || isRare) this.#dullMoves = 0;
    if (isDue) this.#fates.redrawLinks(state, churn);
  }

  /** A fault or a request. If nothing else is left to happen, it tries hard to find one. */
  #action(state: State, rareAt: Id | undefined, isIdle: boolean): Move | undefined {
    const [mix, random, { ids }] = [this.#mix, this.random, this.space];
    const chance = isIdle ? 0.3 : rareAt === undefined ? mix.outageChance : mix.outageChanceIfRare;
    const mayFail = this.#fates.isStormy && mix.outages.length > 0 && ids.length > 1;
    const outage = () => (mayFail ? this.#outage(state, rareAt ?? this.#victim()) : undefined);
    return (
      (random.chance(chance) ? outage() : undefined) ??
      (rareAt !== undefined && random.chance(mix.requestChanceIfRare)
        ? this.#request(state, [rareAt])
        : undefined) ??
      (isIdle || random.chance(mix.requestChance)
        ? this.#request(state, random.shuffle(ids))
        : undefined) ??
      (isIdle && !this.space.semantics.fixedParticipants ? outage() : undefined)
    );
  }

  /** A request for the first of these nodes that may get one. */
  #request(state: State, candidates: readonly Id[]): Move | undefined {
    const { random } = this;
    const monitor = this.space.monitorAt(state);
    const isWanted = ({ type }: { type: string }) =>
      getOrCreate(this.#requestTypes, type, () => random.chance(0.6));
    for (const node of candidates) {
      const required = monitor.required(node);
      const offered = required || this.#requests >= this.#mix.requests ? [] : monitor.offered(node);
      const wanted = offered.filter(isWanted);
      const choices = required ? [required] : wanted.length > 0 ? wanted : offered;
      const request = choices.length > 0 && monitor.accept(node, random.pick(choices));
      if (!request) continue;
      if (!required) this.#requests++;
      return { request: { ...request, node } };
    }
    return undefined;
  }

  /** A crash of this node, a partition, a cut link, or a false suspicion. */
  #outage(state: State, node: Id): Move | undefined {
    const { space, random } = this;
    const { ids, rules } = space;
    const others = ids.filter((id) => id !== node);
    const kind = random.pick(this.#mix.outages);
    if (kind === 'suspect') {
      const move: Move = { suspect: [node, random.pick(others)] };
      return space.isEnabled(state, move) ? move : undefined;
    }
    if (this.outagesLeft <= 0) return undefined;
    const sides = random.chance(0.5) ? [[node], others] : somePartition(ids, random);
    const choices = rules.faults
      .enabled(state, [sides])
      .filter(({ crash, partition, cut }) =>
        kind === 'crash' ? crash === node : (partition ?? cut),
      );
    if (choices.length === 0) return undefined;
    this.outagesLeft--;
    const outage = random.pick(choices);
    this.#planRecovery(state, outage);
    return outage;
  }

  #planRecovery(state: State, { crash, cut }: Move): void {
    const { random } = this;
    const { rules, semantics } = this.space;
    const mayLast =
      semantics.survivesAnySplit ||
      (crash !== undefined && rules.faults.mayStayDown([...state.network.down, crash]));
    const isBrief = crash !== undefined && random.chance(this.#mix.briefCrashes);
    const isForGood =
      mayLast &&
      ((!isBrief && random.chance(0.2)) ||
        (crash !== undefined && !rules.faults.tolerates('restart')));
    if (
      crash !== undefined &&
      (isForGood || (!isBrief && rules.faults.tolerates('loss'))) &&
      semantics.fixedParticipants
    )
      this.#fates.loseSomeFrom(state, crash);
    if (isForGood) return;
    const move: Move =
      crash !== undefined ? { restart: crash } : cut ? { link: cut } : { heal: true };
    this.#agenda.push({
      at: state.now + (isBrief ? 0 : random.integer(0, this.#mix.outageMs)),
      move,
    });
  }
}
