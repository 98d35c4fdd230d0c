// What the instructor's lock lets other nodes do to the settings.
import { digest } from '../base/digest';
import type { Incarnation } from '../protocol/profile';
import type { Settings } from '../protocol/settings';
import { fallenBack } from './fallback';

export function isAllowedUnderLock(
  before: Settings,
  after: Settings,
  holder: Incarnation,
): boolean {
  return onlyElects(before, after) || onlyFallsBack(before, after, holder);
}

/** Anyone may begin a run, unless that would replace a paused one. */
function onlyElects(before: Settings, after: Settings): boolean {
  const hasRun = !before.manual || before.run !== null;
  return areEqual(before, before.paused && hasRun ? after : { ...after, run: before.run });
}

/** Anyone may take the lab off its own script, if that failed while the holder was a member. */
function onlyFallsBack(before: Settings, after: Settings, holder: Incarnation): boolean {
  const { failure, run } = after;
  return (
    before.script !== null &&
    failure?.script === digest(before.script.source) &&
    failure.witnesses.includes(holder) &&
    areEqual({ ...fallenBack(before), failure, run }, after)
  );
}

/** The wire may change the order of an object's fields. */
function areEqual(a: Settings, b: Settings): boolean {
  const sorted = (_key: string, value: unknown) =>
    typeof value === 'object' && value !== null && !Array.isArray(value)
      ? Object.fromEntries(Object.entries(value).sort(([x], [y]) => (x < y ? -1 : 1)))
      : value;
  return JSON.stringify(a, sorted) === JSON.stringify(b, sorted);
}
