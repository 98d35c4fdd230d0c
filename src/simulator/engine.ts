import { getOrCreate } from '../base/get-or-create';
import type { Id } from '../base/id';
import type { Random } from '../base/random';
import { count } from '../base/words';
import type { World } from '../model/world';
import type { Input, Route, Setup } from '../runtime/instance';
import { failure, runnerOf } from '../runtime/runner';
import type { Scenario } from '../scenario/scenario';
import { SCENARIO_LIMITS } from '../scenario/scenario-file';
import type { Message } from '../sdk/api';
import type { TraceRecorder } from '../trace/recorder';
import { EventQueue, type Scheduled } from './event-queue';
import { SimNode, type Channel, type Medium } from './sim-node';

const STEPS_BETWEEN_REPORTS = 50_000;

const newTally = () => ({ count: 0 });

/** An input for a node, or else an action of the scenario. One shape keeps the loop fast. */
interface Happening extends Scheduled {
  node: SimNode | null;
  life: number;
  input: Input | null;
  action: (() => void) | null;
}

/** Carries messages and fires timers on virtual time. What befalls the lab is up to its caller. */
export class Engine implements Medium {
  readonly nodes: Map<Id, SimNode>;
  now = 0;
  /** When a node last had something to handle. */
  lastActivity = 0;
  messages = 0;
  /** Like `messages`, but a broadcast counts once. */
  transmissions = 0;
  /** Why the run was ended before it went quiet. */
  stopped: string | null = null;
  journal: TraceRecorder | null = null;
  readonly #agenda = new EventQueue<Happening>();
  readonly #tallies = new Map<string, { count: number }>();
  readonly #delay: () => number;
  #lastSent: Message | null = null;
  #refs = 0;

  constructor(
    private readonly scenario: Scenario,
    private readonly world: World,
    random: Random,
  ) {
    this.nodes = new Map(scenario.overlay.order.map((id) => [id, new SimNode(id, this)]));
    const [least, most] = scenario.delay;
    const whole = Number.isInteger(least) && Number.isInteger(most);
    this.#delay = whole ? () => random.integer(least, most) : () => random.between(least, most);
  }

  get byType(): Map<string, number> {
    return new Map([...this.#tallies].map(([type, tally]) => [type, tally.count]));
  }

  at(at: number, action: () => void): void {
    this.#agenda.add({ at, follower: null, node: null, life: 0, input: null, action });
  }

  /** Gives a wiped node its first state. */
  boot(node: SimNode, { place, down, late }: Pick<Setup, 'place' | 'down' | 'late'>): void {
    const { algorithm, params, seed } = this.scenario;
    const whole = { place, down, late, params, seed, boot: node.life };
    node.runner = runnerOf(algorithm, whole, node, () => this.now);
    this.handle(node, null);
  }

  handle(node: SimNode, input: Input | null): void {
    const { runner } = node;
    if (!runner || this.stopped) return;
    this.#lastSent = null;
    if (input) {
      this.lastActivity = this.now;
      this.journal?.input(node.id, input);
    }
    try {
      runner.handle(input);
    } catch (error) {
      this.stopped = failure(this.scenario.algorithm, node.id, error);
    }
    this.journal?.state(node.id, runner.state ?? null, input === null);
  }

  run(report?: (engine: Engine) => void): void {
    const { algorithm, budget } = this.scenario;
    let steps = 0;
    for (let next = this.#agenda.take(); next && !this.stopped; next = this.#agenda.take()) {
      const { node, input } = next;
      this.now = next.at;
      if (!node || !input) next.action?.();
      else if (node.life !== next.life || !this.#arrives(node, input)) continue;
      else if (++steps > budget)
        this.stopped = `${algorithm.name} was not quiet after its budget of ${count(budget, 'step')}: node ${node.id} had more to do`;
      else this.handle(node, input);

      if (input && steps % STEPS_BETWEEN_REPORTS === 0) report?.(this);
      if (this.#agenda.size > SCENARIO_LIMITS.inFlight) {
        this.stopped = `more than ${count(SCENARIO_LIMITS.inFlight, 'message')} were in flight at getOrCreate`;
      }
    }
  }

  transmit(from: Id, channel: Channel, message: Message, route: Route): void {
    const { to, node } = channel;
    const ref = this.journal ? String(++this.#refs) : '';
    this.journal?.send(from, to, ref, message);

    let at = this.now;
    if (to !== from) {
      this.messages++;
      if (message !== this.#lastSent) this.transmissions++;
      this.#lastSent = message;
      getOrCreate(this.#tallies, message.type, newTally).count++;
      if (!this.#carries(from, to, route)) return;
      at = channel.lastArrival = Math.max(at + this.#delay(), channel.lastArrival);
    }
    this.#add(at, node, { kind: 'receive', from, message, route, ref });
  }

  schedule(node: SimNode, input: Input, afterMs: number): void {
    this.#add(this.now + afterMs, node, input);
  }

  #arrives(node: SimNode, input: Input): boolean {
    if (input.kind === 'receive') return this.#carries(input.from, node.id, input.route);
    return input.kind === 'timer' && node.awaits(input);
  }

  #carries(from: Id, to: Id, route: Route): boolean {
    return this.world.carries(from, to, route, !this.scenario.algorithm.dynamic);
  }

  #add(at: number, node: SimNode, input: Input): void {
    this.#agenda.add({ at, follower: null, node, life: node.life, input, action: null });
  }
}
