import { count, duration, list, sentence } from '../../src/base/words';
import type { YieldOf } from '../../src/jobs/tasks';
import { isElection } from '../../src/runtime/semantics';

type Result = Pick<YieldOf<'simulate'>, 'outcome' | 'about'>;

/** How a simulated run ends, in a sentence. */
export function outcomeSentence(result: Result): string {
  return sentence(summarise(result));
}

function summarise({ outcome, about }: Result): string {
  const { leader, leaders, messages, time, stopped, violation, inconclusive, metrics } = outcome;
  const cost = `${count(messages, 'message')} and ${duration(time)}`;
  if (stopped !== undefined) return `Stopped, because ${stopped}`;
  if (violation) {
    const { property, message, beyondClaims } = violation;
    const excuse = beyondClaims ? `. It does not claim to tolerate this ${list(beyondClaims)}` : '';
    return `${property} is broken: ${message}${excuse}`;
  }
  if (inconclusive !== undefined) return `The run could not be judged: ${inconclusive}`;
  if (!isElection(about))
    return `No property of ${about.problem} is broken, after ${count(outcome.outputCount ?? outcome.outputs.length, 'output')}, ${cost}`;
  if (metrics)
    return `${metrics.instability.toFixed(1)}% of nodes had the wrong leader, at ${Math.round(metrics.messagesPerSecond)} messages a second`;
  const choices = Object.values(leaders);
  const winners = new Set(choices.filter((one) => one !== null)).size;
  const undecided = choices.filter((one) => one === null).length;
  const end =
    leader !== null
      ? `Node ${leader} leads in the end`
      : undecided > 0
        ? `It ends with ${count(undecided, 'node')} undecided`
        : `It ends with ${count(winners, 'leader')}`;
  return `${end}, after ${cost}`;
}
