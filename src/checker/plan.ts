// How much the checker tries, for each kind of algorithm.
import { semanticsOf } from '../runtime/semantics';
import type { Traits } from '../sdk/traits';

/** Every layout of so many nodes, under every schedule with up to so many faults and requests. */
export interface Level {
  nodes: number;
  faults: number;
  requests?: number;
}

export interface Scope {
  /** The most nodes, and the most faults of nodes and links. */
  nodes: number;
  faults: number;
  /** The sizes that most runs have. For an election, they are just too large to search. */
  smallSizes: readonly number[];
}

export interface Plan {
  /** A pass needs these levels searched in full. */
  required: Level[];
  /** Each of these takes at least `growth` times the work of the one before it. */
  further: Level[];
  growth: number;
  random: Scope;
  /** A pass needs so many random runs, or random runs with so many steps. */
  quota: { runs: number; steps: number };
  /**
   * `required` is a ceiling, for the search and again for the random runs. `further` is spent in
   * full: up to `search` on further levels, and the rest on random runs.
   */
  work: { required: number; further: number; search: number };
}

const levels = (...rows: [nodes: number, faults: number, requests?: number][]): Level[] =>
  rows.map(([nodes, faults, requests]) => ({ nodes, faults, ...(requests && { requests }) }));

export function planFor(traits: Traits, effort: number): Plan {
  return semanticsOf(traits).fixedParticipants
    ? planForFixedParticipants(traits, effort)
    : planForElection(traits, effort);
}

function planForElection(traits: Traits, effort: number): Plan {
  const { survivesAnySplit, faults } = semanticsOf(traits);
  // Dense overlays get fewer nodes: a textbook bully may take 2^n messages, and is right.
  const largest = traits.overlay === 'complete' ? 10 : traits.overlay === 'any' ? 14 : 20;
  const nodes = survivesAnySplit ? 7 : largest;
  const amounts = {
    quota: { runs: Math.max(nodes, 100 * Math.min(1, effort)), steps: Infinity },
    work: {
      required: Math.max(5_000_000 * effort, 1_000_000),
      further: 2_400_000 * effort,
      search: 1_200_000 * effort,
    },
  };
  if (survivesAnySplit) {
    return {
      required: levels([1, 0], [2, 0], [2, 1], [2, 2]),
      further: levels([3, 0], [3, 1], [3, 2], [4, 0], [4, 1]),
      growth: 20,
      random: { nodes, faults: 4, smallSizes: [3, 3, 4] },
      ...amounts,
    };
  }
  return {
    required: levels([1, 0], [2, 0], [3, 0]),
    further: levels([4, 0], [5, 0], [6, 0]),
    growth: 8,
    random: { nodes, faults: faults.size > 0 ? 4 : 0, smallSizes: [4, 5, 6] },
    ...amounts,
  };
}

/** No search reaches the bugs of a protocol like Raft, so nearly all the work goes to random runs. */
function planForFixedParticipants(traits: Traits, effort: number): Plan {
  const faults = semanticsOf(traits).faults.size > 0 ? 1 : 0;
  return {
    required: [],
    further: levels([1, 0, 2], [2, 0, 2], [3, 0, 1], [3, faults, 3]),
    growth: 0,
    random: { nodes: 7, faults: Infinity, smallSizes: [2, 3, 3, 3, 3, 3, 3, 3, 4, 5] },
    quota: { runs: Math.max(20, 4000 * effort), steps: 1_000_000 * effort },
    work: { required: Infinity, further: 0, search: 400_000 * effort },
  };
}
