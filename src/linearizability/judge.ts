// Decides whether a history is linearizable, and says why not. Keys are independent, so each is
// judged by itself (Herlihy and Wing 1990; Horn and Kroening 2015).
import { group, max } from 'd3-array';
import { partsToLeaveOut } from '../base/leave-out';
import { count, quote } from '../base/words';
import { describeOperation, isFailedCas, type Operation } from './operation';
import { isLinearizable } from './search';

/** For each key. The limits are counted, and not timed, so a verdict is the same on every machine. */
const WORK = {
  quick: 200_000,
  perOperation: 100,
  most: 10_000_000,
  attempt: 100_000,
  shrinking: 3_000_000,
};

/** An explanation names this many operations, and counts the rest. */
const TOLD = 8;

export interface Judgement {
  verdict: 'passed' | 'failed' | 'inconclusive';
  message: string;
  /** After a failure, a few operations that cannot be ordered, whatever became of the others. */
  conflict: Operation[];
}

/** `who` is the word for a client. */
export function judge(history: readonly Operation[], who: string): Judgement {
  const byKey = group(history, ({ key }) => key);
  let tooHard: string | undefined;
  for (const [key, operations] of byKey) {
    const conflict = conflictIn(operations);
    if (conflict === 'unknown') tooHard ??= key;
    else if (conflict) {
      const shown = withoutRepeats(conflict);
      return { verdict: 'failed', message: explain(shown, who), conflict: shown };
    }
  }
  if (tooHard !== undefined) {
    const message = `the operations on the key ${quote(tooHard)} have too many possible orders to try them all`;
    return { verdict: 'inconclusive', message, conflict: [] };
  }
  const message = `one order explains all ${count(history.length, 'operation')} on ${count(byKey.size, 'key')}`;
  return { verdict: 'passed', message, conflict: [] };
}

/** The history, as if only these operations had returned. If that cannot be ordered, nor can the history. */
function knowingOnly(kept: readonly Operation[], history: readonly Operation[]): Operation[] {
  const known = new Set(kept);
  const end = max(kept, ({ returnedAt }) => returnedAt) ?? 0;
  return history.flatMap((one) => {
    if (known.has(one)) return one;
    const mayMatter = one.type !== 'get' && !isFailedCas(one) && one.calledAt < end;
    return mayMatter ? { ...one, returnedAt: undefined, result: undefined } : [];
  });
}

function conflictIn(history: readonly Operation[]): Operation[] | 'unknown' | undefined {
  const quick = WORK.quick + WORK.perOperation * history.length;
  const returned = history.filter(({ returnedAt }) => returnedAt !== undefined);
  let answer = isLinearizable(history, { left: quick });
  if (answer === undefined) {
    // A failed `cas` says little and makes the search long, and most conflicts do not need one.
    const certain = returned.filter((one) => !isFailedCas(one));
    if (isLinearizable(knowingOnly(certain, history), { left: quick }) === false)
      return shrunk(certain, history);
    answer = isLinearizable(history, { left: WORK.most });
  }
  return answer === undefined ? 'unknown' : answer ? undefined : shrunk(returned, history);
}

/** Leaves out operations while the rest still conflict. */
function shrunk(conflict: Operation[], history: readonly Operation[]): Operation[] {
  let kept = conflict.toSorted((a, b) => a.calledAt - b.calledAt);
  let left = WORK.shrinking;
  for (const [from, end] of partsToLeaveOut(() => kept.length)) {
    if (left <= 0) break;
    const rest = kept.toSpliced(from, end - from);
    const work = { left: WORK.attempt };
    if (isLinearizable(knowingOnly(rest, history), work) === false) kept = rest;
    left -= WORK.attempt - work.left;
  }
  return kept;
}

/** Of several writes of one value, one after the other, only the last is of interest to a reader. */
function withoutRepeats(conflict: readonly Operation[]): Operation[] {
  return conflict.filter((one, at) => {
    const next = conflict[at + 1];
    const isRepeated = one.type === 'put' && next?.type === 'put' && next.value === one.value;
    return !isRepeated || next.calledAt < (one.returnedAt ?? Infinity);
  });
}

function explain(conflict: readonly Operation[], who: string): string {
  const told = conflict.slice(0, TOLD).map((operation, at) => {
    const isAfter = conflict
      .slice(0, at)
      .every(({ returnedAt = Infinity }) => returnedAt < operation.calledAt);
    const when = at === 0 ? '' : isAfter ? 'then ' : 'meanwhile ';
    return `${when}${describeOperation(operation)} at ${who} ${operation.client}`;
  });
  if (conflict.length > TOLD) told.push(`and ${conflict.length - TOLD} more`);
  const what =
    conflict.length === 1
      ? 'no order of the writes explains this result'
      : 'no order explains these operations, whenever the others took effect';
  return `${what}: ${told.join('; ')}`;
}
