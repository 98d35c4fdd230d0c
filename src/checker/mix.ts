// Each timed random run draws its own mix of faults and requests, and leaves some kinds out. A bug
// that one fault would hide is then found in the runs without it (swarm testing, Groce et al. 2012).
import type { Random } from '../base/random';
import type { FaultKind } from '../sdk/api';

export interface Mix {
  /** For each storm, and for the calm after it, how many moves it lasts. Faults begin only in a storm. */
  phases: number[];
  /** How long timely messages take, each time or for each link. */
  speed: 'fastest' | 'slowest' | 'any' | 'by link';
  /** The shares of messages that are lost, repeated, and held back for up to `holdMs`. */
  loss: number;
  duplication: number;
  held: number;
  holdMs: number;
  /** The faults of nodes and links to choose from. */
  outages: ('crash' | 'partition' | 'suspect')[];
  /** The chance of one of those after any step, and after a step of a kind that is rare. */
  outageChance: number;
  outageChanceIfRare: number;
  /** The longest that one of them lasts. */
  outageMs: number;
  /** The most requests, apart from those that the problem requires. */
  requests: number;
  /** The chance of a request after a step. */
  requestChance: number;
  /** Whether every node gets a request at the very beginning. */
  beginsWithRequests: boolean;
}

export function drawMix(claimed: ReadonlySet<FaultKind>, random: Random): Mix {
  const share = random.pick([0.3, 0.6, 0.6, 0.9]);
  const has = (...kinds: FaultKind[]) =>
    kinds.some((kind) => claimed.has(kind)) && random.chance(share);
  const storms = Array.from({ length: random.integer(1, 3) });
  return {
    phases: storms.flatMap(() => [random.integer(40, 400), random.integer(10, 100)]),
    speed: random.pick(['fastest', 'slowest', 'any', 'any', 'by link']),
    loss: has('loss') ? random.pick([0.02, 0.1, 0.3]) : 0,
    duplication: has('duplication') ? random.pick([0.02, 0.1, 0.3]) : 0,
    held: has('delay') ? random.pick([0.02, 0.1, 0.3]) : 0,
    holdMs: random.pick([30, 200, 600, 2000]),
    outages: [
      ...(has('crash', 'restart') ? (['crash', 'crash'] as const) : []),
      ...(has('partition') ? (['partition', 'partition'] as const) : []),
      ...(has('delay') ? (['suspect'] as const) : []),
    ],
    outageChance: random.pick([0.005, 0.02, 0.08]),
    outageChanceIfRare: random.pick([0, 0.1, 0.4]),
    outageMs: random.pick([5, 100, 500, 1500]),
    requests: random.pick([2, 4, 8, 16, 32]),
    requestChance: random.pick([0.02, 0.05, 0.15, 0.5]),
    beginsWithRequests: random.chance(0.4),
  };
}
