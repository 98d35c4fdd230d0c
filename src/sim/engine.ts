import type { Message } from '../algorithms/api';
import type { Effects, Input, Route, Setup } from '../algorithms/instance';
import { failure, runnerOf, type Runner } from '../algorithms/runner';
import type { Id } from '../base/id';
import type { Random } from '../base/random';
import { count } from '../base/words';
import type { Journal } from '../trace/journal';
import { Agenda, type Scheduled } from './agenda';
import { SCENARIO_LIMITS } from './scenario-file';
import type { Scenario } from './scenario';
import type { World } from './world';

const STEPS_BETWEEN_REPORTS = 50_000;

export class SimNode {
  runner: Runner | null = null;
  leader: Id | null = null;
  /** Rises whenever the state is lost, so that what was on its way to the old state is dropped. */
  life = 0;
  readonly marks = new Set<Id>();
  readonly timers = new Map<string, Input>();
  /** By recipient, when the last message to it arrives. No later one may overtake that. */
  readonly lastArrival = new Map<Id, number>();

  constructor(readonly id: Id) {}
}

/** An input for a node, or else an action of the scenario. One shape keeps the loop fast. */
interface Happening extends Scheduled {
  node: SimNode | null;
  life: number;
  input: Input | null;
  action: (() => void) | null;
}

/** Carries messages and fires timers on virtual time. What befalls the lab is up to its caller. */
export class Engine {
  readonly nodes: Map<Id, SimNode>;
  now = 0;
  /** When a node last had something to handle. */
  lastActivity = 0;
  messages = 0;
  /** Like `messages`, but a broadcast counts once. */
  transmissions = 0;
  readonly byType = new Map<string, number>();
  /** Why the run was ended before it went quiet. */
  stopped: string | null = null;
  journal: Journal | null = null;
  readonly #agenda = new Agenda<Happening>();
  #lastSent: Message | null = null;
  #refs = 0;

  constructor(
    private readonly scenario: Scenario,
    private readonly world: World,
    private readonly random: Random,
  ) {
    this.nodes = new Map(scenario.overlay.order.map((id) => [id, new SimNode(id)]));
  }

  at(at: number, action: () => void): void {
    this.#agenda.add({ at, serial: 0, node: null, life: 0, input: null, action });
  }

  /** Takes a node's state away. */
  wipe(node: SimNode): void {
    node.life++;
    node.marks.clear();
    node.timers.clear();
    node.runner = null;
  }

  /** Gives a wiped node its first state. */
  boot(node: SimNode, setup: Pick<Setup, 'place' | 'down' | 'late'>): void {
    const { algorithm, params, seed } = this.scenario;
    const whole = { ...setup, params, seed, boot: node.life };
    node.runner = runnerOf(algorithm, whole, this.#effects(node), () => this.now);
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
    const { budget } = this.scenario;
    let steps = 0;
    for (let next = this.#agenda.take(); next && !this.stopped; next = this.#agenda.take()) {
      const { node, input } = next;
      this.now = next.at;
      if (!node || !input) next.action?.();
      else if (node.life !== next.life || !this.#arrives(node, input)) continue;
      else if (++steps > budget)
        this.stopped = `it was not quiet after its budget of ${count(budget, 'step')}`;
      else this.handle(node, input);

      if (input && steps % STEPS_BETWEEN_REPORTS === 0) report?.(this);
      if (this.#agenda.size > SCENARIO_LIMITS.inFlight) {
        this.stopped = `more than ${count(SCENARIO_LIMITS.inFlight, 'message')} were in flight at once`;
      }
    }
  }

  #arrives(node: SimNode, input: Input): boolean {
    if (input.kind === 'receive') return this.#carries(input.from, node.id, input.route);
    return input.kind === 'timer' && node.timers.get(input.name) === input;
  }

  #carries(from: Id, to: Id, route: Route): boolean {
    return this.world.carries(from, to, route, !this.scenario.algorithm.dynamic);
  }

  #send(sender: SimNode, to: Id, message: Message, route: Route): void {
    const node = this.nodes.get(to);
    if (!node) throw new Error(`sent ${message.type} to ${to}, which is no node`);
    const from = sender.id;
    const ref = this.journal ? String(++this.#refs) : '';
    this.journal?.send(from, to, ref, message);

    let at = this.now;
    if (to !== from) {
      this.messages++;
      if (message !== this.#lastSent) this.transmissions++;
      this.#lastSent = message;
      this.byType.set(message.type, (this.byType.get(message.type) ?? 0) + 1);
      if (!this.#carries(from, to, route)) return;
      at = Math.max(at + this.#delay(), sender.lastArrival.get(to) ?? 0);
      sender.lastArrival.set(to, at);
    }
    const input: Input = { kind: 'receive', from, message, route, ref };
    this.#agenda.add({ at, serial: 0, node, life: node.life, input, action: null });
  }

  #delay(): number {
    const [least, most] = this.scenario.delay;
    const whole = Number.isInteger(least) && Number.isInteger(most);
    return whole ? this.random.integer(least, most) : this.random.between(least, most);
  }

  #effects(node: SimNode): Effects {
    return {
      send: (to, message, route) => this.#send(node, to, message, route),
      decide: (leader) => {
        node.leader = leader;
        this.journal?.add({ node: node.id, kind: 'decide', leader });
      },
      mark: (id) => {
        node.marks.add(id);
        this.journal?.add({ node: node.id, kind: 'mark', id });
      },
      log: (text) => this.journal?.add({ node: node.id, kind: 'log', text }),
      setTimer: (name, ms) => {
        const input: Input = { kind: 'timer', name };
        node.timers.set(name, input);
        this.#agenda.add({
          at: this.now + ms,
          serial: 0,
          node,
          life: node.life,
          input,
          action: null,
        });
      },
      clearTimer: (name) => node.timers.delete(name),
    };
  }
}
