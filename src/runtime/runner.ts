import { messageOf } from '../base/errors';
import { count } from '../base/words';
import type { Algorithm, Id } from '../sdk/api';
import {
  informed,
  Instance,
  rewired,
  type Effects,
  type Input,
  type Place,
  type Setup,
} from './instance';
import type { Sandboxed, Script, Traits } from './script';
import { perform, type Memory, type Step, type Turn } from './step';

/** What a simulation can run: a built-in, or a script in its sandbox. */
export type Program = Algorithm | Sandboxed;

/** Drives an algorithm on one node. */
export interface Runner {
  readonly state: unknown;
  readonly neighbours: readonly Id[];
  /** The first input is null, which makes the state. A fault of the algorithm is thrown. */
  handle(input: Input | null): void;
  move(place: Place): void;
}

/**
 * For each of its links and one more, a node may send this many messages and timers, so many more
 * for each node of the overlay, and in a dynamic run so many more each second. An ordinary election
 * has to end, so it earns nothing with time. A long message counts again for each `unit` characters.
 */
const ALLOWANCE = { base: 200, perNode: 20, perSecond: 50, unit: 4096 };

/** Stands for a node whose script takes its steps in a sandbox, and holds it to its allowance. */
export class Delegate {
  #memory: Memory | null = null;
  #spent = 0;
  #spentAt: number;

  constructor(
    readonly script: Script,
    private setup: Setup,
    private readonly effects: Effects,
    private readonly now: () => number,
  ) {
    this.#spentAt = now();
  }

  get state(): unknown {
    return this.#memory && (JSON.parse(this.#memory.state) as unknown);
  }

  get neighbours(): readonly Id[] {
    return [...this.setup.place.weights.keys()];
  }

  move(place: Place): void {
    this.setup = rewired(this.setup, place);
  }

  turn(input: Input | null): Turn {
    this.setup = informed(this.setup, input);
    return { setup: this.setup, memory: this.#memory, input };
  }

  apply(step: Step): void {
    this.#charge(step);
    this.#memory = step.memory;
    perform(step, this.effects);
  }

  #charge({ actions, messages }: Step): void {
    const { size, weights } = this.setup.place;
    const links = weights.size + 1;
    const seconds = this.script.dynamic ? (this.now() - this.#spentAt) / 1000 : 0;
    this.#spentAt = this.now();
    this.#spent = Math.max(0, this.#spent - seconds * ALLOWANCE.perSecond * links);
    for (const action of actions) {
      if (action.kind === 'send')
        this.#spent += Math.ceil((messages[action.message]?.length ?? 0) / ALLOWANCE.unit);
      if (action.kind === 'timer' && action.ms !== null) this.#spent++;
    }
    const allowed = (ALLOWANCE.base + ALLOWANCE.perNode * size) * links;
    if (this.#spent > allowed)
      throw new Error(
        `it keeps sending, and passed the limit of ${count(allowed, 'message')} and timers`,
      );
  }
}

class SandboxRunner extends Delegate implements Runner {
  constructor(
    private readonly sandbox: Sandboxed,
    setup: Setup,
    effects: Effects,
    now: () => number,
  ) {
    super(sandbox, setup, effects, now);
  }

  handle(input: Input | null): void {
    this.apply(this.sandbox.step(this.turn(input)));
  }
}

export function runnerOf(
  program: Program,
  setup: Setup,
  effects: Effects,
  now: () => number,
): Runner {
  return 'init' in program
    ? new Instance(program, setup, effects)
    : new SandboxRunner(program, setup, effects, now);
}

export function failure({ name }: Traits, node: Id, error: unknown): string {
  return `${name} failed on node ${node}: ${messageOf(error)}`;
}
