import { getOrCreate } from '../base/get-or-create';
import type { Id } from '../base/id';
import { informed, type Input, type Setup } from '../runtime/instance';
import { failure, type Program } from '../runtime/runner';
import { ScriptError, type Sandboxed } from '../runtime/script';
import { NoId, takeStep, type Memory, type Step, type Turn } from '../runtime/step';
import type { Message } from '../sdk/api';
import type { Violation } from '../simulator/outcome';
import type { Budget } from './budget';

/** What a step counts for, beside a move of the search. A built-in's counts as its script's would. */
const STEP_COST = { fixed: 30, charactersPerUnit: 12, perExertion: 200 };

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
  'it acted differently when the step was replayed, so it remembers something outside node.state';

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
 * step is taken twice. That is right only if a node is no more than its state, which `auditing`
 * makes sure of. `trusting` takes each step once, as a lab does.
 */
export class Behaviour {
  /** Whether any node has asked for a random number. */
  drewLots = false;
  #keys = 0;
  readonly #locals = new Map<string, Local>();
  readonly #items = new Map<string, Item>();
  readonly #setupNames = new WeakMap<Setup, number>();
  readonly #setups = new Map<string, number>();

  constructor(
    readonly program: Program,
    readonly way: 'merging' | 'auditing' | 'trusting',
    readonly effort: Budget,
  ) {}

  local(setup: Setup, memory: Memory | null = null, leader: Id | null = null): Local {
    const make = () => ({ key: this.#keys++, setup, memory, leader, reactions: new Map() });
    if (this.way !== 'merging') return make();
    return getOrCreate(
      this.#locals,
      `${this.#nameOf(setup)} ${leader} ${memory?.draws} ${memory?.state}`,
      make,
    );
  }

  item(input: Input | null, size?: number): Item {
    const key = this.#keys++;
    if (this.way === 'merging')
      return getOrCreate(this.#items, JSON.stringify([input, size]), () => ({ key, input, size }));
    return { key, size, input: input?.kind === 'receive' ? { ...input, ref: String(key) } : input };
  }

  react(local: Local, item: Item): Reaction {
    return this.way === 'merging'
      ? getOrCreate(local.reactions, item, () => this.#react(local, item))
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

    this.#charge(step);
    this.drewLots ||= step.memory.draws > 0;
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
    const { program, way } = this;
    if ('init' in program) return takeStep(program, turn);
    if (way === 'auditing') return audited(program, turn);
    return way === 'merging' ? program.stepAfresh(turn) : program.step(turn);
  }

  #charge({ memory, messages }: Step): void {
    const { program, way } = this;
    const characters = messages.reduce((total, json) => total + json.length, memory.state.length);
    const exertion = 'init' in program ? 0 : program.exertion() * STEP_COST.perExertion;
    const cost = STEP_COST.fixed + characters / STEP_COST.charactersPerUnit + exertion;
    this.effort.spend(way === 'auditing' ? 2 * cost : cost);
  }

  #nameOf(setup: Setup): number {
    return getOrCreate(this.#setupNames, setup, () =>
      getOrCreate(
        this.#setups,
        JSON.stringify([setup, [...setup.place.weights]]),
        () => this.#setups.size,
      ),
    );
  }
}
