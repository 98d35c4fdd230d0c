// Whether the nodes of one connected component follow the same leader, judged from their reports.
import { ascending, type Id } from '../base/id';
import type { LeaderReport } from '../protocol/datagrams';
import type { Overlay } from '../topology/overlay';

export type AgreementState =
  /** No two nodes follow different leaders, and no election is on. Some may have no leader. */
  | 'agreed'
  /** Some node is still waiting for the result. */
  | 'electing'
  /** All follow one leader, but slow motion still holds messages that may change that. */
  | 'tentative'
  /** The nodes have yet to report, or differ and may yet agree. */
  | 'unknown'
  /** They follow different leaders, and have stayed so. */
  | 'disagreed'
  /** Nothing is happening any more, and some node has no result. */
  | 'undecided';

export interface Agreement {
  state: AgreementState;
  /** Sorted by leader. An undecided node is in none of these. */
  leaders: { leader: Id; followers: Id[] }[];
  undecided: Id[];
}

/** The nodes on the other side of an injected partition. */
export interface OtherSide {
  ids: Id[];
  /** The overlay that they would have under this side's settings. */
  overlay: Overlay;
  /** Whether their reports confirm that overlay. */
  confirmed: boolean;
}

/** The states that the user is told of, since no election will end them. */
export type Deadlock = 'disagreed' | 'undecided';

/** Each node's report, in ascending order of id. */
export type Reports = ReadonlyMap<Id, LeaderReport>;

export function tally(reports: Reports): Omit<Agreement, 'state'> {
  const all = [...reports];
  const decided = all.filter(([, { undecided }]) => !undecided);
  return {
    leaders: ascending(new Set(decided.flatMap(([, { leader }]) => leader ?? []))).map(
      (leader) => ({
        leader,
        followers: decided.filter(([, report]) => report.leader === leader).map(([id]) => id),
      }),
    ),
    undecided: all.filter(([, { undecided }]) => undecided).map(([id]) => id),
  };
}

/** Reports must stay the same for this long: briefly if the run is over, or else longer. */
const CONFIRM_MS = { quiet: 1000, active: 5000 };

/** The deadlock that the reports suggest, and how long they must stay the same to confirm it. */
export function suspectDeadlock(
  reports: Reports,
  slowed: boolean,
): { state: Deadlock; afterMs: number } | null {
  const { leaders, undecided } = tally(reports);
  const all = [...reports.values()];
  // Termination detection by counting: every message that was sent has also been received.
  const delivered = all.reduce((sum, { balance }) => sum + balance, 0) === 0;
  const quiet = delivered && all.every(({ pending }) => pending === null);
  const afterMs = CONFIRM_MS[quiet ? 'quiet' : 'active'];
  if (quiet && undecided.length > 0) return { state: 'undecided', afterMs };
  // An algorithm with a heartbeat is never quiet, and can be wrong all the same.
  return leaders.length > 1 && (quiet || !slowed) ? { state: 'disagreed', afterMs } : null;
}
