import { group } from 'd3-array';
import { dirname, resolve } from 'node:path';
import { UserError, within } from '../base/errors';
import { fields, validate } from '../base/validate';
import { count, duration, list, nodes, oneLine } from '../base/words';
import { MEGABYTE, readJson, writeText } from '../config/files';
import { checkFlags, numeric } from '../config/options';
import { isScriptPath, readSource } from '../config/script-files';
import type { YieldOf } from '../jobs/tasks';
import { scenarioFileSchema, seedSchema, type ScenarioFile } from '../scenario/scenario-file';
import type { Outcome } from '../simulator/outcome';
import { writeTrace } from '../trace/trace-file';
import { note, print, printJson } from './output';
import { work } from './work';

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

function summary({ outcome, initiators, theory, about }: YieldOf<'simulate'>): string {
  const { messages, byType, time, marked, metrics, seed } = outcome;
  const types = Object.entries(byType).map(
    ([type, amount]) => `${oneLine(type)} ${amount.toLocaleString('en')}`,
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
    `${about.algorithm} on ${count(about.nodes, 'node')} (${about.ground}), started by ${starters}, seed ${seed}`,
    ...rows.flatMap(([label, text]) => (text ? [`  ${label.padEnd(13)}${text}`] : [])),
  ].join('\n');
}

/** A script that the scenario names by its path is written into it. */
function readScenarioFile(path: string): ScenarioFile {
  const file = readJson(path, MAX_SCENARIO_BYTES, (json) => validate(scenarioFileSchema, json));
  if (file.source !== undefined || !isScriptPath(file.algorithm)) return file;
  const script = resolve(dirname(path), file.algorithm);
  return { ...file, source: within(`${path}: algorithm`, () => readSource(script)) };
}

export async function runSim(
  path: string,
  flags: { seed?: string; trace?: string; json?: boolean },
): Promise<void> {
  const { seed } = checkFlags(() =>
    validate(fields({ seed: numeric(seedSchema).optional() }), { seed: flags.seed }),
  );
  const file = readScenarioFile(path);
  const input = { file: { ...file, seed: seed ?? file.seed }, trace: flags.trace !== undefined };
  const results: YieldOf<'simulate'>[] = [];
  await work('simulate', input, (result) => results.push(result)).catch((error: unknown) => {
    throw error instanceof UserError ? new UserError(`${path}: ${error.message}`) : error;
  });
  for (const result of results) show(result, flags);
}

function show(result: YieldOf<'simulate'>, flags: { trace?: string; json?: boolean }): void {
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
