import type { Program } from '../algorithms/runner';
import { ascending, type Id } from '../base/id';
import { Random } from '../base/random';
import type { Link } from '../overlay/overlay';
import type { Property } from '../sim/outcome';
import { isFault, nodesIn, type Move } from '../sim/schedule';
import { Behaviour } from './behaviour';
import { explore } from './explore';
import { scenarioOf, withFewerLinks, without, type Layout } from './layouts';
import { Model } from './model';
import { following, playOut, type Chooser } from './playout';
import { byChance } from './sample';

const WORK = { shrinking: 2_000_000, searching: 500_000 };

/** A smaller lab seldom fails by the larger one's schedule, so it is also tried by chance. */
const TRIES_PER_LAYOUT = 20;

export interface Failure {
  layout: Layout;
  schedule: Move[];
}

function renamed({ layout, schedule }: Failure, name: (id: Id) => Id): Failure {
  const { nodes, edges, down, seed } = layout;
  const inMove = (_: string, value: unknown) => (typeof value === 'number' ? name(value) : value);
  return {
    layout: {
      nodes: nodes.map(name),
      edges: edges?.map(([a, b, weight]): Link => [name(a), name(b), weight]),
      down: down?.map(name),
      seed,
    },
    schedule: JSON.parse(JSON.stringify(schedule), inMove) as Move[],
  };
}

/** Simpler labs, the simplest first. */
function* simpler({ layout, schedule }: Failure): Generator<Failure> {
  const { nodes, edges, down = [] } = layout;
  for (const id of nodes) {
    const rest = without(layout, id);
    if (rest.nodes.length > (rest.down?.length ?? 0))
      yield { layout: rest, schedule: schedule.filter((move) => !nodesIn(move).includes(id)) };
  }
  for (const fewer of withFewerLinks(layout)) yield { layout: fewer, schedule };
  if (down.length > 0) yield { layout: { ...layout, down: undefined }, schedule };
  if (edges?.some(([, , weight]) => weight !== 1))
    yield { layout: { ...layout, edges: edges.map(([a, b]) => [a, b, 1]) }, schedule };

  const sorted = ascending(nodes);
  for (const [rank, id] of sorted.entries()) {
    const floor = sorted[rank - 1] ?? 0;
    // The next id, or else the first with one more digit.
    for (const smaller of [floor + 1, 10 ** String(floor).length].filter((other) => other < id)) {
      yield renamed({ layout, schedule }, (other) => (other === id ? smaller : other));
    }
  }
}

/** Cuts a failure down to the fewest nodes, links and steps that still break the same promise. */
export function shrink(
  program: Program,
  found: Failure,
  property: Property,
  merging: boolean,
): Failure {
  const behaviour = new Behaviour(program, merging);
  const random = new Random(found.layout.seed);
  const faults = found.schedule.filter(isFault).length;
  let moves = 0;
  const affordable = () => behaviour.work + moves < WORK.shrinking;

  const modelOf = (layout: Layout) => new Model(scenarioOf(program, layout), behaviour);
  const failing = (model: Model, choose: Chooser) => {
    const { breach, chosen, steps } = playOut(model, choose);
    moves += 5 * steps;
    return breach?.property === property ? chosen : undefined;
  };
  const improve = (failure: Failure): Failure | undefined => {
    for (const { layout, schedule } of simpler(failure)) {
      const model = modelOf(layout);
      let chosen = affordable() ? failing(model, following(model, schedule)) : undefined;
      for (let tries = 0; !chosen && tries < TRIES_PER_LAYOUT && affordable(); tries++) {
        chosen = failing(model, byChance(model, random, layout.nodes.length > 1 ? faults : 0));
      }
      if (chosen) return { layout, schedule: chosen };
    }
    return undefined;
  };

  let best = found;
  for (let better = improve(best); better; better = improve(best)) best = better;

  const model = modelOf(best.layout);
  let { schedule } = best;
  if (merging) {
    let left = WORK.searching + behaviour.work;
    const { failure } = explore(model, {
      faults,
      depth: schedule.length,
      spend: (work) => (left -= work) > behaviour.work,
    });
    schedule = (failure && failing(model, following(model, failure))) ?? schedule;
  }
  moves -= WORK.searching;
  for (
    let span = Math.ceil(schedule.length / 2);
    span >= 1;
    span = span > 1 ? Math.ceil(span / 2) : 0
  ) {
    for (
      let end = schedule.length;
      end > 0 && affordable();
      end = Math.min(end - span, schedule.length)
    ) {
      const from = Math.max(0, end - span);
      schedule = failing(model, following(model, schedule.toSpliced(from, end - from))) ?? schedule;
    }
  }
  return { layout: best.layout, schedule };
}
