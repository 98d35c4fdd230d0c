import { cross } from 'd3-array';
import { must } from '../base/errors';
import { getOrCreate } from '../base/get-or-create';
import type { Id } from '../base/id';
import type { Process } from '../runtime/process';
import { withoutAllowance } from '../runtime/program';
import type { Scenario } from '../scenario/scenario';
import { isFault, type Move } from '../scenario/schedule';
import { isPossible } from './faults';
import { Network } from './network';
import type { Violation } from './problem';
import { SnapshotStore, type State } from './snapshot-store';
import { System, type SystemOptions } from './system';

/** A wait in whole nanoseconds, so that 0.1 + 0.2 and 0.3 ms are the same time. */
export const inNanoseconds = (ms: number): number => Math.round(ms * 1e6);

export interface StateSpaceOptions extends Omit<SystemOptions, 'judged'> {
  /** Is told how much work each move takes, apart from the algorithm's own. */
  spend?: (work: number) => void;
}

/**
 * Every way in which a run can go on: the moves that a state enables, and the state after each.
 * Channels are FIFO and take no time. Time passes only while nothing is in flight, so a timer never
 * runs out because a message is slow.
 */
export class StateSpace {
  readonly ids: readonly Id[];
  readonly #store: SnapshotStore;
  readonly #system: System;
  /** Equal moves are one object, so that they are cheap to compare. */
  readonly #moves = new Map<string, Move>();
  readonly #startMoves: Move[];
  /** By channel. */
  readonly #arrivalMoves: { deliver: Move; notice: Move }[];
  /** A network computes much on first use, so the same fault must give the same object again. */
  readonly #networks = new Map<Network, Map<Move, Network>>();

