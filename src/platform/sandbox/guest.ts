// Runs inside the sandbox, beside the script. Only JSON text goes in and comes out.
import type { GuestRequest } from '../../runtime/guest';
import { callHandler, type Handlers } from '../../runtime/handlers';
import type { Input } from '../../runtime/input';
import { quote, saveState } from '../../runtime/plain-data';
import { IN_PLACE, Residents } from '../../runtime/residents';
import type { Id } from '../../sdk/api';
import * as ringleader from '../../sdk/ringleader';
import { facade, GuestStep, log, random, setCurrentStep } from './facade';
import { freeze, lockDown } from './lockdown';
import { callProblem, inspectProblem, type ProblemCall } from './problem-guest';

/** The script's text as a function. Each call makes a new copy of its variables. */
type Module = (
  exports: object,
  require: (name: string) => unknown,
  module: object,
  globalThis: object,
) => void;

export type Request =
  | { ask: 'traits' | 'reset' | 'problem' }
  | { ask: 'step' | 'afresh' | 'inPlace'; step: GuestRequest }
  // A step in place, on a node whose facts have not changed since its last one.
  | { ask: 'again'; id: Id; input: Input | null }
  | { ask: 'judge'; call: ProblemCall };

const HANDLERS = ['init', 'onStart', 'onRequest', 'onMessage', 'onReply', 'onTimer', 'onNeighbour'];

function importOnly(name: string): unknown {
  if (name !== 'ringleader')
    throw new Error(`it imports "${name}", but a script may import only from "ringleader"`);
  return ringleader;
}

/** What the script exports: an algorithm, or a problem. */
type Exported = Handlers & Record<string, unknown>;

function copyOf(script: Module): Exported {
  const module = { exports: {} as Record<string, unknown> };
  script(module.exports, importOnly, module, Object.create(globalThis) as object);
  return (module.exports.default ?? module.exports) as Exported;
}

function traitsOf(fields: Record<string, unknown>): object {
  if (fields.name === undefined && fields.init === undefined)
    throw new Error(
      'it must export an algorithm: export default { name, overlay, init, onStart, onMessage }',
    );
  const isElection = (fields.problem ?? 'election') === 'election';
  const required = ['init', 'onMessage', ...(isElection ? ['onStart'] : [])];
  for (const name of HANDLERS) {
    const handler = fields[name];
    if (handler === undefined && !required.includes(name)) continue;
    if (typeof handler !== 'function') throw new Error(`${name} must be a function`);
    if (handler.constructor !== Function)
      throw new Error(`${name} must be a plain function, not async or a generator`);
  }
  const { name, problem, overlay, tolerates, elects, dynamic, starts, params, shows } = fields;
  return {
    traits: { name, problem, overlay, tolerates, elects, dynamic, starts, params, shows },
    fields: Object.keys(fields),
    handlers: HANDLERS,
  };
}

function thrown(error: unknown): object {
  if (!(error instanceof Error))
    return { name: '', message: `it threw ${quote(error)}`, stack: '' };
  return {
    name: error.name,
    message: error.message || 'it threw an error with no message',
    stack: error.stack,
  };
}

/** Call before any script is compiled. */
export function prepare(): typeof serve {
  Object.assign(globalThis, { console: { log, info: log, warn: log, error: log, debug: log } });
  // The library's functions are behind getters, where freezing would not look.
  lockDown(random, [ringleader, { ...ringleader }, facade, importOnly]);
  return serve;
}

/** Gives the function that answers the host. */
function serve(script: Module): (request: string) => string {
  freeze(script);
  const copies = new Map<Id, Handlers>();
  const residents = new Residents();
  const lastRequests = new Map<Id, GuestRequest>();

  function takeStep(ask: 'step' | 'afresh' | 'inPlace', request: GuestRequest): object {
    const { facts, memory, input } = request;
    let algorithm = ask !== 'afresh' && memory ? copies.get(facts.id) : undefined;
    if (!algorithm) {
      algorithm = copyOf(script);
      if (ask !== 'afresh') copies.set(facts.id, algorithm);
    }
    const resident = ask === 'inPlace' ? residents.before(facts.id, request) : undefined;
    const step = new GuestStep(request, resident);
    const { calls, messages } = step;
    setCurrentStep(step);
    try {
      const reply = callHandler(algorithm, facade, input);
      if (reply) step.call('reply', step.copy(reply));
      if (!resident) return { calls, messages, memory: { ...saveState(step), draws: step.draws } };
      residents.after(facts.id, step);
      return { calls, messages };
    } catch (error) {
      const hasNoState = memory?.json === 'null' && error instanceof TypeError;
      if (hasNoState && / of (null|undefined)/.test(error.message))
        error.message += '; init returned no state';
      return { calls, messages, error: thrown(error) };
    }
  }

  function answer(request: Request): object {
    if (request.ask === 'again') {
      const step = lastRequests.get(request.id) as GuestRequest;
      step.input = request.input;
      step.memory = IN_PLACE;
      return takeStep('inPlace', step);
    }
    if (request.ask === 'inPlace') lastRequests.set(request.step.facts.id, request.step);
    if ('step' in request) return takeStep(request.ask, request.step);
    // A new copy for each call, so that a problem can remember nothing outside its state.
    if (request.ask === 'judge') return callProblem(copyOf(script), request.call);
    if (request.ask === 'problem') return inspectProblem(copyOf(script));
    for (const kept of [copies, residents, lastRequests]) kept.clear();
    return request.ask === 'traits' ? traitsOf(copyOf(script)) : {};
  }

  return (request) => {
    setCurrentStep(null);
    try {
      return JSON.stringify(answer(JSON.parse(request) as Request));
    } catch (error) {
      return JSON.stringify({ error: thrown(error) });
    }
  };
}
