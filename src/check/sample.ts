import { least } from 'd3-array';
import { must } from '../base/errors';
import { once } from '../base/once';
import type { Random } from '../base/random';
import type { Move } from '../sim/schedule';
import type { Model } from './model';
import type { Chooser } from './playout';

/** After this many moves for each pair of nodes, a run goes on in fair order. */
const MOVES_PER_PAIR = 30;

/**
 * Chooses a run's moves by chance. Each link gets a speed of its own for the run, since bugs hide
 * where one message is overtaken by many, and even chances would hardly ever let that happen.
 */
export function byChance(model: Model, random: Random, faults: number): Chooser {
  const { ids } = model;
  const share = random.pick([0, 0.3, 0.6, 1]);
  const [first, ...others] = random.shuffle(ids);
  const starters = [must(first), ...others.filter(() => random.fraction() < share)];
  const [eagerness, unrest] = [random.pick([1, 1, 0.3, 0.05]), random.pick([0.2, 0.02, 0])];
  const unevenness = random.pick([0, 2, 8]);
  const slowness = new Map<string, number>();
  const delayOf = (move: Move) =>
    once(slowness, JSON.stringify(move), () => Math.exp(unevenness * random.fraction())) *
    random.fraction();
  let moves = 0;

  return (state, due) => {
    if (moves++ > MOVES_PER_PAIR * ids.length ** 2) return undefined;
    const quiet = state.inFlight === 0;
    const start = starters[0];
    if (start !== undefined && (moves === 1 || due.length === 0 || random.fraction() < eagerness)) {
      starters.shift();
      if (model.allows(state, { start })) return { start };
    }
    const { terrain } = state;
    if (
      terrain.faults.length < faults &&
      (due.length === 0 || random.fraction() < (quiet ? 0.3 : unrest))
    ) {
      const order = random.shuffle(ids);
      const at = random.integer(1, ids.length - 1);
      const choices = terrain.choices([[order.slice(0, at), order.slice(at)]]);
      // By kind first, or the few ways to mend would drown among the many ways to break.
      const kind = random.pick([...new Set(choices.flatMap((choice) => Object.keys(choice)))]);
      return random.pick(choices.filter((choice) => kind in choice));
    }
    return least(due, delayOf);
  };
}
