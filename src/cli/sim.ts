import { group } from 'd3-array';
import { fields, validate } from '../base/validate';
import { count, duration, list, nodes } from '../base/words';
import { MEGABYTE, readJson, writeText } from '../config/files';
import { checkFlags, numeric } from '../config/options';

import { seedSchema } from '../sim/scenario-file';
import { readScenario, type Scenario } from '../sim/scenario';
import { simulate, type Outcome, type Simulated } from '../sim/simulation';
import { predict } from '../sim/theory';
import { writeTrace } from '../trace/trace-file';
import { note, print, printJson, Progress } from './output';

const MAX_SCENARIO_BYTES = 32 * MEGABYTE;

/** A summary names this many of anything, and counts the rest. */
const LISTED = 12;

function few(items: readonly (string | number)[]): string {
  return items.length > LISTED
    ? `${items.slice(0, LISTED).join(', ')} and ${items.length - LISTED} more`
    : list(items);
}

function leaders(outcome: Outcome): string {
  if (outcome.leader !== null) return `node ${outcome.leader}`;
  const camps = [...group(Object.entries(outcome.leaders), ([, leader]) => leader)];
  const lines = camps.map(
    ([leader, camp]) => `${leader ?? 'none'} for ${few(camp.map(([id]) => id))}`,
  );
  return lines.length > LISTED
    ? `${lines.length} different ones`
    : lines.join('; ') || 'none: every node is down';
}

function summary(scenario: Scenario, { outcome, initiators }: Simulated): string {
  const { algorithm, overlay } = scenario;
  const { messages, byType, time, marked, metrics, seed } = outcome;
  const theory = predict(scenario, initiators);
  const types = Object.entries(byType).map(
    ([type, amount]) => `${type} ${amount.toLocaleString('en')}`,
  );
  const starters =
    initiators.length > LISTED
      ? count(initiators.length, 'node')
      : initiators.length > 0
        ? nodes(initiators)
        : 'nobody';
  const rows: [string, string | false | null | undefined][] = [
    ['Leader', leaders(outcome)],
    ['Messages', messages.toLocaleString('en') + (messages > 0 ? ` (${types.join(', ')})` : '')],
    [
      'Theory',
      theory
        ? `${theory.exact ? 'exactly' : 'at most'} ${theory.messages.toLocaleString('en')}: ${theory.formula}`
        : 'no formula covers this run',
    ],
    ['Time', duration(time)],
    ['Marked', marked.length > 0 && few(marked.map((link) => link.join('-')))],
    ['Instability', metrics && `${metrics.instability}% of nodes had the wrong leader, on average`],
    [
      'Traffic',
      metrics &&
        `${metrics.messagesPerSecond} messages a second; ${metrics.transmissionsPerSecond} with a broadcast counted once`,
    ],
    [
      'Path',
      typeof metrics?.pathToLeader === 'number' &&
        `the longest to the leader is ${metrics.pathToLeader} of the diameter`,
    ],
  ];
  return [
    `${algorithm.name} on ${count(overlay.order.length, 'node')} (${scenario.mobility?.model ?? overlay.kind}), started by ${starters}, seed ${seed}`,
    ...rows.flatMap(([label, text]) => (text ? [`  ${label.padEnd(13)}${text}`] : [])),
  ].join('\n');
}

export function runSim(
  file: string,
  flags: { seed?: string; trace?: string; json?: boolean },
): void {
  const { seed } = checkFlags(() =>
    validate(fields({ seed: numeric(seedSchema).optional() }), { seed: flags.seed }),
  );
  const written = readJson(file, MAX_SCENARIO_BYTES, readScenario);
  const scenario = { ...written, seed: seed ?? written.seed };

  const progress = new Progress();
  const result = simulate(scenario, {
    trace: flags.trace !== undefined,
    progress: ({ now, messages }) =>
      progress.show(`${count(messages, 'message')} after ${duration(now)} of virtual time`),
  });
  progress.end();

  if (flags.json) printJson(result.outcome);
  else print(summary(scenario, result));
  if (flags.trace !== undefined && result.trace) {
    writeText(flags.trace, writeTrace(result.trace));
    if (result.trace.truncated)
      note(`The trace holds only the first ${count(result.trace.events.length, 'event')}.`);
  }
  if (result.outcome.stopped !== undefined) {
    note(`The run was stopped: ${result.outcome.stopped}.`);
    process.exitCode = 1;
  }
}
