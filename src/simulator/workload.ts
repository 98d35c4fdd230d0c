import type { Id } from '../base/id';
import type { Random } from '../base/random';
import { LivenessClock } from '../model/liveness';
import type { Scenario } from '../scenario/scenario';
import type { ScenarioEvent } from '../scenario/scenario-file';
import type { Data } from '../sdk/api';
import { TIMELY_MS } from '../sdk/problem';
import type { TimedScheduler } from './timed-scheduler';

type NodeRequest = NonNullable<ScenarioEvent['request']>;

/** How long the problem's user takes to react, as by releasing a lock. */
const REACTION_MS = [1, 10] as const;

/** The problem's own requests are this far apart on average, and go on this long after the last event. */
const OWN = { gapMs: 20, afterEventsMs: 300 };

/** A partition, or a slow or unreliable network, lasts this long after the last event or request. */
const LINGER_MS = 2000;

/** Makes the requests of a simulation with fixed participants, and ends it by the rule for liveness. */
export class Workload {
  /** Requests of the scenario whose time has come, but which their node may not get yet. */
  readonly waiting = new Set<NodeRequest>();
  /** By node and type, how many requests of the scenario have not been made. */
  readonly #planned = new Map<string, number>();
  #clock: LivenessClock | undefined;
  #isReacting = false;

  constructor(
    private readonly scenario: Scenario,
    private readonly scheduler: TimedScheduler,
    private readonly random: Random,
  ) {
    for (const { request } of scenario.events) if (request) this.#plan(request, 1);
    scheduler.problemStateChanges = () => this.#reactSoon();
    const times = this.#ownTimes();
    const ids = scenario.overlay.order;
    for (const [index, at] of times.entries())
      scheduler.at(at, () => this.#makeOwn(index < ids.length ? ids.slice(index, index + 1) : ids));
    const lastAt = Math.max(scenario.events.at(-1)?.at ?? 0, times.at(-1) ?? 0);
    scheduler.at(lastAt, () => this.#afterLastEvent());
  }

  /** Ask once the run has ended. It is not due if `until` came before the deadline. */
  get isGoalDue(): boolean {
    const { scheduler, scenario } = this;
    const endsAt = this.#clock?.endsAt(scheduler.requests);
    return endsAt !== undefined && !(scheduler.cutShort && (scenario.until ?? Infinity) < endsAt);
  }

  add(request: NodeRequest): void {
    this.waiting.add(request);
    this.#makeWaiting();
  }

  #plan({ node, type }: NodeRequest, change: number): number {
    const left = (this.#planned.get(`${node} ${type}`) ?? 0) + change;
    this.#planned.set(`${node} ${type}`, left);
    return left;
  }

  /** Each node gets its first request at once, so that they overlap. The others are spread out. */
  #ownTimes(): number[] {
    const { requests, overlay, events, until } = this.scenario;
    const lastEventAt = events.at(-1)?.at;
    const span = Math.max(
      (requests ?? 0) * OWN.gapMs,
      lastEventAt === undefined ? 0 : lastEventAt + OWN.afterEventsMs,
      0.8 * (until ?? 0),
    );
    const timeOf = (_: unknown, index: number) =>
      index < overlay.order.length ? 0 : this.random.integer(1, Math.ceil(span));
    return Array.from({ length: requests ?? 0 }, timeOf).sort((a, b) => a - b);
  }

  #makeOwn(candidates: readonly Id[]): void {
    const { monitor } = this.scheduler.system;
    for (const node of this.random.shuffle(candidates)) {
      const offered = monitor.offered(node);
      if (offered.length > 0 && this.#make(node, this.random.pick(offered))) return;
    }
  }

  #make(node: Id, request: Data): boolean {
    const { system } = this.scheduler;
    const accepted = system.monitor.accept(node, request);
    if (!accepted) return false;
    this.#clock?.restart();
    system.request(node, accepted);
    this.#reactSoon();
    return true;
  }

  /** Each node gets its requests in the scenario's order. */
  #makeWaiting(): void {
    const blocked = new Set<Id>();
    for (const waiting of this.waiting) {
      const { node, ...request } = waiting;
      if (blocked.has(node) || !this.#make(node, request)) blocked.add(node);
      else if (this.waiting.delete(waiting)) this.#plan(waiting, -1);
    }
  }

  #reactSoon(): void {
    if (this.#isReacting) return;
    this.#isReacting = true;
    // The goal may no longer hold, so the run must not end before it has been looked at.
    this.scheduler.endsAt = this.scenario.until ?? Infinity;
    this.scheduler.at(this.scheduler.now + this.random.integer(...REACTION_MS), () =>
      this.#react(),
    );
  }

  #react(): void {
    const { scheduler, scenario } = this;
    const { monitor } = scheduler.system;
    this.#isReacting = false;
    this.#makeWaiting();
    for (const node of scenario.overlay.order) {
      const required = monitor.required(node);
      // A request that the scenario makes itself, later, is left to it.
      const isPlanned = required && this.#plan({ ...required, node }, 0) > 0;
      const isStuck = [...this.waiting].some((request) => request.node === node);
      if (required && (!isPlanned || isStuck)) this.#make(node, required);
    }
    if (!this.#clock) return;
    this.#clock.update(scheduler.now, monitor.goal(), monitor.isBusy());
    scheduler.endsAt = scenario.until ?? this.#clock.endsAt(scheduler.requests);
  }

  /** With `until`, a partition or an unreliable network lasts to the end, so no goal is owed. */
  #afterLastEvent(): void {
    const { scheduler, scenario } = this;
    const isSlow = scenario.delay[1] > TIMELY_MS;
    const lingers = scheduler.network.mends.length > 0 || scheduler.unreliableUntil > 0 || isSlow;
    if (!lingers) this.#close();
    else if (scenario.until === null) scheduler.at(scheduler.now + LINGER_MS, () => this.#close());
  }

  #close(): void {
    const { scheduler, scenario } = this;
    for (const mend of scheduler.network.mends) scheduler.system.applyFault(mend);
    scheduler.unreliableUntil = scheduler.now;
    scheduler.longestDelayMs = TIMELY_MS;
    scheduler.closing = scenario.requests !== null;
    this.#clock = new LivenessClock(scenario.problem, scheduler.now);
    this.#react();
  }
}
