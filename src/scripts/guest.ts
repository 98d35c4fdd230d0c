// Runs inside the sandbox, beside the script. Only JSON text goes in and comes out.
import type { Algorithm, Id } from '../algorithms/api';
import { Instance, type Place, type Setup } from '../algorithms/instance';
import * as ringleader from '../algorithms/ringleader';
import { NoId, takeStep, type Turn } from '../algorithms/step';
import { lockDown } from './lockdown';

/** The script's text as a function. Each call makes a new copy of its variables. */
type Module = (
  exports: object,
  require: (name: string) => unknown,
  module: object,
  globalThis: object,
) => void;

type PlainTurn = Omit<Turn, 'setup'> & {
  setup: Omit<Setup, 'place'> & { place: Omit<Place, 'weights'> & { weights: [Id, number][] } };
};

export type Request = { ask: 'traits' | 'forget' } | { ask: 'step' | 'afresh'; turn: PlainTurn };

const HANDLERS = ['init', 'onStart', 'onMessage', 'onReply', 'onTimer', 'onNeighbour'];
const REQUIRED = HANDLERS.slice(0, 3);

let acting: Instance | null = null;

function random(): number {
  if (!acting) throw new Error('random numbers can be had only inside a handler');
  return acting.random();
}

function log(...values: unknown[]): void {
  const text = (value: unknown): string =>
    Object(value) === value ? JSON.stringify(value) : String(value);
  acting?.log(values.map(text).join(' '));
}

function importOnly(name: string): unknown {
  if (name !== 'ringleader')
    throw new Error(`it imports "${name}", but a script may import only from "ringleader"`);
  return ringleader;
}

function copyOf(script: Module): Algorithm {
  const module = { exports: {} as Record<string, unknown> };
  script(module.exports, importOnly, module, Object.create(globalThis) as object);
  return (module.exports.default ?? module.exports) as Algorithm;
}

function traitsOf(algorithm: Algorithm): object {
  const fields = algorithm as unknown as Record<string, unknown>;
  if (fields.name === undefined && fields.init === undefined)
    throw new Error(
      'it must export an algorithm: export default { name, overlay, init, onStart, onMessage }',
    );
  for (const name of HANDLERS) {
    const handler = fields[name];
    if (handler === undefined && !REQUIRED.includes(name)) continue;
    if (typeof handler !== 'function') throw new Error(`${name} must be a function`);
    if (handler.constructor !== Function)
      throw new Error(`${name} must be a plain function, not async or a generator`);
  }
  const { name, overlay, elects, dynamic, starts, params } = algorithm;
  const unknownHandlers = Object.keys(algorithm).filter(
    (key) => /^on[A-Z]/.test(key) && !HANDLERS.includes(key),
  );
  return {
    traits: { name, overlay, elects, dynamic, starts, params },
    unknownHandlers,
    handlers: HANDLERS,
  };
}

function thrown(error: unknown): object {
  if (!(error instanceof Error))
    return { name: '', message: `it threw ${String(error)}`, stack: '' };
  return {
    name: error instanceof NoId ? 'NoId' : error.name,
    message: error.message,
    stack: error.stack,
  };
}

/** Call before the script is first evaluated. Gives the function that answers the host. */
export function serve(script: Module): (request: string) => string {
  Object.assign(globalThis, { console: { log, info: log, warn: log, error: log, debug: log } });
  lockDown(random, [ringleader, Instance, NoId, importOnly, script]);
  const copies = new Map<Id, Algorithm>();

  function answer(request: Request): unknown {
    if (!('turn' in request)) {
      copies.clear();
      return request.ask === 'traits' ? traitsOf(copyOf(script)) : null;
    }
    const { setup, memory, input } = request.turn;
    const place = { ...setup.place, weights: new Map(setup.place.weights) };
    const kept = request.ask === 'step' && memory ? copies.get(place.id) : undefined;
    const copy = kept ?? copyOf(script);
    if (request.ask === 'step') copies.set(place.id, copy);
    return takeStep(copy, { setup: { ...setup, place }, memory, input }, (node) => (acting = node));
  }

  return (request) => {
    acting = null;
    try {
      return JSON.stringify({ value: answer(JSON.parse(request) as Request) });
    } catch (error) {
      return JSON.stringify({ error: thrown(error) });
    }
  };
}
