import { cross } from 'd3-array';
import { must } from '../base/errors';
import { getOrCreate } from '../base/get-or-create';
import type { Id } from '../base/id';
import { failure } from '../runtime/runner';
import type { Scenario } from '../scenario/scenario';
import { isFault, type Move } from '../scenario/schedule';
import { placesOf } from '../topology/places';
import { Terrain } from './fault-state';
import type { Behaviour, Breach, Item, Local, Reaction } from './transition-cache';

interface PendingTimer {
  readonly id: Id;
  readonly name: string;
  readonly leftMs: number;
}

/** A whole lab at one moment. It never changes once a move has made it. */
export interface State {
  /** In overlay order; null while a node is down. */
  locals: (Local | null)[];
  /** A bit for each node that has had `onStart` in its present life. */
  started: number;
  /** For each sender and receiver, the messages and news between them, oldest first. */
  queues: (readonly Item[])[];
  inFlight: number;
  timers: readonly PendingTimer[];
  terrain: Terrain;
  /** Nothing follows a breach. */
  breach?: Breach;
}

/** Sees a run, for its trace. */
export interface Witness {
  moved(move: Move, before: State): void;
  reacted(id: Id, item: Item, reaction: Reaction): void;
}

const EMPTY: readonly Item[] = [];

/**
 * Every way in which a run can go on. Links keep their order, and take no time: time passes only
 * while nothing is in flight, so a timer never runs out on a message that is merely slow.
 */
export class Model {
  readonly ids: readonly Id[];
  readonly #positions: Map<Id, number>;
  /** Equal moves are one object, so that they are cheap to compare. */
  readonly #moves = new Map<string, Move>();
  readonly #terrain: Terrain;
  readonly #startMoves: Move[];
  /** By channel. */
  readonly #arrivalMoves: { deliver: Move; notice: Move }[];

