import { range } from 'd3-array';
import { UserError } from '../base/errors';
import { ascending, type Id } from '../base/id';
import { Random } from '../base/random';
import { following, playOut, type Scheduler } from '../model/playout';
import type { StateSpace } from '../model/state-space';
import { isFault, isTimed, nodesIn, withNodes, type Move } from '../scenario/schedule';
import type { Link } from '../topology/overlay';
import { withFewerLinks, withoutNode, type Layout } from './layouts';
import { randomScheduler } from './random-scheduler';
import type { TestCase } from './report';
import { search } from './search';
import { StepCounts } from './step-counts';
import type { StepMode, Subject } from './subject';
import { TimedRandomScheduler } from './timed-random-scheduler';

const WORK = { layout: 2_000_000, search: 300_000, schedule: 1_000_000 };

/** A smaller layout seldom fails by the larger one's schedule, so random schedules are tried too. */
const TRIES = { schedules: 20, faults: 300, seeds: 100 };

const faultsIn = (schedule: Move[]) => schedule.filter(isFault).length;

function renamed({ layout, schedule }: TestCase, name: (id: Id) => Id): TestCase {
  const { nodes, edges, down, seed } = layout;
  return {
    layout: {
      nodes: nodes.map(name),
      edges: edges?.map(([a, b, weight]): Link => [name(a), name(b), weight]),
      down: down?.map(name),
      seed,
    },
    schedule: schedule.map((move) => withNodes(move, name)),
  };
}

/** Simpler layouts, the simplest first. */
function* simpler({ layout, schedule }: TestCase): Generator<TestCase> {
  const { nodes, edges, down = [] } = layout;
  for (const id of nodes) {
    const rest = withoutNode(layout, id);
    if (rest.nodes.length > (rest.down?.length ?? 0))
      yield { layout: rest, schedule: schedule.filter((move) => !nodesIn(move).includes(id)) };
  }
  for (const fewer of withFewerLinks(layout)) yield { layout: fewer, schedule };
  if (down.length > 0) yield { layout: { ...layout, down: undefined }, schedule };
  if (edges?.some(([, , weight]) => weight !== 1))
    yield { layout: { ...layout, edges: edges.map(([a, b]) => [a, b, 1]) }, schedule };

  const sorted = ascending(nodes);
  if (sorted.some((id, at) => id !== nodes[at]))
    yield { layout: { ...layout, nodes: sorted }, schedule };
  if (sorted.at(-1) !== sorted.length)
    yield renamed({ layout, schedule }, (id) => sorted.indexOf(id) + 1);
  for (const [rank, id] of sorted.entries()) {
    for (const smaller of simplerIds(sorted[rank - 1] ?? 0, id))
      yield renamed({ layout, schedule }, (other) => (other === id ? smaller : other));
  }
}

/** Ids between two others, the smallest first: the next ones, round ones, and those just below. */
function simplerIds(floor: number, id: Id): Id[] {
  const round = range(1, 10).map((power) => 10 ** power);
  const ids = [floor + 1, floor + 2, ...round, ...round.map((one) => one - 1), Math.floor(id / 2)];
  return ascending(new Set(ids)).filter((one) => one > floor && one < id);
}

