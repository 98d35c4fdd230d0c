import type { Message } from '../algorithms/api';
import { informed, type Input, type Setup } from '../algorithms/instance';
import { failure, type Program } from '../algorithms/runner';
import { ScriptError, type Sandboxed } from '../algorithms/script';
import { NoId, takeStep, type Memory, type Step, type Turn } from '../algorithms/step';
import type { Id } from '../base/id';
import { once } from '../base/once';
import type { Violation } from '../sim/outcome';

/** Work is counted, and not timed, so that a verdict is the same on every machine. */
const STEP_COST = { fixed: 30, charactersPerUnit: 12 };

/** One node at one moment. */
export interface Local {
  readonly key: number;
  readonly setup: Setup;
  readonly memory: Memory | null;
  readonly leader: Id | null;
  readonly reactions: Map<Item, Reaction>;
}

/** An input on its way to a node. News of a neighbour brings the new size of the node's piece. */
export interface Item {
  readonly key: number;
  readonly input: Input | null;
  readonly size?: number;
}

export interface Breach extends Violation {
  /** It hit a limit of time or memory, so it is not worth provoking again. */
  costly?: boolean;
}

export interface Reaction {
  readonly local: Local;
  readonly step: Step | null;
  readonly sends: readonly { to: Id; item: Item }[];
  readonly breach?: Breach;
}

const HIDDEN_STATE =
  'it acted differently when the step was replayed, so it keeps something outside node.state';

/** Takes a step twice: with the script's variables as they are, and as they began. */
function audited(script: Sandboxed, turn: Turn): Step {
  const step = script.step(turn);
  let again: Step | undefined;
  try {
    again = script.stepAfresh(turn);
  } catch (error) {
    if (error instanceof ScriptError && error.fault.kind === 'limit') throw error;
  }
  if (JSON.stringify(again) !== JSON.stringify(step)) throw new Error(HIDDEN_STATE);
  return step;
}

/**
 * What an algorithm's nodes do. When it is `merging`, equal nodes and inputs are one object and no
 * step is taken twice. That is right only if a node is no more than its state, which the other way
 * of working makes sure of.
 */
export class Behaviour {
  work = 0;
  #keys = 0;
  readonly #locals = new Map<string, Local>();
  readonly #items = new Map<string, Item>();
  readonly #setupNames = new WeakMap<Setup, number>();
  readonly #setups = new Map<string, number>();

  constructor(
    readonly program: Program,
    private readonly merging: boolean,
  ) {}

  local(setup: Setup, memory: Memory | null = null, leader: Id | null = null): Local {
    const make = () => ({ key: this.#keys++, setup, memory, leader, reactions: new Map() });
    if (!this.merging) return make();
    return once(
      this.#locals,
      `${this.#nameOf(setup)} ${leader} ${memory?.draws} ${memory?.state}`,
      make,
    );
  }

  item(input: Input | null, size?: number): Item {
    const key = this.#keys++;
    if (this.merging)
      return once(this.#items, JSON.stringify([input, size]), () => ({ key, input, size }));
    return { key, size, input: input?.kind === 'receive' ? { ...input, ref: String(key) } : input };
  }

  react(local: Local, item: Item): Reaction {
    return this.merging
      ? once(local.reactions, item, () => this.#react(local, item))
      : this.#react(local, item);
  }

  #react(before: Local, { input, size }: Item): Reaction {
    const { program } = this;
    const { id } = before.setup.place;
    let setup = informed(before.setup, input);
    if (size !== undefined) setup = { ...setup, place: { ...setup.place, size } };
    let step: Step;
    try {
      step = this.#step({ setup, memory: before.memory, input });
    } catch (error) {
      const kind = error instanceof ScriptError ? error.fault.kind : undefined;
      const property = kind === 'no id' || error instanceof NoId ? 'validity' : 'fault';
      const breach = {
        property,
        message: failure(program, id, error),
        costly: kind === 'limit',
      } as const;
      return { local: before, step: null, sends: [], breach };
    }

    let { leader } = before;
    let breach: Breach | undefined;
    const sends: { to: Id; item: Item }[] = [];
    const messages = step.messages.map((json) => JSON.parse(json) as Message);
    for (const action of step.actions) {
      if (action.kind === 'send') {
        const { to, route, message: index } = action;
        const message = messages[index];
        if (message)
          sends.push({
            to,
            item: this.item({ kind: 'receive', from: id, route, message, ref: '' }),
          });
      } else if (action.kind === 'decide') {
        if (leader !== null && leader !== action.id && !program.dynamic) {
          breach ??= {
            property: 'stability',
            message: `node ${id} decided for ${leader}, and then for ${action.id}`,
          };
        }
        leader = action.id;
      }
    }
    return { local: this.local(setup, step.memory, leader), step, sends, breach };
  }

  #step(turn: Turn): Step {
    const { program } = this;
    const step =
      'init' in program
        ? takeStep(program, turn)
        : this.merging
          ? program.stepAfresh(turn)
          : audited(program, turn);
    const characters = step.memory.state.length + step.messages.join('').length;
    this.work +=
      (this.merging ? 1 : 2) * (STEP_COST.fixed + characters / STEP_COST.charactersPerUnit);
    return step;
  }

  #nameOf(setup: Setup): number {
    return once(this.#setupNames, setup, () =>
      once(
        this.#setups,
        JSON.stringify([setup, [...setup.place.weights]]),
        () => this.#setups.size,
      ),
    );
  }
}
