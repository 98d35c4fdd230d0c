import { capitalise, count, duration } from '../../src/base/words';
import type { Outcome } from '../../src/simulator/outcome';

/** How a simulated run ends, in a sentence. */
export function outcomeSentence(outcome: Outcome): string {
  // The reason for stopping may already end in a question mark.
  return `${summarise(outcome)}.`.replace(/\?\.$/, '?');
}

function summarise(outcome: Outcome): string {
  const { leader, leaders, messages, time, stopped, violation, metrics } = outcome;
  if (stopped !== undefined) return `Stopped, because ${stopped}`;
  if (violation) return `${capitalise(violation.property)} is broken: ${violation.message}`;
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
  return `${end}, after ${count(messages, 'message')} and ${duration(time)}`;
}
