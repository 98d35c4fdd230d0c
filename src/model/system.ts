import type { Id } from '../base/id';
import {
  neighbourChanges,
  startersIn,
  type Delivery,
  type Input,
  type NeighbourChange,
  type Timer,
} from '../runtime/input';
import { Process, type Environment, type ProcessFailure } from '../runtime/process';
import type { Program } from '../runtime/program';
import { semanticsOf, type Semantics } from '../runtime/semantics';
import type { StepRequest } from '../runtime/step';
import type { Scenario } from '../scenario/scenario';
import type { Overlay } from '../topology/overlay';
import { componentsOf, placesOf, type Place } from '../topology/places';
import type { TraceRecorder } from '../trace/recorder';
import type { Fault, Network } from './network';
import type { Monitor, Observation, Problem, Violation } from './problem';
import type { Statistics } from './statistics';

/** What a node learns of a change in the network, some time after it. */
export interface Notice {
  place: Place;
  /** Empty if only the size of its component, or a weight, has changed. */
  changes: NeighbourChange[];
}

/**
 * Holds the state of a system and all that is pending in it. A scheduler owns the store, and
 * chooses what happens next. The store has no rules: those are in `System`.
 */
export interface Store {
  readonly now: number;
  network: Network;
  /** Once this is set, no node takes another step. */
  violation: Violation | undefined;
  /** The node's latest process, ready to be changed. */
  process(id: Id): Process | undefined;
  setProcess(process: Process): void;
  /** Ready to be changed. */
  monitor(): Monitor;
  addMessage(to: Id, delivery: Delivery): void;
  addTimer?(process: Process, timer: Timer): void;
  addNotice(id: Id, notice: Notice): void;
}

export interface SystemOptions {
  problem: Problem;
  /** Whether a broken safety property stops the run. A node's failure always does. */
  judged: boolean;
  recorder?: TraceRecorder;
  statistics?: Statistics;
}

/** The rules of a simulated distributed system: what each start, message, timer and fault does. */
export class System implements Environment {
  readonly program: Program;
  readonly semantics: Semantics;
  readonly recorder: TraceRecorder | null;
  readonly #statistics: Statistics | undefined;
  #ids: Set<Id> | undefined;
  #refs = 0;

  constructor(
    private readonly scenario: Scenario,
    private readonly store: Store,
    private readonly options: SystemOptions,
  ) {
    this.program = scenario.algorithm;
    this.semantics = semanticsOf(this.program);
    this.recorder = options.recorder ?? null;
    this.#statistics = options.statistics;
  }

