import { group } from 'd3-array';
import { dirname, resolve } from 'node:path';
import { within } from '../base/errors';
import { parseJson } from '../base/json';
import { fields, validate } from '../base/validate';
import { count, duration, list, nodes, oneLine } from '../base/words';
import { blame, MEGABYTE, readText, writeText } from '../config/files';
import { checkFlags, numeric } from '../config/options';
import { isScriptPath, readSource } from '../config/script-files';
import type { YieldOf } from '../jobs/tasks';
import { scenarioFileSchema, seedSchema, type ScenarioFile } from '../scenario/scenario-file';
import type { Outcome } from '../simulator/outcome';
import { writeTrace } from '../trace/trace-file';
import { note, print, printJson } from './output';
import { runWithProgress } from './run-job';

type Flags = { seed?: string; trace?: string; json?: boolean };

const MAX_SCENARIO_BYTES = 32 * MEGABYTE;

/** A summary names this many of anything, and counts the rest. */
const LISTED = 12;

function shortList(items: readonly (string | number)[]): string {
  return items.length > LISTED
    ? `${items.slice(0, LISTED).join(', ')} and ${items.length - LISTED} more`
    : list(items);
}

function leaders(outcome: Outcome): string {
  if (outcome.leader !== null) return `node ${outcome.leader}`;
  const byLeader = [...group(Object.entries(outcome.leaders), ([, leader]) => leader)];
  const lines = byLeader.map(
    ([leader, followers]) => `${leader ?? 'none'} for ${shortList(followers.map(([id]) => id))}`,
  );
  return lines.length > LISTED
    ? `${lines.length} different ones`
    : lines.join('; ') || 'none: every node is down';
}

function summary({ outcome, initiators, theory, about }: YieldOf<'simulate'>): string {
  const { messages, byType, time, marked, metrics, seed } = outcome;
  const types = Object.entries(byType).map(
    ([type, amount]) => `${oneLine(type)} ${amount.toLocaleString('en')}`,
  );
  const named = initiators.length > 0 ? nodes(initiators) : 'nobody';
  const starters = initiators.length > LISTED ? count(initiators.length, 'node') : named;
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
    ['Marked', marked.length > 0 && shortList(marked.map((link) => link.join('-')))],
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
    `${about.algorithm} on ${count(about.nodes, 'node')} (${about.topology}), started by ${starters}, seed ${seed}`,
    ...rows.flatMap(([label, text]) => (text ? [`  ${label.padEnd(13)}${text}`] : [])),
  ].join('\n');
}

/** If the scenario names a script by its path, the script's text is added as `source`. */
function readScenarioFile(path: string): ScenarioFile {
  const text = readText(path, MAX_SCENARIO_BYTES);
  const file = within(path, () => validate(scenarioFileSchema, parseJson(text)));
  if (file.source !== undefined || !isScriptPath(file.algorithm)) return file;
  const script = resolve(dirname(path), file.algorithm);
  return { ...file, source: within(`${path}: algorithm`, () => readSource(script)) };
}

export async function runSim(path: string, flags: Flags): Promise<void> {
  const seedFlag = fields({ seed: numeric(seedSchema).optional() });
  const { seed } = checkFlags(() => validate(seedFlag, { seed: flags.seed }));
  const file = readScenarioFile(path);
  const input = { file: { ...file, seed: seed ?? file.seed }, trace: flags.trace !== undefined };
  const results: YieldOf<'simulate'>[] = [];
  await runWithProgress('simulate', input, (result) => results.push(result)).catch(blame(path));
  for (const result of results) show(result, flags);
}

function show(result: YieldOf<'simulate'>, flags: Flags): void {
  const { outcome, trace } = result;
  if (flags.json) printJson(outcome);
  else print(summary(result));
  if (flags.trace !== undefined && trace) {
    writeText(flags.trace, writeTrace(trace));
    if (trace.truncated)
      note(`The trace holds only the first ${count(trace.events.length, 'event')}.`);
  }
  const { stopped, violation } = outcome;
  if (violation) note(`The run fails on ${violation.property}: ${oneLine(violation.message)}.`);
  else if (stopped !== undefined) note(`The run was stopped: ${oneLine(stopped)}.`);
  if (violation ?? stopped) process.exitCode = 1;
}
