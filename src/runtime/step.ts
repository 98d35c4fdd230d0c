// An algorithm as a function from plain data to plain data. This file also runs inside the sandbox.
import type { Algorithm, Id, Message, Node } from '../sdk/api';
import { Instance, type Effects, type Input, type Route, type Setup } from './instance';

/** What one call of a handler may leave behind. Sizes are in characters of JSON. */
export const STEP_LIMITS = {
  actions: 2000,
  message: 128 * 1024,
  messages: 1024 * 1024,
  state: 1024 * 1024,
  name: 64,
  log: 1000,
  timerMs: 1e12,
};

/** All that a node carries from one step to the next. */
export interface Memory {
  /** As JSON. */
  state: string;
  draws: number;
}

/** With no memory and no input, it is the turn in which the state is made. */
export interface Turn {
  setup: Setup;
  memory: Memory | null;
  input: Input | null;
}

export type Action =
  | { kind: 'send'; to: Id; route: Route; message: number }
  | { kind: 'decide' | 'mark'; id: Id }
  | { kind: 'log'; text: string }
  | { kind: 'timer'; name: string; ms: number | null };

export interface Step {
  memory: Memory;
  actions: Action[];
  /** As JSON. A send names its message by index, so a broadcast holds one copy. */
  messages: string[];
}

/** A node has named as leader something that is not even an id. */
export class NoId extends Error {}

export function shown(value: unknown): string {
  return typeof value === 'string' || (typeof value === 'object' && value !== null)
    ? JSON.stringify(value).slice(0, 40)
    : String(value);
}

function isId(value: unknown): value is Id {
  return typeof value === 'number' && Number.isInteger(value) && value >= 1 && value < 2 ** 31;
}

/** The path to the first thing in a value that JSON would change or lose, and what that is. */
function flawIn(value: unknown, depth = 0): string | null {
  if (typeof value === 'number') return Number.isFinite(value) ? null : ` is ${value}`;
  if (value === null || ['string', 'boolean', 'undefined'].includes(typeof value)) return null;
  if (typeof value !== 'object') return ` is a ${typeof value}`;
  if (depth > 32) return ' is nested too deeply, or holds itself';
  const maker = Object.getPrototypeOf(value) as object | null;
  if (maker !== null && maker !== Object.prototype && !Array.isArray(value))
    return ` is a ${maker.constructor.name}`;
  for (const key in value) {
    const flaw = flawIn((value as Record<string, unknown>)[key], depth + 1);
    if (flaw !== null) return depth > 3 ? flaw : `.${key}${flaw}`;
  }
  return null;
}

function plainJson(what: string, value: unknown, limit: number): string {
  const flaw = flawIn(value);
  if (flaw !== null) throw new Error(`${what}${flaw}, but it must be plain JSON`);
  const json = JSON.stringify(value ?? null);
  if (json.length > limit)
    throw new Error(`its ${what} is larger than the limit of ${limit / 1024} kB`);
  return json;
}

function requireName(what: string, name: unknown): string {
  if (typeof name === 'string' && name.length <= STEP_LIMITS.name) return name;
  throw new Error(
    `${what} is ${shown(name)}, but must be text of at most ${STEP_LIMITS.name} characters`,
  );
}

/** Takes down what an algorithm does. It trusts no type, since a script's were never checked. */
class Recorder implements Effects {
  readonly actions: Action[] = [];
  readonly messages: string[] = [];
  #last: unknown;
  #size = 0;

  send(to: unknown, message: Partial<Message> | undefined, route: Route): void {
    const json = plainJson('message', message, STEP_LIMITS.message);
    if (message?.type === undefined) {
      const deed = route === 'reply' ? 'onMessage returned' : 'it sent';
      throw new Error(`${deed} ${shown(message)}, but a message must be an object with a type`);
    }
    const type = requireName("a message's type", message.type);
    if (!isId(to)) throw new Error(`sent ${type} to ${shown(to)}, which is no node`);
    if (message !== this.#last || json !== this.messages.at(-1)) {
      this.messages.push(json);
      this.#size += json.length;
    }
    if (this.#size > STEP_LIMITS.messages)
      throw new Error(
        `it sent more than the limit of ${STEP_LIMITS.messages / 1024} kB in one step`,
      );
    this.#last = message;
    this.#add({ kind: 'send', to, route, message: this.messages.length - 1 });
  }

  decide(id: unknown): void {
    if (!isId(id)) throw new NoId(`decided for ${shown(id)}, which is no id`);
    this.#add({ kind: 'decide', id });
  }

  mark(id: unknown): void {
    if (!isId(id)) throw new Error(`marked the link to ${shown(id)}, which is no id`);
    this.#add({ kind: 'mark', id });
  }

  log(text: unknown): void {
    this.#add({ kind: 'log', text: String(text).slice(0, STEP_LIMITS.log) });
  }

  setTimer(name: unknown, ms: unknown): void {
    if (typeof ms !== 'number' || !(ms >= 0 && ms <= STEP_LIMITS.timerMs))
      throw new Error(`set a timer for ${shown(ms)} ms`);
    this.#add({ kind: 'timer', name: requireName("a timer's name", name), ms });
  }

  clearTimer(name: unknown): void {
    this.#add({ kind: 'timer', name: requireName("a timer's name", name), ms: null });
  }

  #add(action: Action): void {
    if (this.actions.length >= STEP_LIMITS.actions)
      throw new Error(
        `it passed the limit of ${STEP_LIMITS.actions} messages and other actions in one step`,
      );
    this.actions.push(action);
  }
}

/** Takes one step. Whatever the algorithm does wrong is thrown. `mask` may stand in for the node. */
export function takeStep(
  algorithm: Algorithm,
  { setup, memory, input }: Turn,
  mask?: (node: Instance) => Node,
): Step {
  const recorder = new Recorder();
  const node = new Instance(algorithm, setup, recorder);
  if (memory)
    Object.assign(node, { state: JSON.parse(memory.state) as unknown, draws: memory.draws });
  if (mask) node.face = mask(node);
  node.handle(input);
  return {
    memory: { state: plainJson('state', node.state, STEP_LIMITS.state), draws: node.draws },
    actions: recorder.actions,
    messages: recorder.messages,
  };
}

/** Does for real what a step took down. */
export function perform({ actions, messages }: Step, effects: Effects): void {
  const parsed = messages.map((json) => JSON.parse(json) as Message);
  for (const action of actions) {
    if (action.kind === 'send') {
      const message = parsed[action.message];
      if (message) effects.send(action.to, message, action.route);
    } else if (action.kind === 'log') effects.log(action.text);
    else if (action.kind !== 'timer') effects[action.kind](action.id);
    else if (action.ms === null) effects.clearTimer(action.name);
    else effects.setTimer(action.name, action.ms);
  }
}
