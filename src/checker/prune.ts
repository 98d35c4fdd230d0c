// Makes a failing schedule short.
import { partsToLeaveOut } from '../base/leave-out';
import { isFault, type Move } from '../scenario/schedule';

/** Plays a schedule. If it still fails, this returns the moves of it that were made. */
type Attempt = (schedule: Move[]) => Move[] | undefined;

/** A duplicate is left out together with one of so many later deliveries on its link. */
const DELIVERIES_TRIED = 3;

/** A fault is harder for a reader to follow than an ordinary move. */
const sizeOf = (schedule: Move[]) => schedule.length + 4 * schedule.filter(isFault).length;

/** Leaving out a message's fault alone would change which message each later move means. */
function* withoutFaultAt(schedule: Move[], at: number): Generator<Move[]> {
  const { drop, duplicate, deliver } = schedule[at] ?? {};
  if (drop) yield schedule.with(at, { deliver: drop });
  if (deliver?.[2]) yield schedule.with(at, { deliver: [deliver[0], deliver[1]] });
  if (!duplicate) return;
  const later = [...schedule.keys()].filter((other) => {
    const name = schedule[other]?.deliver ?? schedule[other]?.drop;
    return other > at && name?.[0] === duplicate[0] && name[1] === duplicate[1];
  });
  for (const other of later.slice(0, DELIVERIES_TRIED))
    yield schedule.toSpliced(other, 1).toSpliced(at, 1);
}

export function prune(whole: Move[], attempt: Attempt, workLeft: () => number): Move[] {
  let schedule = whole;
  function improve(candidate: Move[]): boolean {
    const played = workLeft() > 0 && attempt(candidate);
    if (!played || sizeOf(played) >= sizeOf(schedule)) return false;
    schedule = played;
    return true;
  }

  function leaveOut(isOfKind: (move: Move) => boolean): void {
    const positions = () =>
      [...schedule.entries()].flatMap(([at, move]) => (isOfKind(move) ? at : []));
    for (const [from, end] of partsToLeaveOut(() => positions().length)) {
      if (workLeft() <= 0) return;
      const gone = new Set(positions().slice(from, end));
      improve(schedule.filter((_, at) => !gone.has(at)));
    }
  }

  for (let before: Move[] | undefined; before !== schedule && workLeft() > 0;) {
    before = schedule;
    leaveOut(({ request, suspect, notice }) => (request ?? suspect ?? notice) !== undefined);
    leaveOut(() => true);
    for (let at = schedule.length - 1; at >= 0; at--)
      [...withoutFaultAt(schedule, at)].some(improve);
  }
  return schedule;
}
