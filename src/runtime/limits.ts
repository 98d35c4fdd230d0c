// How much a script may do. Built-ins are trusted, and have no allowance.
import { count } from '../base/words';
import type { Place } from '../topology/places';
import { ScriptError } from './script';
import type { Earning } from './semantics';

/** For one step. Sizes are in characters of JSON. */
export const STEP_LIMITS = {
  actions: 2000,
  message: 128 * 1024,
  output: 128 * 1024,
  messages: 1024 * 1024,
  state: 1024 * 1024,
  name: 64,
  log: 1000,
  timerMs: 1e12,
};

/**
 * A node may have spent (base + perNode × size + perRequest × requests) × (links + 1) on messages,
 * outputs and timers. Each request of the run counts, whichever node got it.
 */
const ALLOWANCE = { base: 200, perNode: 20, perRequest: 20, messageUnit: 4096 };

/** What a message or an output of this length takes from the allowance. A timer takes 1. */
export function costOfMessage(characters: number): number {
  return Math.ceil(characters / ALLOWANCE.messageUnit);
}

/** What a node has earned back in this time. */
export function earned(earning: Earning, ms: number, place: Place, requests: number): number {
  const perSecond = earning.perSecond + earning.perRequest * requests;
  return (ms / 1000) * perSecond * (place.weights.size + 1);
}

export function requireAllowance(spent: number, place: Place, requests: number): void {
  const { base, perNode, perRequest } = ALLOWANCE;
  const allowed = (base + perNode * place.size + perRequest * requests) * (place.weights.size + 1);
  if (spent <= allowed) return;
  throw new ScriptError({
    cause: `it keeps sending, and passed the limit of ${count(allowed, 'message')} and timers`,
    kind: 'allowance',
  });
}
