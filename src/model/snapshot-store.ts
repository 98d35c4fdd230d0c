import { must } from '../base/errors';
import type { Id } from '../base/id';
import type { Delivery } from '../runtime/input';
import type { Process } from '../runtime/process';
import type { RunViolation } from './monitor';
import type { Network } from './network';
import { jsonOf, type Channel, type State } from './state';
import type { Notice, SystemStore, System } from './system';

function copyOf(state: State): State {
  // A spread that also sets fields is several times slower.
  const copy = { ...state };
  copy.processes = state.processes.slice();
  copy.channels = state.channels.slice();
  return copy;
}

/** A store that makes a new `State` for each move, and copies only what the move changes. */
export class SnapshotStore implements SystemStore {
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
    return (this.state = before.isMutable ? before : copyOf(before));
  }

  /** A state that shares nothing changeable with this one. */
  mutableCopy(original: State): State {
    const copy = copyOf(original);
    copy.isMutable = true;
    copy.processes = original.processes.map((process) => process && process.clone(this.system()));
    copy.problem = { value: JSON.parse(jsonOf(original.problem)) };
    return copy;
  }

  /** Makes a state the present one, so that it can be read. */
  lookAt(state: State): void {
    this.state = this.#before = state;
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

  get violation(): RunViolation | undefined {
    return this.state.violation;
  }

  set violation(violation: RunViolation | undefined) {
    this.state.violation = violation;
  }

  get closing(): boolean {
    return this.state.closing;
  }

  get requests(): number {
    return this.state.requests;
  }

  set requests(requests: number) {
    this.state.requests = requests;
  }

  get problemState(): unknown {
    return this.state.problem.value;
  }

  set problemState(value: unknown) {
    this.state.problem = { value };
  }

  problemStateChanges(): void {
    const { problem, isMutable } = this.state;
    // The holder is new in either case, because that is how a change is noticed.
    if (isMutable) this.problemState = problem.value;
    else if (problem === this.#before.problem) this.problemState = JSON.parse(jsonOf(problem));
  }

  process(id: Id): Process | undefined {
    const at = this.positionOf(id);
    const process = this.state.processes[at] ?? undefined;
    if (!process || this.state.isMutable || process !== this.#before.processes[at]) return process;
    return (this.state.processes[at] = process.clone(this.system()));
  }

  setProcess(process: Process): void {
    this.state.processes[this.positionOf(process.id)] = process;
  }

  addMessage(to: Id, input: Delivery): void {
    this.editChannel(input.from, to, (channel) => [...channel, { input, sentAt: this.now }]);
  }

  addNotice(to: Id, notice: Notice): void {
    const { state, now: sentAt } = this;
    const earlier = () =>
      notice.changes.flatMap(({ id }) => must(state.channels[this.channelOf(id, to)]));
    if (state.timed) state.notices = [...state.notices, { to, notice, sentAt, earlier: earlier() }];
    // A notice that calls no handler arrives at once, so that it adds no states to a search.
    else if (notice.changes.length === 0) this.system().notify(must(this.process(to)), notice);
    else
      for (const input of notice.changes)
        this.editChannel(input.id, to, (channel) => [...channel, { input, sentAt }]);
  }
}
