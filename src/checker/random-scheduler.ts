import { least } from 'd3-array';
import { must } from '../base/errors';
import { getOrCreate } from '../base/get-or-create';
import type { Random } from '../base/random';
import type { Scheduler } from '../model/playout';
import type { State } from '../model/state';
import type { StateSpace } from '../model/state-space';
import type { Id } from '../base/id';
import type { Move } from '../scenario/schedule';

/** After this many moves for each pair of nodes, a run goes on in fair order. */
const MOVES_PER_PAIR = 30;

const RECOVERIES = ['restart', 'link', 'heal'];

/** Two sides, of at least two nodes in all. */
export function somePartition(ids: readonly Id[], random: Random): Id[][] {
  const order = random.shuffle(ids);
  const at = random.integer(1, ids.length - 1);
  return [order.slice(0, at), order.slice(at)];
}

/** The initiators of an election: from one node to all. */
export function someStarters(ids: readonly Id[], random: Random): Id[] {
  const share = random.pick([0, 0.3, 0.6, 1]);
  const [first, ...others] = random.shuffle(ids);
  return [must(first), ...others.filter(() => random.fraction() < share)];
}

/** Picks the kind of fault first. Otherwise the few recoveries would be rare among the many faults. */
function someFault({ ids, rules }: StateSpace, state: State, random: Random): Move {
  const choices = rules.faults.enabled(state, [somePartition(ids, random)]);
  const kinds = [...new Set(choices.flatMap((choice) => Object.keys(choice)))];
  const kind = random.pick([...kinds, ...kinds.filter((one) => RECOVERIES.includes(one))]);
  return random.pick(choices.filter((choice) => kind in choice));
}

/**
 * Chooses an untimed election's moves at random. Each link gets its own speed for the run, because many bugs need
 * one message to be overtaken by many others, which equal chances would hardly ever give. Many also
 * need a fault just after a timer or just after another fault, so those moments are favoured.
 */
export function randomScheduler(space: StateSpace, random: Random, faults: number): Scheduler {
  const { ids } = space;
  const starters = someStarters(ids, random);
  const [startChance, faultChance] = [random.pick([1, 1, 0.3, 0.05]), random.pick([0.2, 0.02, 0])];
  const faultChanceAfterEvent = random.pick([0, 0.5]);
  const unevenness = random.pick([0, 2, 8]);
  const slowness = new Map<Move, number>();
  const delayOf = (move: Move) =>
    getOrCreate(slowness, move, () => Math.exp(unevenness * random.fraction())) * random.fraction();
  let moves = 0;
  let followsTimerOrFault = false;

  const next = (state: State) => {
    if (moves++ > MOVES_PER_PAIR * ids.length ** 2) return undefined;
    const due = space.rules.due(state);
    const start = starters[0];
    if (
      start !== undefined &&
      (moves === 1 || due.length === 0 || random.fraction() < startChance)
    ) {
      starters.shift();
      if (space.isEnabled(state, { start })) return { start };
    }
    const risk =
      due.length === 0
        ? 1
        : followsTimerOrFault
          ? faultChanceAfterEvent
          : state.inFlight === 0
            ? 0.1
            : faultChance;
    const injectsFault = state.faults < faults && random.fraction() < risk;
    const move = injectsFault ? someFault(space, state, random) : least(due, delayOf);
    followsTimerOrFault = injectsFault || move?.timer !== undefined;
    return move;
  };
  return { next };
}
