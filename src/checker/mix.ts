// Each timed random run draws its own mix of faults and requests, and leaves some kinds out. A bug
// that one fault would hide is then found in the runs without it (swarm testing, Groce et al. 2012).
import type { Random } from '../base/random';
import type { FaultKind } from '../sdk/api';

/** A network whose links keep changing, so that some nodes see each other only through a third. */
export interface Churn {
  /** The chance that the links are drawn anew after a rare step. */
  chanceIfRare: number;
  /** They are also drawn anew after so many moves for each node, if none of them was rare. */
  dullMoves: number;
  /** The share of links that fail, and what each of those may do with its messages. */
  share: number;
  linkFaults: LinkFault[];
}

export type LinkFault = 'lose' | 'hold';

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
  /** What a disturbed link may do with all its messages. */
  linkFaults: LinkFault[];
  churn?: Churn;
  /** The longest that one of those faults lasts, and the share of crashes that end at once. */
  outageMs: number;
  briefCrashes: number;
  /** The chance that messages which are held back for a node arrive just after its rare step. */
  releaseChanceIfRare: number;
  /** The most requests, apart from those that the problem requires. */
  requests: number;
  /** The chance of a request after any step, and of one for a node that has taken a rare step. */
  requestChance: number;
  requestChanceIfRare: number;
  /** Whether every node gets a request at the very beginning. */
  beginsWithRequests: boolean;
}

const linkFaultsFor = (has: (kind: FaultKind) => boolean): LinkFault[] => [
  ...(has('loss') ? (['lose'] as const) : []),
  ...(has('delay') ? (['hold'] as const) : []),
];

export function drawMix(claimed: ReadonlySet<FaultKind>, random: Random): Mix {
  const mix = anyMix(claimed, random);
  const linkFaults = linkFaultsFor((kind) => claimed.has(kind));
  if (linkFaults.length === 0 || random.chance(0.45)) return mix;
  // Churn makes rival leaders. Long outages would stop them before they can do harm.
  return {
    ...mix,
    churn: {
      chanceIfRare: random.pick([0.03, 0.1, 0.3]),
      dullMoves: random.pick([1.5, 3, 8]),
      share: random.pick([0.5, 0.65, 0.8]),
      linkFaults: random.chance(0.5) ? linkFaults : [random.pick(linkFaults)],
    },
    loss: 0,
    duplication: claimed.has('duplication') ? random.pick([0, 0.1, 0.3]) : 0,
    linkFaults: [],
    outages: claimed.has('restart') ? ['crash'] : [],
    outageChance: 0,
    outageChanceIfRare: random.pick([0, 0.1, 0.3]),
    briefCrashes: 1,
    requests: random.pick([8, 16, 32]),
    requestChance: random.pick([0.01, 0.03, 0.08]),
  };
}

function anyMix(claimed: ReadonlySet<FaultKind>, random: Random): Mix {
  const share = random.pick([0.4, 0.7, 0.7, 0.9]);
  const has = (...kinds: FaultKind[]) =>
    kinds.some((kind) => claimed.has(kind)) && random.chance(share);
  const storms = Array.from({ length: random.integer(1, 3) });
  return {
    phases: storms.flatMap(() => [random.integer(40, 400), random.integer(5, 60)]),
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
    outageChance: random.pick([0.005, 0.02, 0.02, 0.06]),
    outageChanceIfRare: random.pick([0.03, 0.1, 0.3, 0.3, 0.6]),
    linkFaults: linkFaultsFor(has),
    outageMs: random.pick([50, 500, 500, 1500, 1500, 1500, 5000, 5000]),
    briefCrashes: random.pick([0, 0.3, 0.7]),
    releaseChanceIfRare: random.pick([0, 0.2, 0.6]),
    requests: random.pick([3, 8, 16, 16, 32, 32, 48]),
    requestChance: random.pick([0.01, 0.03, 0.05, 0.15, 0.5]),
    requestChanceIfRare: random.pick([0.1, 0.3]),
    beginsWithRequests: random.chance(0.4),
  };
}
