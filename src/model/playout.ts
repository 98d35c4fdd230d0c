import { count } from '../base/words';
import type { Move } from '../scenario/schedule';
import type { Violation } from './problem';
import type { State } from './snapshot-store';
import type { StateSpace } from './state-space';

/** A run with this many messages in flight, for each step that it may take, is endless too. */
const IN_FLIGHT_PER_STEP = 2;

/** One run, played to its end. */
export interface Playout {
  /** The moves that the scheduler chose. The rest of the run went in fair order. */
  chosen: Move[];
  steps: number;
  state: State;
  violation?: Violation;
  /** It was stopped while there was still something to do. */
  endless: boolean;
}

/** Chooses the next move. Once it has returned nothing, it is not asked again. */
export type Scheduler = (state: State, due: Move[]) => Move | undefined;

/** Follows a schedule. A move that is not enabled, as after a change to the script, is skipped. */
export function following(space: StateSpace, schedule: readonly Move[]): Scheduler {
  let at = 0;
  return (state) => {
    for (let move = schedule[at++]; move; move = schedule[at++])
      if (space.isEnabled(state, move)) return move;
    return undefined;
  };
}

/** Plays one run to its end, and judges it. */
export function playOut(space: StateSpace, scheduler: Scheduler): Playout {
  const playout = play(space, scheduler);
  if (playout.violation?.failure?.kind !== 'allowance') return playout;
  // A run that never ends uses up any allowance. If that is the cause, it is what gets reported.
  const unlimited = space.unlimited();
  const { endless, violation } = play(unlimited, following(unlimited, playout.chosen));
  return endless ? { ...playout, endless, violation } : playout;
}

function play(space: StateSpace, scheduler: Scheduler): Playout {
  const chosen: Move[] = [];
  let state = space.initial();
  const waiting = new Set<Move>();
  for (let steps = 0; ; steps++) {
    const ending = { chosen, steps, state, endless: false };
    if (state.violation) return { ...ending, violation: state.violation };
    const due = space.due(state);
    const limit = stepLimit(space, state);
    if (steps - chosen.length >= limit || state.inFlight > IN_FLIGHT_PER_STEP * limit) {
      const message = `${space.scenario.algorithm.name} never goes quiet: after ${count(steps, 'step')}, ${whoIsBusy(state)}`;
      return { ...ending, endless: true, violation: { property: 'termination', message } };
    }

    let move = steps === chosen.length ? scheduler(state, due) : undefined;
    if (move) chosen.push(move);
    else move = takeLongestWaiting(waiting, due);
    if (!move) return { ...ending, violation: space.judge(state) };
    state = space.apply(state, move);
  }
}

/** Fair order: the move that has been due for longest goes first. */
function takeLongestWaiting(waiting: Set<Move>, due: Move[]): Move | undefined {
  const stillDue = new Set(due);
  for (const move of waiting) if (!stillDue.has(move)) waiting.delete(move);
  for (const move of due) waiting.add(move);
  const [first] = waiting;
  if (first) waiting.delete(first);
  return first;
}

/** Far more than any algorithm takes on so few nodes. A run that gets here counts as endless. */
function stepLimit({ ids, scenario }: StateSpace, { faults }: State): number {
  const n = ids.length;
  return (500 + 25 * n * (n + scenario.overlay.links.length)) * (1 + faults);
}

function whoIsBusy({ channels, processes }: State): string {
  for (const input of channels.flat())
    if (input.kind === 'receive')
      return `node ${input.from} is still sending ${input.message.type}`;
  for (const process of processes.toSorted((a, b) => (a?.id ?? 0) - (b?.id ?? 0))) {
    const [name] = process?.timers.map((timer) => timer.name).sort() ?? [];
    if (process && name !== undefined)
      return `node ${process.id} is still setting the timer "${name}"`;
  }
  return 'it still goes on';
}
