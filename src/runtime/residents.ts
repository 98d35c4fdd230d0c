// For steps in place: the nodes' variables stay in memory, and are not saved after each step.
// This file also runs inside the sandbox.
import type { Id } from '../sdk/api';
import { restoreDurable, saveState } from './plain-data';
import type { Memory, StepRequest } from './step';

/** The variables are still checked for plain data, but only this seldom. */
const STEPS_BETWEEN_CHECKS = 256;

/** What a step in place returns as its memory. It only shows that the node has some. */
export const IN_PLACE: Memory = { json: '{}', durable: '{}', draws: 0 };

export interface Resident {
  state: unknown;
  durable: unknown;
  draws: number;
}

export class Residents {
  readonly #byId = new Map<Id, Resident>();
  #steps = 0;

  /** The variables with which a node begins a step. Only `durable` is left after a restart. */
  before(id: Id, { memory, durable }: Pick<StepRequest, 'memory' | 'durable'>): Resident {
    const resident = this.#byId.get(id);
    if (resident && memory) return resident;
    const kept = resident && durable !== undefined ? saveState(resident).durable : undefined;
    return { state: undefined, durable: restoreDurable(kept), draws: 0 };
  }

  after(id: Id, resident: Resident): void {
    this.#byId.set(id, resident);
    if (++this.#steps % STEPS_BETWEEN_CHECKS === 0) saveState(resident);
  }

  clear(): void {
    this.#byId.clear();
  }
}
