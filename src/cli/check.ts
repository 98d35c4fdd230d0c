import { mkdirSync, statSync } from 'node:fs';
import { basename, join, resolve } from 'node:path';
import { must, UserError } from '../base/errors';
import { validate } from '../base/validate';
import { oneLine } from '../base/words';
import { algorithmNamed, isBuiltIn } from '../catalogue/built-ins';
import { junit, type Filed, type Timed } from '../checker/junit';
import type { Report } from '../checker/report';
import { writeText } from '../config/files';
import { checkFlags } from '../config/options';
import { isFolder, isScriptPath, referenceTo, scriptsIn } from '../config/script-files';
import { checkOptionsSchema, type InputOf } from '../jobs/tasks';
import { note, print, printJson, table } from './output';
import { runWithProgress } from './run-job';

interface Flags {
  json?: boolean;
  junit?: string;
  scenarios?: string;
}

/** Expands folders, and rejects an unknown name or a missing file before any check begins. */
function subjectsOf(words: readonly string[]): string[] {
  return words.flatMap((word) => {
    if (isFolder(word) && !isBuiltIn(word)) return scriptsIn(word);
    if (!isScriptPath(word)) return [algorithmNamed(word).name];
    if (!statSync(word, { throwIfNoEntry: false }))
      throw new UserError(`${word}: there is no such file or folder`);
    return [word];
  });
}

/** A script that cannot be read gets a failed report, so that the others are still checked. */
async function checkOne(
  subject: string,
  options: Omit<InputOf<'check'>, 'algorithm'>,
): Promise<Filed> {
  const file = isScriptPath(subject) ? subject : undefined;
  try {
    let report: Report | undefined;
    const input = { ...options, algorithm: referenceTo(subject) };
    await runWithProgress('check', input, (result) => (report = result));
    const { scenario, ...rest } = must(report);
    if (!scenario || !file) return { ...rest, file, scenario };
    // The path is absolute, so that the scenario works wherever it is saved.
    return { ...rest, file, scenario: { ...scenario, algorithm: resolve(file) } };
  } catch (error) {
    if (!(error instanceof UserError)) throw error;
    const algorithm = basename(subject).replace(/\.\w+$/, '');
    const { message } = error;
    return { algorithm, verdict: 'failed', runs: 0, states: 0, property: 'fault', message, file };
  }
}

function describe(report: Filed, saved: string | undefined): string {
  const { algorithm, file, verdict, property, message, scenario } = report;
  const repeat =
    saved === undefined
      ? `Scenario: ${JSON.stringify({ ...scenario, description: undefined })}`
      : `Repeat it: ringleader sim ${JSON.stringify(saved)}`;
  const lines = [
    `${file ?? algorithm}: ${verdict}${property ? ` (${property})` : ''}`,
    `  ${message}`,
    ...(scenario ? [`  ${repeat}`] : []),
  ];
  return lines.map(oneLine).join('\n');
}

function overview(reports: readonly Filed[]): string {
  const rows = reports.map(({ file, algorithm, verdict, property, runs, claims }) => [
    file ?? null,
    algorithm,
    verdict,
    property ?? null,
    runs,
    claims
      ? `${claims.overlay}, elects ${claims.elects}${claims.dynamic ? ', dynamic' : ''}`
      : null,
  ]);
  return table(['file', 'algorithm', 'verdict', 'property', 'runs', 'claims'], rows);
}

function saveScenario({ file, algorithm, scenario }: Filed, folder?: string): string | undefined {
  if (folder === undefined || !scenario) return undefined;
  const name = (file ?? algorithm).replace(/^[./\\]+/, '').replace(/[/\\:]/g, '-');
  const path = join(folder, `${name.slice(-200)}.json`);
  writeText(path, `${JSON.stringify(scenario)}\n`);
  return path;
}

export async function runCheck(
  words: string[],
  { json, junit: junitFile, scenarios, ...numbers }: Flags,
): Promise<void> {
  const given = Object.entries<string>(numbers).map(([key, text]) => [
    key,
    text.trim() === '' ? NaN : Number(text),
  ]);
  const options = checkFlags(() => validate(checkOptionsSchema, Object.fromEntries(given)));
  const subjects = subjectsOf(words);
  // Fail now if the output cannot be written, and not after a whole class has been checked.
  if (junitFile !== undefined) writeText(junitFile, junit([]));
  if (scenarios !== undefined) mkdirSync(scenarios, { recursive: true });

  const reports: Timed[] = [];
  for (const subject of subjects) {
    const startedAt = performance.now();
    const report = await checkOne(subject, options);
    const saved = saveScenario(report, scenarios);
    reports.push({ ...report, elapsedMs: performance.now() - startedAt });
    if (json) printJson(report);
    else print(describe(report, saved));
  }

  if (junitFile !== undefined) writeText(junitFile, junit(reports));
  const passed = reports.filter(({ verdict }) => verdict === 'passed').length;
  if (!json && reports.length > 1) print(`\n${overview(reports)}`);
  if (reports.length > 1) note(`${passed} of ${reports.length} passed.`);
  if (passed < reports.length) process.exitCode = 1;
}
