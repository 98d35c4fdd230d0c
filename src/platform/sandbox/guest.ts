// Runs inside the sandbox, beside the script. Only JSON text goes in and comes out.
import type { Place, Setup } from '../../runtime/instance';
import { NoId, shown, takeStep, type Turn } from '../../runtime/step';
import type { Algorithm, Id } from '../../sdk/api';
import * as ringleader from '../../sdk/ringleader';
import { actAs, facade, log, random } from './facade';
import { freeze, lockDown } from './lockdown';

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
  return {
    traits: { name, overlay, elects, dynamic, starts, params },
    fields: Object.keys(algorithm),
    handlers: HANDLERS,
  };
}

function thrown(error: unknown): object {
  if (!(error instanceof Error))
    return { name: '', message: `it threw ${shown(error)}`, stack: '' };
  return {
    name: error instanceof NoId ? 'NoId' : error.name,
    message: error.message || 'it threw an error with no message',
    stack: error.stack,
  };
}

/** Call before any script is compiled. */
export function prepare(): typeof serve {
  Object.assign(globalThis, { console: { log, info: log, warn: log, error: log, debug: log } });
  // The library's functions are behind getters, where freezing would not look.
  lockDown(random, [ringleader, { ...ringleader }, facade, NoId, importOnly]);
  return serve;
}

/** Gives the function that answers the host. */
function serve(script: Module): (request: string) => string {
  freeze(script);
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
    try {
      return takeStep(copy, { setup: { ...setup, place }, memory, input }, actAs);
    } catch (error) {
      if (error instanceof TypeError && memory?.state === 'null' && / of null/.test(error.message))
        error.message += '; init returned no state';
      throw error;
    }
  }

  return (request) => {
    actAs(null);
    try {
      return JSON.stringify({ value: answer(JSON.parse(request) as Request) });
    } catch (error) {
      return JSON.stringify({ error: thrown(error) });
    }
  };
}
