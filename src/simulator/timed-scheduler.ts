import type { Id } from '../base/id';
import type { Random } from '../base/random';
import { count } from '../base/words';
import type { Network } from '../model/network';
import type { Monitor, Violation } from '../model/problem';
import { System, type Notice, type Store, type SystemOptions } from '../model/system';
import type { Delivery, Timer } from '../runtime/input';
import type { Process } from '../runtime/process';
import type { Scenario } from '../scenario/scenario';
import { SCENARIO_LIMITS } from '../scenario/scenario-file';
import { EventQueue, type Scheduled } from './event-queue';

const STEPS_BETWEEN_REPORTS = 50_000;

/** An input for a process, or else an action. All events have one shape, which keeps the loop fast. */
interface TimedEvent extends Scheduled {
  process: Process | null;
  input: Delivery | Timer | null;
  action: (() => void) | null;
}

/** A node's latest process, and when the last message from each sender reaches it. */
class Receiver {
  process: Process | null = null;
  // A node of a ring hears two senders at most, and a map for each would slow a large simulation.
  #first = 0;
  #firstAt = 0;
  #second = 0;
  #secondAt = 0;
  #others: Map<Id, number> | undefined;

  /** Channels are FIFO, so a message arrives no earlier than the one before it. */
  arrival(from: Id, earliest: number): number {
    if (from === (this.#first ||= from)) return (this.#firstAt = Math.max(earliest, this.#firstAt));
    if (from === (this.#second ||= from))
      return (this.#secondAt = Math.max(earliest, this.#secondAt));
    const at = Math.max(earliest, this.#others?.get(from) ?? 0);
    (this.#others ??= new Map()).set(from, at);
    return at;
  }
}

/** Runs a system on virtual time, with a random delay for each message. It changes its state in place. */
export class TimedScheduler implements Store {
  readonly system: System;
  now = 0;
  violation: Violation | undefined;
  readonly #events = new EventQueue<TimedEvent>();
  readonly #receivers: Map<Id, Receiver>;
  readonly #monitor: Monitor;
  readonly #delay: () => number;

  constructor(
    private readonly scenario: Scenario,
    public network: Network,
    random: Random,
    options: SystemOptions,
  ) {
    this.system = new System(scenario, this, options);
    this.#receivers = new Map(scenario.overlay.order.map((id) => [id, new Receiver()]));
    this.#monitor = options.problem.monitor(scenario.algorithm);
    const [least, most] = scenario.delay;
    const whole = Number.isInteger(least) && Number.isInteger(most);
    this.#delay = whole ? () => random.integer(least, most) : () => random.between(least, most);
  }

  at(at: number, action: () => void): void {
    this.#events.add({ at, next: null, process: null, input: null, action });
  }

  /** Runs until nothing is left to do. If it has to stop before that, it returns why. */
  run(report?: () => void): string | undefined {
    const { algorithm, budget } = this.scenario;
    const { system } = this;
    let steps = 0;
    for (let next = this.#events.take(); next && !this.violation; next = this.#events.take()) {
      const { process, input } = next;
      this.now = next.at;
      if (!process || !input) next.action?.();
      else if (!system.isPending(process, input)) continue;
      else if (++steps > budget)
        return `${algorithm.name} was not quiet after its budget of ${count(budget, 'step')}: node ${process.id} had more to do`;
      else system.handle(process, input);

      if (input && steps % STEPS_BETWEEN_REPORTS === 0) report?.();
      if (this.#events.size > SCENARIO_LIMITS.inFlight)
        return `more than ${count(SCENARIO_LIMITS.inFlight, 'message')} were in flight at once`;
    }
    return this.violation?.message;
  }

  process(id: Id): Process | undefined {
    return this.#receivers.get(id)?.process ?? undefined;
  }

  setProcess(process: Process): void {
    const receiver = this.#receivers.get(process.id);
    if (receiver) receiver.process = process;
  }

  monitor(): Monitor {
    return this.#monitor;
  }

  /** It is addressed to the process, so it is lost if the node gets a new state before it arrives. */
  addMessage(to: Id, input: Delivery): void {
    const receiver = this.#receivers.get(to);
    if (!receiver) return;
    const at =
      to === input.from ? this.now : receiver.arrival(input.from, this.now + this.#delay());
    this.#events.add({ at, next: null, process: receiver.process, input, action: null });
  }

  addTimer(process: Process, input: Timer): void {
    this.#events.add({ at: input.dueAt, next: null, process, input, action: null });
  }

  addNotice(id: Id, notice: Notice): void {
    const process = this.process(id);
    if (process)
      this.at(this.now + this.scenario.detect, () => this.system.notify(process, notice));
  }
}
