// How much a script may do. Built-ins are trusted, and have no allowance.
import { count } from '../base/words';
import type { Place } from '../topology/places';
import { ScriptError } from './script';

/** For one step. Sizes are in characters of JSON. */
export const STEP_LIMITS = {
  actions: 2000,
  message: 128 * 1024,
  messages: 1024 * 1024,
  state: 1024 * 1024,
  name: 64,
  log: 1000,
  timerMs: 1e12,
};

/** For a whole run, a node may send (base + perNode × size) × (links + 1) messages and timers. */
const ALLOWANCE = { base: 200, perNode: 20, perSecond: 50, messageUnit: 4096 };

/** What a message of this length takes from the allowance. A timer takes 1. */
export function costOfMessage(characters: number): number {
  return Math.ceil(characters / ALLOWANCE.messageUnit);
}

/** Returns what a node has spent after a step. It has earned some back for `earningMs`. */
export function spend(spent: number, cost: number, earningMs: number, place: Place): number {
  const scale = place.weights.size + 1;
  const total = Math.max(0, spent - (earningMs / 1000) * ALLOWANCE.perSecond * scale) + cost;
  const allowed = (ALLOWANCE.base + ALLOWANCE.perNode * place.size) * scale;
  if (total <= allowed) return total;
  throw new ScriptError({
    cause: `it keeps sending, and passed the limit of ${count(allowed, 'message')} and timers`,
    kind: 'allowance',
  });
}