  /** The overlay for a trace: every node in its place, with the links that are in use. */
  get overlayInUse(): Overlay {
    return { ...this.store.network.wiring, links: this.#overlays().flatMap(({ links }) => links) };
  }

  /** Begins the run. */
  begin(initiators: readonly Id[]): void {
    for (const node of this.scenario.down) this.recorder?.add({ kind: 'crash', node });
    this.#bootAll(initiators);
  }

  /** Gives every live node a new state. Each connected component then has a node that starts. */
  beginAfresh(initiators: readonly Id[]): void {
    this.recorder?.add({ kind: 'overlay', overlay: this.overlayInUse, afresh: true });
    const components = this.#overlays().flatMap((overlay) => componentsOf(overlay));
    this.#bootAll([...initiators, ...components.flatMap((ids) => startersIn(ids, initiators))]);
  }

  /** A process is started at most once. */
  start(id: Id): void {
    const process = this.store.process(id);
    if (!process || process.started) return;
    this.#statistics?.initiators.push(id);
    this.handle(process, { kind: 'start' });
  }

  /** Whether a message can still arrive, or a timer is still set. */
  isPending(process: Process, input: Delivery | Timer): boolean {
    if (input.kind === 'timer') return process.timers.includes(input);
    return !process.stopped && this.#carries(process.id, input);
  }

  handle(process: Process, input: Input | null): void {
    if (process.stopped || this.store.violation) return;
    if (input) this.#statistics?.stepTaken(this.store.now);
    process.handle(input);
  }

  notify(process: Process, { place, changes }: Notice): void {
    process.move(place);
    for (const change of changes) this.handle(process, change);
  }

  /** An algorithm that does not survive faults is not told. It needs `beginAfresh` afterwards. */
  applyFault(fault: Fault, after = this.store.network.after(fault)): void {
    const { crash, restart } = fault;
    if (crash !== undefined) {
      this.store.process(crash)?.stop();
      this.#observe({ kind: 'crash', node: crash });
      this.recorder?.add({ kind: 'crash', node: crash });
    }
    if (restart !== undefined) this.recorder?.add({ kind: 'restart', node: restart });
    this.setNetwork(after);
    if (restart === undefined || !this.semantics.survivesFaults) return;
    this.handle(this.#boot(after.placeOf(restart), true), null);
    this.start(restart);
  }

  setNetwork(after: Network): void {
    const { store } = this;
    const before = store.network;
    store.network = after;
    if (!this.semantics.survivesFaults) return;
    this.recorder?.add({ kind: 'overlay', overlay: this.overlayInUse, afresh: false });
    for (const id of after.live.order) {
      const notice = noticeFor(id, before, after);
      if (notice) store.addNotice(id, notice);
    }
  }

  // The rest is what a process asks of its environment.

  now(): number {
    return this.store.now;
  }

  mayHaveNode(id: Id): boolean {
    return (this.#ids ??= new Set(this.scenario.overlay.order)).has(id);
  }

  newRef(): string {
    return this.recorder ? String(++this.#refs) : '';
  }

  compute(process: Process, request: StepRequest): void {
    let step;
    try {
      step = this.program.step(request);
    } catch (error) {
      return process.fail(error);
    }
    process.finish(step);
  }

  transmit(to: Id, delivery: Delivery): void {
    this.#statistics?.messageSent(to, delivery);
    if (this.#carries(to, delivery)) this.store.addMessage(to, delivery);
  }

  timerSet(process: Process, timer: Timer): void {
    this.store.addTimer?.(process, timer);
  }

  decided(process: Process, id: Id): void {
    this.#observe({ kind: 'decide', node: process.id, id });
  }

  failed(failure: ProcessFailure): void {
    const property = this.options.problem.propertyBrokenBy(failure) ?? 'fault';
    this.store.violation ??= { property, message: failure.message, failure };
  }

  #overlays(): Overlay[] {
    const { network } = this.store;
    return this.semantics.survivesFaults ? [network.live] : network.repaired();
  }

  #carries(to: Id, { from, route }: Delivery): boolean {
    return this.store.network.carries(from, to, route, !this.semantics.survivesFaults);
  }

  #bootAll(initiators: readonly Id[]): void {
    const { network } = this.store;
    const places = this.semantics.survivesFaults
      ? network.live.order.map((id) => network.placeOf(id))
      : network.repaired().flatMap((overlay) => [...placesOf(overlay).values()]);
    // All processes must exist before the first step, because `init` may send.
    const processes = places.map((place) => this.#boot(place, false));
    for (const process of processes) this.handle(process, null);
    for (const id of this.program.starts === 'all' ? network.live.order : initiators)
      this.start(id);
  }

  #boot(place: Place, late: boolean): Process {
    const { store } = this;
    const { params, seed } = this.scenario;
    const { id, weights } = place;
    const previous = store.process(id);
    previous?.stop();
    const up = this.semantics.survivesFaults ? store.network.liveWeights.get(id) : weights;
    const down = [...weights.keys()].filter((other) => !up?.has(other));
    const boot = (previous?.context.boot ?? 0) + 1;
    const process = new Process(this, { place, params, down, late, boot, seed });
    store.setProcess(process);
    this.#observe({ kind: 'boot', node: id });
    return process;
  }

  #observe(event: Observation): void {
    const violation = this.store.monitor().observe(event);
    if (this.options.judged) this.store.violation ??= violation;
  }
}

/** Nothing if the node was down before, or if nothing that it can see has changed. */
function noticeFor(id: Id, before: Network, after: Network): Notice | undefined {
  const [was, now] = [before.liveWeights.get(id), after.liveWeights.get(id)];
  if (!was || !now) return undefined;
  const place = after.placeOf(id);
  const changes = neighbourChanges([...was.keys()], [...now.keys()]);
  const differs =
    changes.length > 0 ||
    place.size !== before.placeOf(id).size ||
    [...now].some(([other, weight]) => was.get(other) !== weight);
  return differs ? { place, changes } : undefined;
}
