import { must } from '../base/errors';
import { getOrCreate } from '../base/get-or-create';
import type { Id } from '../base/id';
import type { Random } from '../base/random';
import type { InFlight, PendingNotice, State } from '../model/state';
import type { StateSpace } from '../model/state-space';
import { joins } from '../topology/overlay';
import type { Churn, Mix } from './mix';

/** What will happen to a message or a notice, and when. */
export interface Fate {
  at: number;
  isLost?: boolean;
  isRepeated?: boolean;
}

/** One direction of a link loses all that is sent until then, or holds it back until `heldUntil`. */
interface Disturbance {
  until: number;
  heldUntil: number | null;
}

/** How long a link that has failed in a churning network holds its messages. */
const CHURN_HOLD_MS = { least: 100, most: 1500 };

/** Draws the fate of each message in a timed random run. */
export class Fates {
  /** Faults begin only in a storm. */
  isStormy = true;
  readonly #fates = new Map<InFlight | PendingNotice, Fate>();
  // These two are by channel.
  readonly #delays = new Map<number, number>();
  readonly #disturbances = new Map<number, Disturbance>();

  constructor(
    private readonly space: StateSpace,
    private readonly mix: Mix,
    private readonly random: Random,
  ) {}

  ofMessage(channel: number, message: InFlight): Fate {
    return this.#fates.get(message) ?? this.#draw(channel, message);
  }

  ofNotice(notice: PendingNotice): Fate {
    const [{ detect }, random] = [this.space.scenario, this.random];
    return getOrCreate(this.#fates, notice, () => ({
      at: notice.sentAt + random.pick([0, detect, random.integer(0, detect)]),
    }));
  }

  loseSomeFrom(state: State, sender: Id): void {
    for (const channel of this.#channels((from) => from === sender))
      for (const fate of this.#on(state, channel)) fate.isLost ||= this.random.chance(0.5);
  }

  /**
   * Disturbs some of a node's links for a while, in one direction or both. Unlike in a partition,
   * two nodes that cannot talk may then both reach a third.
   */
  disturb(state: State, node: Id): void {
    const [mix, random] = [this.mix, this.random];
    const others = this.space.ids.filter(() => random.chance(0.6));
    const way = random.pick(['both', 'both', 'out', 'in']);
    const until = state.now + random.integer(0, mix.outageMs);
    const heldUntil =
      random.pick(mix.linkFaults) === 'hold' ? until + random.integer(0, mix.holdMs) : null;
    const isHit = (from: Id, to: Id) =>
      (way !== 'in' && from === node && others.includes(to)) ||
      (way !== 'out' && to === node && others.includes(from));
    this.#disturbAll(state, isHit, { until, heldUntil });
  }

  /** Mends every link, and then lets each fail with the same chance, in both directions. */
  redrawLinks(state: State, { share, linkFaults }: Churn): void {
    const { random } = this;
    this.#disturbances.clear();
    for (const [a, b] of this.space.rules.ends) {
      if (a >= b || !random.chance(share)) continue;
      const heldUntil =
        random.pick(linkFaults) === 'hold'
          ? state.now + random.integer(CHURN_HOLD_MS.least, CHURN_HOLD_MS.most)
          : null;
      const isHit = (from: Id, to: Id) => joins([a, b], [from, to]);
      this.#disturbAll(state, isHit, { until: heldUntil ?? Infinity, heldUntil });
    }
  }

  /** Lets some of the messages that are held back for a node arrive now, when it least expects them. */
  release(state: State, node: Id): void {
    for (const channel of this.#channels((_, to) => to === node))
      for (const fate of this.#on(state, channel))
        if (fate.at > state.now + this.space.scenario.delay[1] && this.random.chance(0.5))
          fate.at = state.now;
  }

  #disturbAll(state: State, isHit: (from: Id, to: Id) => boolean, how: Disturbance): void {
    for (const channel of this.#channels(isHit)) {
      this.#disturbances.set(channel, how);
      for (const fate of this.#on(state, channel)) disturbed(fate, how.heldUntil);
    }
  }

  /** A node's channel to itself is never among them. */
  #channels(isWanted: (from: Id, to: Id) => boolean): number[] {
    const wanted: number[] = [];
    this.space.rules.ends.forEach(([from, to], at) => {
      if (from !== to && isWanted(from, to)) wanted.push(at);
    });
    return wanted;
  }

  #on({ channels }: State, channel: number): Fate[] {
    return must(channels[channel]).map((message) => this.ofMessage(channel, message));
  }

  #draw(channel: number, message: InFlight): Fate {
    const [mix, random] = [this.mix, this.random];
    const fate: Fate = { at: message.sentAt, isLost: false, isRepeated: false };
    this.#fates.set(message, fate);
    if (this.space.rules.timing.isLoop(channel)) return fate;
    fate.at += this.#delayOn(channel);
    if (!this.isStormy) return fate;
    if (random.chance(mix.held)) fate.at += random.integer(1, mix.holdMs);
    fate.isLost = random.chance(mix.loss);
    fate.isRepeated = random.chance(mix.duplication);
    const disturbance = this.#disturbances.get(channel);
    if (disturbance && message.sentAt < disturbance.until) disturbed(fate, disturbance.heldUntil);
    return fate;
  }

  #delayOn(channel: number): number {
    const [least, most] = this.space.scenario.delay;
    const draw = () => this.random.integer(least, most);
    const { speed } = this.mix;
    if (speed === 'by link') return getOrCreate(this.#delays, channel, draw);
    return speed === 'any' ? draw() : speed === 'fastest' ? least : most;
  }
}

function disturbed(fate: Fate, heldUntil: number | null): void {
  if (heldUntil === null) fate.isLost = true;
  else fate.at = Math.max(fate.at, heldUntil);
}