  constructor(
    readonly scenario: Scenario,
    readonly behaviour: Behaviour,
    private readonly witness?: Witness,
  ) {
    this.ids = scenario.overlay.order;
    this.#positions = new Map(this.ids.map((id, at) => [id, at]));
    this.#terrain = new Terrain(scenario);
    this.#startMoves = this.ids.map((start) => this.#move({ start }));
    this.#arrivalMoves = cross(this.ids, this.ids).map((ends) => ({
      deliver: this.#move({ deliver: ends }),
      notice: this.#move({ notice: ends }),
    }));
  }

  initial(): State {
    const { algorithm } = this.scenario;
    const terrain = this.#terrain;
    const state: State = {
      locals: this.ids.map(() => null),
      started: 0,
      queues: Array.from({ length: this.ids.length ** 2 }, () => EMPTY),
      inFlight: 0,
      timers: [],
      terrain,
    };
    const living = terrain.world.live.order;
    for (const id of living) this.#boot(state, id, false);
    if (algorithm.starts === 'all') for (const id of living) this.#start(state, id);
    return state;
  }

  local(state: State, id: Id): Local | null {
    return state.locals[this.#at(id)] ?? null;
  }

  /** What must happen sooner or later: what is in flight arrives, or else a timer runs out. */
  due(state: State): Move[] {
    if (state.breach) return [];
    if (state.inFlight > 0) return this.#arrivals(state);
    const soonestMs = Math.min(...state.timers.map(({ leftMs }) => leftMs));
    const timers = state.timers.filter(({ leftMs }) => leftMs === soonestMs);
    if (timers.length > 0) return timers.map(({ id, name }) => this.#move({ timer: [id, name] }));
    // Somebody starts. After a fault, so does anyone who still has no leader: it may have missed all.
    if (state.started !== 0 && !state.terrain.troubled) return [];
    return this.starts(state).filter(({ start = 0 }) => this.local(state, start)?.leader === null);
  }

  /** A node may be made an initiator at any time, or never. */
  starts(state: State): Move[] {
    if (state.breach) return [];
    return this.#startMoves.filter((_, at) => state.locals[at] && !(state.started & (1 << at)));
  }

  allows(state: State, move: Move): boolean {
    if (isFault(move)) return !state.breach && state.terrain.allows(move);
    return (move.start === undefined ? this.due(state) : this.starts(state)).includes(
      this.#move(move),
    );
  }

  /** The move must be one that the state allows. */
  apply(before: State, move: Move): State {
    this.behaviour.effort.spend(1 + (before.inFlight + before.queues.length / 4) / 16);
    this.witness?.moved(move, before);
    const state = { ...before, locals: [...before.locals], queues: [...before.queues] };
    const ends = move.deliver ?? move.notice;
    if (ends) this.#arrive(state, ends, move.deliver ? 'receive' : 'neighbour');
    else if (move.start !== undefined) this.#start(state, move.start);
    else if (move.timer) this.#fire(state, move.timer);
    else this.#befall(state, move);
    return state;
  }

  /** Equal for states that have the same future. The behaviour must be merging. */
  keyOf({ locals, started, queues, timers, terrain }: State): string {
    const numbers = [started];
    for (const local of locals) numbers.push(local?.key ?? -1);
    for (let at = 0; at < queues.length; at++) {
      const queue = must(queues[at]);
      if (queue.length > 0) numbers.push(-2 - at);
      for (const { key } of queue) numbers.push(key);
    }
    for (const { id, name, leftMs } of timers)
      numbers.push(0.5, id, leftMs, this.behaviour.item({ kind: 'timer', name }).key);
    return terrain.faults.length === 0 ? numbers.join() : numbers.join() + terrain.key;
  }

  #move(move: Move): Move {
    return getOrCreate(this.#moves, JSON.stringify(move), () => move);
  }

  #at(id: Id): number {
    return must(this.#positions.get(id));
  }

  #channel(from: Id, to: Id): number {
    return this.#at(from) * this.ids.length + this.#at(to);
  }

  #arrivals({ queues }: State): Move[] {
    const moves: Move[] = [];
    for (let at = 0; at < queues.length; at++) {
      const queue = must(queues[at]);
      if (queue.length === 0) continue;
      const { deliver, notice } = must(this.#arrivalMoves[at]);
      const first = queue[0]?.input;
      if (first?.kind === 'neighbour') moves.push(notice);
      // A node's first messages may come before the news that it is up. Its last never follow its death.
      const next = first?.kind === 'neighbour' && first.up ? queue[1]?.input : first;
      if (next?.kind === 'receive') moves.push(deliver);
    }
    return moves;
  }

  #setQueue(state: State, channel: number, queue: readonly Item[]): void {
    state.inFlight += queue.length - must(state.queues[channel]).length;
    state.queues[channel] = queue;
  }

  #push(state: State, from: Id, to: Id, item: Item): void {
    const channel = this.#channel(from, to);
    this.#setQueue(state, channel, [...must(state.queues[channel]), item]);
  }

  #arrive(state: State, [from, to]: [Id, Id], kind: 'receive' | 'neighbour'): void {
    const channel = this.#channel(from, to);
    const queue = must(state.queues[channel]);
    const index = queue.findIndex(({ input }) => input?.kind === kind);
    this.#setQueue(state, channel, queue.toSpliced(index, 1));
    this.#react(state, to, must(queue[index]));
  }

  #start(state: State, id: Id): void {
    state.started |= 1 << this.#at(id);
    this.#react(state, id, this.behaviour.item({ kind: 'start' }));
  }

  #fire(state: State, [id, name]: [Id, string]): void {
    const fired = must(state.timers.find((timer) => timer.id === id && timer.name === name));
    state.timers = state.timers
      .filter((timer) => timer !== fired)
      .map((timer) => ({ ...timer, leftMs: timer.leftMs - fired.leftMs }));
    this.#react(state, id, this.behaviour.item({ kind: 'timer', name }));
  }

  #boot(state: State, id: Id, late: boolean): void {
    const { algorithm, params, seed } = this.scenario;
    const { terrain } = state;
    const places = algorithm.dynamic ? terrain.places : placesOf(must(terrain.world.repaired()[0]));
    const place = must(places.get(id));
    const down = algorithm.dynamic ? terrain.world.downFor(place) : [];
    state.locals[this.#at(id)] = this.behaviour.local({
      place,
      params,
      down,
      late,
      seed,
      boot: terrain.boot(id),
    });
    this.#react(state, id, this.behaviour.item(null));
  }

  #react(state: State, id: Id, item: Item): void {
    if (state.breach) return;
    const reaction = this.behaviour.react(must(this.local(state, id)), item);
    const { algorithm } = this.scenario;
    this.witness?.reacted(id, item, reaction);
    state.locals[this.#at(id)] = reaction.local;
    state.breach = reaction.breach;
    for (const { to, item: sent } of reaction.sends) {
      if (sent.input?.kind !== 'receive') continue;
      const { route, message } = sent.input;
      if (!this.#positions.has(to)) {
        state.breach ??= {
          property: 'fault',
          message: failure(algorithm, id, `sent ${message.type} to ${to}, which is no node`),
        };
      } else if (state.terrain.world.carries(id, to, route, !algorithm.dynamic))
        this.#push(state, id, to, sent);
    }
    for (const action of reaction.step?.actions ?? []) {
      if (action.kind !== 'timer') continue;
      const { name, ms } = action;
      const others = state.timers.filter((timer) => timer.id !== id || timer.name !== name);
      state.timers =
        ms === null
          ? others
          : [...others, { id, name, leftMs: ms }].sort(
              (a, b) => a.id - b.id || (a.name < b.name ? -1 : 1),
            );
    }
  }

  #befall(state: State, fault: Move): void {
    const { crash, restart } = fault;
    const [before, after] = [state.terrain, state.terrain.after(fault)];
    state.terrain = after;
    this.behaviour.effort.spend(state.queues.length);
    if (crash !== undefined) {
      state.locals[this.#at(crash)] = null;
      state.started &= ~(1 << this.#at(crash));
      state.timers = state.timers.filter(({ id }) => id !== crash);
    }
    for (const from of this.ids) {
      for (const to of this.ids) {
        const channel = this.#channel(from, to);
        const alive = this.local(state, to) !== null;
        const survives = ({ input }: Item) =>
          alive && (input?.kind !== 'receive' || after.world.carries(from, to, input.route, false));
        this.#setQueue(state, channel, must(state.queues[channel]).filter(survives));
        const up = after.linked(from, to);
        if (!alive || up === before.linked(from, to)) continue;
        this.#push(
          state,
          from,
          to,
          this.behaviour.item({ kind: 'neighbour', id: from, up }, after.places.get(to)?.size),
        );
      }
    }
    if (restart === undefined) return;
    this.#boot(state, restart, true);
    this.#start(state, restart);
  }
}
