import { count } from '../base/words';
import type { Move } from '../scenario/schedule';
import type { Model, State } from './model';
import { judge } from './properties';
import type { Breach } from './transition-cache';

/** Far more than any election of so few nodes takes. A run that gets here counts as endless. */
function stepLimit({ ids, scenario }: Model, { terrain }: State): number {
  const n = ids.length;
  return (500 + 25 * n * (n + scenario.overlay.links.length)) * (1 + terrain.faults.length);
}

const IN_FLIGHT_PER_STEP_ALLOWED = 2;

/** Who is keeping a run going. */
function restless({ queues, timers: [timer] }: State): string {
  for (const { input } of queues.flat())
    if (input?.kind === 'receive')
      return `node ${input.from} is still sending ${input.message.type}`;
  return timer ? `node ${timer.id} is still setting the timer "${timer.name}"` : 'it still goes on';
}

export interface Playout {
  /** The moves that were chosen. After them, the oldest move that was due came first. */
  chosen: Move[];
  steps: number;
  state: State;
  breach?: Breach;
  /** It was stopped while there was still something to do. */
  endless: boolean;
}

/** Picks the next move, or gives up choosing for good. */
export type Chooser = (state: State, due: Move[]) => Move | undefined;

/** Follows a schedule. A move that is not possible, as after a change to the script, is skipped. */
export function following(model: Model, schedule: readonly Move[]): Chooser {
  let at = 0;
  return (state) => {
    for (let move = schedule[at++]; move; move = schedule[at++])
      if (model.allows(state, move)) return move;
    return undefined;
  };
}

/** Plays one run to its end, and judges it. Once the chooser is done, all get their turn. */
export function playOut(model: Model, choose: Chooser): Playout {
  const chosen: Move[] = [];
  let state = model.initial();
  const waiting = new Set<Move>();
  for (let steps = 0; ; steps++) {
    const ending = { chosen, steps, state, endless: false };
    if (state.breach) return { ...ending, breach: state.breach };
    const due = model.due(state);
    const limit = stepLimit(model, state);
    if (steps - chosen.length >= limit || state.inFlight > IN_FLIGHT_PER_STEP_ALLOWED * limit) {
      const message = `${model.scenario.algorithm.name} never goes quiet: after ${count(steps, 'step')}, ${restless(state)}`;
      return { ...ending, endless: true, breach: { property: 'termination', message } };
    }

    let move = steps === chosen.length ? choose(state, due) : undefined;
    if (move) chosen.push(move);
    else {
      const possible = new Set(due);
      for (const one of waiting) if (!possible.has(one)) waiting.delete(one);
      for (const one of due) waiting.add(one);
      [move] = waiting;
      if (!move) return { ...ending, breach: judge(model, state) };
      waiting.delete(move);
    }
    state = model.apply(state, move);
  }
}