  /** The scenario's program must take its steps as plain data: see `withStep`. */
  constructor(
    readonly scenario: Scenario,
    private readonly options: StateSpaceOptions,
  ) {
    const ids = (this.ids = scenario.overlay.order);
    const blank: State = {
      processes: ids.map(() => null),
      channels: Array.from({ length: ids.length ** 2 }, () => []),
      inFlight: 0,
      now: 0,
      moves: 0,
      faults: 0,
      network: Network.of(scenario),
      monitor: options.problem.monitor(scenario.algorithm),
      violation: undefined,
    };
    this.#store = new SnapshotStore(ids, blank, () => this.#system);
    this.#system = new System(scenario, this.#store, { ...options, judged: true });
    this.#startMoves = ids.map((start) => this.#move({ start }));
    this.#arrivalMoves = cross(ids, ids).map((ends) => ({
      deliver: this.#move({ deliver: ends }),
      notice: this.#move({ notice: ends }),
    }));
  }

  /** The time of the latest move, for a trace. Each move but a timer is given a millisecond. */
  get elapsedMs(): number {
    return this.#store.state.now + this.#store.state.moves;
  }

  /** The same space with no allowance, and with nothing recorded. */
  unlimited(): StateSpace {
    const { scenario, options } = this;
    const algorithm = withoutAllowance(scenario.algorithm);
    return new StateSpace(
      { ...scenario, algorithm },
      { problem: options.problem, spend: options.spend },
    );
  }

  initial(): State {
    const state = this.#store.beginMove(this.#store.blank);
    this.#system.begin([]);
    this.options.spend?.(0);
    return state;
  }

  /** The moves that must happen sooner or later: an arrival, or else a timer, or else a start. */
  due(state: State): Move[] {
    if (state.violation) return [];
    if (state.inFlight > 0) return this.#arrivals(state);
    const timers = this.#soonestTimers(state);
    if (timers.length > 0) return timers;
    // Somebody has to start. After a fault so does any undecided node: it may have missed everything.
    const hasBegun = state.processes.some((process) => process?.started);
    if (hasBegun && state.network.faultless) return [];
    return this.starts(state).filter(({ start = 0 }) => state.monitor.decisionOf(start) === null);
  }

  /** A node may be made an initiator at any time, or never. */
  starts({ processes, violation }: State): Move[] {
    if (violation) return [];
    return this.#startMoves.filter(
      (_, at) => processes[at]?.stopped === false && !processes[at].started,
    );
  }

  isEnabled(state: State, move: Move): boolean {
    if (isFault(move)) return !state.violation && isPossible(state.network, move);
    const enabled = move.start === undefined ? this.due(state) : this.starts(state);
    return enabled.includes(this.#move(move));
  }

  /** The move must be enabled. */
  apply(before: State, move: Move): State {
    const state = this.#store.beginMove(before);
    if (!move.timer) state.moves++;
    if (move.deliver) this.#arrive(move.deliver, 'receive');
    else if (move.notice) this.#arrive(move.notice, 'neighbour');
    else if (move.start !== undefined) this.#system.start(move.start);
    else if (move.timer) this.#fire(move.timer);
    else this.#applyFault(this.#move(move));
    this.options.spend?.(1 + (before.inFlight + before.channels.length / 4) / 16);
    return state;
  }

  /** Judges a state in which nothing is due. */
  judge({ monitor, network }: State): Violation | undefined {
    return monitor.judge(network);
  }

  #move(move: Move): Move {
    return getOrCreate(this.#moves, JSON.stringify(move), () => move);
  }

  #process(id: Id): Process {
    return must(this.#store.process(id));
  }

  #arrivals({ channels }: State): Move[] {
    const moves: Move[] = [];
    for (let at = 0; at < channels.length; at++) {
      const channel = must(channels[at]);
      if (channel.length === 0) continue;
      const { deliver, notice } = must(this.#arrivalMoves[at]);
      const [first, second] = channel;
      if (first?.kind === 'neighbour') moves.push(notice);
      // A message may overtake the news that its sender is up, but not the news that it is down.
      const next = first?.kind === 'neighbour' && first.up ? second : first;
      if (next?.kind === 'receive') moves.push(deliver);
    }
    return moves;
  }

  #soonestTimers({ processes, now }: State): Move[] {
    const timers = processes.flatMap(
      (process) =>
        process?.timers.map(({ name, dueAt }) => ({
          id: process.id,
          name,
          wait: inNanoseconds(dueAt - now),
        })) ?? [],
    );
    const soonest = Math.min(...timers.map(({ wait }) => wait));
    return timers
      .filter(({ wait }) => wait === soonest)
      .sort((a, b) => a.id - b.id || (a.name < b.name ? -1 : 1))
      .map(({ id, name }) => this.#move({ timer: [id, name] }));
  }

  #arrive([from, to]: [Id, Id], kind: 'receive' | 'neighbour'): void {
    const store = this.#store;
    const channel = must(store.state.channels[store.channelOf(from, to)]);
    const at = channel.findIndex((input) => input.kind === kind);
    const input = must(channel[at]);
    store.editChannel(from, to, () => channel.toSpliced(at, 1));
    if (input.kind === 'receive') return this.#system.handle(this.#process(to), input);
    this.#system.notify(this.#process(to), { place: store.network.placeOf(to), changes: [input] });
  }

  #fire([id, name]: [Id, string]): void {
    const process = this.#process(id);
    const timer = must(process.timers.find((one) => one.name === name));
    this.#store.state.now = timer.dueAt;
    this.#system.handle(process, timer);
  }

  #applyFault(fault: Move): void {
    const store = this.#store;
    const before = store.network;
    const known = getOrCreate(this.#networks, before, () => new Map<Move, Network>());
    const after = getOrCreate(known, fault, () => before.after(fault));
    this.options.spend?.(store.state.channels.length);
    store.state.faults++;
    // Messages take no time here, so one that the network no longer carries is lost at once.
    for (const [from, to] of cross(this.ids, this.ids)) {
      store.editChannel(from, to, (channel) =>
        channel.filter(
          (input) =>
            !after.down.has(to) &&
            (input.kind !== 'receive' || after.carries(from, to, input.route, false)),
        ),
      );
    }
    this.#system.applyFault(fault, after);
  }
}
