import { count } from '../base/words';
import type { Move } from '../sim/schedule';
import type { Breach } from './behaviour';
import type { Model, State } from './model';
import { judge } from './properties';

/** Far more than any election of so few nodes takes, so a run that gets here will never end. */
function stepLimit({ ids, scenario }: Model, { terrain }: State): number {
  const n = ids.length;
  return (500 + 25 * n * (n + scenario.overlay.links.length)) * (1 + terrain.faults.length);
}

const IN_FLIGHT_PER_STEP_ALLOWED = 2;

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
  let waiting = new Map<string, Move>();
  for (let steps = 0; ; steps++) {
    const ending = { chosen, steps, state, endless: false };
    if (state.breach) return { ...ending, breach: state.breach };
    const due = model.due(state);
    const limit = stepLimit(model, state);
    if (steps - chosen.length >= limit || state.inFlight > IN_FLIGHT_PER_STEP_ALLOWED * limit) {
      const busy =
        state.inFlight > 0 ? 'messages are still being sent' : 'timers are still being set';
      return {
        ...ending,
        endless: true,
        breach: {
          property: 'termination',
          message: `it never goes quiet: ${busy} after ${count(steps, 'step')}`,
        },
      };
    }

    let move = steps === chosen.length ? choose(state, due) : undefined;
    if (move) chosen.push(move);
    else {
      const fresh = new Map(due.map((one) => [JSON.stringify(one), one]));
      waiting = new Map([...[...waiting].filter(([name]) => fresh.has(name)), ...fresh]);
      const [oldest] = waiting;
      if (!oldest) return { ...ending, breach: judge(model, state) };
      waiting.delete(oldest[0]);
      move = oldest[1];
    }
    state = model.apply(state, move);
  }
}