/** Cuts a failure down to the fewest nodes, links, faults and steps that still break the same property. */
export function shrink(
  subject: Subject,
  mode: StepMode,
  found: TestCase,
  property: string,
): TestCase {
  const { program, budget } = subject;
  const random = new Random(found.layout.seed);
  const spaceOf = (layout: Layout) => subject.spaceOf(layout, mode);
  const failing = (space: StateSpace, choose: Scheduler, mostSteps = Infinity) => {
    try {
      const { violation, chosen, steps } = playOut(space, choose);
      const isSame = violation?.property === property && !violation.inconclusive;
      return isSame && steps <= mostSteps ? chosen : undefined;
    } catch (error) {
      // A request may name a node that the smaller layout lacks.
      if (error instanceof UserError) return undefined;
      throw error;
    }
  };

  const stepCounts = new StepCounts();
  const someScheduler = (space: StateSpace, faults: number) =>
    space.semantics.fixedParticipants || isTimed(found.schedule)
      ? new TimedRandomScheduler(space, random, stepCounts, faults)
      : randomScheduler(space, random, faults);

  function reproduce(
    { layout, schedule }: TestCase,
    faults: number,
    left: () => number,
  ): TestCase | undefined {
    const space = spaceOf(layout);
    const most = faults > 0 && layout.nodes.length > 2 ? TRIES.faults : TRIES.schedules;
    let chosen = failing(space, following(space, schedule));
    for (let tries = 0; !chosen && tries < most && left() > 0; tries++)
      chosen = failing(space, someScheduler(space, layout.nodes.length > 1 ? faults : 0));
    if (chosen) return { layout, schedule: chosen };

    // A node's random numbers change with its id, so other seeds are tried.
    for (let seed = 0; subject.usedRandomness && seed < TRIES.seeds && left() > 0; seed++) {
      const reseeded = spaceOf({ ...layout, seed });
      chosen = failing(reseeded, following(reseeded, schedule));
      if (chosen) return { layout: { ...layout, seed }, schedule: chosen };
    }
    return undefined;
  }

  function simplestLayout(failure: TestCase, left: () => number): TestCase {
    const { layout, schedule } = failure;
    const faults = faultsIn(schedule);
    const candidates = [...simpler(failure)].map((one): [TestCase, number] => [one, faults]);
    const withOneFaultFewer = {
      layout,
      schedule: schedule.slice(0, schedule.findLastIndex(isFault)),
    };
    if (faults > 0) candidates.push([withOneFaultFewer, faults - 1]);
    for (const [candidate, most] of candidates) {
      const simple = left() > 0 && reproduce(candidate, most, left);
      if (simple) return simplestLayout(simple, left);
    }
    return failure;
  }

  function shortestBySearch(space: StateSpace, schedule: Move[], left: () => number): Move[] {
    if (mode !== 'cached') return schedule;
    const bounds = {
      faults: faultsIn(schedule),
      requests: schedule.filter(({ request }) => request).length,
      depth: schedule.length,
      affordable: () => left() > 0,
    };
    const { failure } = search(space, subject.cache, bounds);
    const shorter = failure && failure.length < schedule.length;
    return (shorter ? failing(space, following(space, failure)) : undefined) ?? schedule;
  }

  /** Leaves out halves, then quarters, and so on down to single moves, if the run gets no longer. */
  function pruned(space: StateSpace, whole: Move[], left: () => number): Move[] {
    // A run with fixed participants lasts until its goal has settled, so its length says little.
    const steps = space.semantics.fixedParticipants
      ? Infinity
      : playOut(space, following(space, whole)).steps;
    let schedule = whole;
    for (let span = 2 ** Math.floor(Math.log2(whole.length)); span >= 1; span /= 2) {
      for (let end = schedule.length; end > 0 && left() > 0;) {
        const from = Math.max(0, end - span);
        const rest = schedule.toSpliced(from, end - from);
        // A run would begin without a start too, but its explanation would not say who started.
        const allStart = program.starts === 'all' || space.semantics.fixedParticipants;
        const hasStart = allStart || rest.some(({ start }) => start !== undefined);
        schedule =
          (hasStart ? failing(space, following(space, rest), steps) : undefined) ?? schedule;
        end = Math.min(from, schedule.length);
      }
    }
    return schedule;
  }

  const { layout, schedule } = simplestLayout(found, budget.allot(WORK.layout));
  const space = spaceOf(layout);
  const shortest = shortestBySearch(space, schedule, budget.allot(WORK.search));
  return { layout, schedule: pruned(space, shortest, budget.allot(WORK.schedule)) };
}
