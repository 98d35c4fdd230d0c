import { must } from '../base/errors';
import type { Id } from '../base/id';
import type { Delivery, NeighbourChange } from '../runtime/input';
import type { Process } from '../runtime/process';
import type { Network } from './network';
import type { Monitor, Violation } from './problem';
import type { Notice, Store, System } from './system';

/** What is on its way from one node to another, oldest first: messages, and news of the sender. */
export type Channel = readonly (Delivery | NeighbourChange)[];

/** A whole system at one moment. It never changes once a move has made it. */
export interface State {
  /** In overlay order. Null for a node that has been down from the start. */
  processes: (Process | null)[];
  /** One for each sender and receiver. */
  channels: Channel[];
  inFlight: number;
  /** The time that timers have taken. Messages take none. */
  now: number;
  /** How many moves have led here, apart from timers; and how many of those were faults. */
  moves: number;
  faults: number;
  network: Network;
  monitor: Monitor;
  violation: Violation | undefined;
}

/** A store that makes a new `State` for each move, and copies only what the move changes. */
export class SnapshotStore implements Store {
  /** The state that is being made. */
  state: State;
  #before: State;
  readonly #positions: Map<Id, number>;

  constructor(
    ids: readonly Id[],
    /** The state before any node has booted. */
    readonly blank: State,
    private readonly system: () => System,
  ) {
    this.#positions = new Map(ids.map((id, at) => [id, at]));
    this.state = this.#before = blank;
  }

  beginMove(before: State): State {
    this.#before = before;
    this.state = { ...before, processes: [...before.processes], channels: [...before.channels] };
    return this.state;
  }

  positionOf(id: Id): number {
    return must(this.#positions.get(id));
  }

  channelOf(from: Id, to: Id): number {
    return this.positionOf(from) * this.#positions.size + this.positionOf(to);
  }

  editChannel(from: Id, to: Id, edit: (channel: Channel) => Channel): void {
    const { state } = this;
    const at = this.channelOf(from, to);
    const before = must(state.channels[at]);
    const after = (state.channels[at] = edit(before));
    state.inFlight += after.length - before.length;
  }

  get now(): number {
    return this.state.now;
  }

  get network(): Network {
    return this.state.network;
  }

  set network(network: Network) {
    this.state.network = network;
  }

  get violation(): Violation | undefined {
    return this.state.violation;
  }

  set violation(violation: Violation | undefined) {
    this.state.violation = violation;
  }

  process(id: Id): Process | undefined {
    const at = this.positionOf(id);
    const process = this.state.processes[at] ?? undefined;
    if (!process || process !== this.#before.processes[at]) return process;
    return (this.state.processes[at] = process.clone(this.system()));
  }

  setProcess(process: Process): void {
    this.state.processes[this.positionOf(process.id)] = process;
  }

  monitor(): Monitor {
    const { state } = this;
    if (state.monitor === this.#before.monitor) state.monitor = state.monitor.clone();
    return state.monitor;
  }

  addMessage(to: Id, delivery: Delivery): void {
    this.editChannel(delivery.from, to, (channel) => [...channel, delivery]);
  }

  /** A notice that calls no handler arrives at once, so that it adds no states to a search. */
  addNotice(id: Id, notice: Notice): void {
    if (notice.changes.length === 0) return this.system().notify(must(this.process(id)), notice);
    for (const change of notice.changes)
      this.editChannel(change.id, id, (channel) => [...channel, change]);
  }
}
