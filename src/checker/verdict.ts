import { max, sum } from 'd3-array';
import { count, sentence } from '../base/words';
import { problemOf } from '../runtime/semantics';
import type { Traits } from '../sdk/traits';
import { scenarioFileOf, type Bounds, type Findings, type Report } from './report';
import { describeAssumptions, describeBounds, explain, untested } from './wording';

/** A pass allows this share of the random runs to be beyond the limits of the problem's judge. */
const UNJUDGED_SHARE = 0.05;

/** Whether the parts after this one are not needed. */
export function isFinal({ failure, incomplete }: Findings): boolean {
  return (failure ?? incomplete) !== undefined;
}

function boundsOf(parts: readonly Findings[]): Bounds {
  const random = parts.map(({ bounds }) => bounds.random);
  return {
    exhaustive: parts.flatMap(({ bounds }) => bounds.exhaustive),
    partial: parts.find(({ bounds }) => bounds.partial)?.bounds.partial,
    random: {
      runs: sum(random, ({ runs }) => runs),
      nodes: max(random, ({ nodes }) => nodes) ?? 0,
      faults: max(random, ({ faults }) => faults) ?? 0,
      steps: sum(random, ({ steps }) => steps),
    },
  };
}

function whyUnjudged(parts: readonly Findings[], { random }: Bounds): string | undefined {
  const runs = sum(parts, ({ unjudged }) => unjudged.runs);
  const reason = parts.find(({ unjudged }) => unjudged.runs > 0)?.unjudged.reason;
  return runs > UNJUDGED_SHARE * random.runs
    ? `${count(runs, 'run')} could not be judged: ${reason}`
    : undefined;
}

/** `parts` are in the plan's order, up to the first that `isFinal`. */
export function verdictOf(traits: Traits, parts: readonly Findings[]): Report {
  const { name: algorithm, overlay, tolerates = [], elects = 'any', dynamic = false } = traits;
  const assumed = describeAssumptions(traits);
  const head = (verdict: Report['verdict']) => ({
    algorithm,
    verdict,
    runs: sum(parts, ({ runs }) => runs),
    states: sum(parts, ({ states }) => states),
    claims: { problem: problemOf(traits), overlay, tolerates, elects, dynamic },
    assumed,
  });
  const { failure, incomplete, hint } = parts.at(-1) ?? {};
  if (failure) {
    const { property, message } = failure.violation;
    const story = explain(overlay, failure, message);
    const scenario = scenarioFileOf(algorithm, failure, story);
    return {
      ...head('failed'),
      property,
      message: [story, hint, assumed].filter(Boolean).join(' '),
      scenario,
    };
  }
  const bounds = boundsOf(parts);
  const used = {
    usedRandomness: parts.some(({ usedRandomness }) => usedRandomness),
    usedTimers: parts.some(({ usedTimers }) => usedTimers),
  };
  const covered = `${assumed} Covered ${describeBounds(traits, bounds, used)}.${untested(traits)}`;
  const why = incomplete ?? whyUnjudged(parts, bounds);
  if (why === undefined) return { ...head('passed'), message: covered, bounds };
  return {
    ...head('inconclusive'),
    message: `${sentence(`nothing failed, but ${why}`)} ${covered}`,
    bounds,
  };
}
