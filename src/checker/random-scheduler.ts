import { least } from 'd3-array';
import { must } from '../base/errors';
import { getOrCreate } from '../base/get-or-create';
import type { Random } from '../base/random';
import { enabledFaults } from '../model/faults';
import type { Scheduler } from '../model/playout';
import type { State } from '../model/snapshot-store';
import type { StateSpace } from '../model/state-space';
import type { Move } from '../scenario/schedule';

/** After this many moves for each pair of nodes, a run goes on in fair order. */
const MOVES_PER_PAIR = 30;

const RECOVERIES = ['restart', 'link', 'heal'];

/** Picks the kind of fault first. Otherwise the few recoveries would be rare among the many faults. */
function someFault({ ids, scenario }: StateSpace, { network }: State, random: Random): Move {
  const order = random.shuffle(ids);
  const at = random.integer(1, ids.length - 1);
  const choices = enabledFaults(scenario, network, [[order.slice(0, at), order.slice(at)]]);
  const kinds = [...new Set(choices.flatMap((choice) => Object.keys(choice)))];
  const kind = random.pick([...kinds, ...kinds.filter((one) => RECOVERIES.includes(one))]);
  return random.pick(choices.filter((choice) => kind in choice));
}

/**
 * Chooses a run's moves at random. Each link gets its own speed for the run, because many bugs need
 * one message to be overtaken by many others, which equal chances would hardly ever give. Many also
 * need a fault just after a timer or just after another fault, so those moments are favoured.
 */
export function randomScheduler(space: StateSpace, random: Random, faults: number): Scheduler {
  const { ids } = space;
  const share = random.pick([0, 0.3, 0.6, 1]);
  const [first, ...others] = random.shuffle(ids);
  const starters = [must(first), ...others.filter(() => random.fraction() < share)];
  const [startChance, faultChance] = [random.pick([1, 1, 0.3, 0.05]), random.pick([0.2, 0.02, 0])];
  const faultChanceAfterEvent = random.pick([0, 0.5]);
  const unevenness = random.pick([0, 2, 8]);
  const slowness = new Map<Move, number>();
  const delayOf = (move: Move) =>
    getOrCreate(slowness, move, () => Math.exp(unevenness * random.fraction())) * random.fraction();
  let moves = 0;
  let followsTimerOrFault = false;

  return (state, due) => {
    if (moves++ > MOVES_PER_PAIR * ids.length ** 2) return undefined;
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
}
