// Runs inside the sandbox: the `node` that a script is given.
import type { Instance } from '../../runtime/instance';
import { shown } from '../../runtime/step';
import type { Node } from '../../sdk/api';

const FACTS = [
  ...['id', 'size', 'params', 'neighbours', 'late', 'boot'],
  ...['next', 'previous', 'parent', 'children', 'address'],
] as (keyof Node)[];

let acting: Instance | null = null;

function instance(): Instance {
  if (!acting) throw new Error('a node can be used only inside a handler');
  return acting;
}

/** An id that has been the key of an object is text, and would be refused as a stranger. */
function asId(what: string, id: unknown): number {
  if (typeof id === 'number') return id;
  throw new Error(`${what} was given ${shown(id)} where an id belongs, and an id is a number`);
}

export function random(): number {
  if (!acting) throw new Error('random numbers can be had only inside a handler');
  return acting.random();
}

export function log(...values: unknown[]): void {
  const text = (value: unknown): string =>
    Object(value) === value ? JSON.stringify(value) : String(value);
  acting?.log(values.map(text).join(' '));
}

const methods = {
  weight: (id) => instance().weight(asId('weight', id)),
  isUp: (id) => instance().isUp(asId('isUp', id)),
  across: (dimension) => instance().across(dimension),
  send: (to, message) => instance().send(asId('send', to), message),
  broadcast: (message) => instance().broadcast(message),
  sendDirect: (to, message) => instance().sendDirect(asId('sendDirect', to), message),
  decide: (leader) => instance().decide(leader),
  mark: (id) => instance().mark(id),
  setTimer: (name, ms) => instance().setTimer(name, ms),
  clearTimer: (name) => instance().clearTimer(name),
  log,
  random,
} satisfies Partial<Node>;

/** Stands for whichever node is acting. It shows no more than the API, and may be taken apart. */
export const facade = Object.defineProperties(methods, {
  ...Object.fromEntries(
    FACTS.map((name) => [
      name,
      {
        enumerable: true,
        get: (): unknown => Reflect.get(instance(), name),
        set() {
          throw new Error(`node.${name} cannot be changed; keep a value of your own in node.state`);
        },
      },
    ]),
  ),
  state: {
    enumerable: true,
    get: () => instance().state,
    set: (state: unknown) => (instance().state = state),
  },
  neighbors: {
    get() {
      throw new Error('node.neighbors is spelt node.neighbours');
    },
  },
}) as unknown as Node;

export function actAs(node: Instance | null): Node {
  acting = node;
  return facade;
}
