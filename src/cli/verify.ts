import { must, UserError, within } from '../base/errors';
import { list, oneLine, sentence } from '../base/words';
import { blame, readText, writeText } from '../config/files';
import { referenceTo } from '../config/script-files';
import type { YieldOf } from '../jobs/tasks';
import { readHistory } from '../linearizability/history-file';
import { judge } from '../linearizability/judge';
import type { Operation } from '../linearizability/operation';
import { barsAsSvg, barsAsText } from '../linearizability/picture';
import { historyOf } from '../trace/history';
import { MAX_TRACE_BYTES, TRACE_FORMAT } from '../trace/trace';
import { readTrace } from '../trace/trace-file';
import { note, print, printJson } from './output';
import { runWithProgress } from './run-job';

type Flags = { json?: boolean; svg?: string; problem?: string };

/** `who` is the word for the client of an operation in `conflict`. */
type Finding = YieldOf<'verify'> & { conflict: Operation[]; who: string };

function verifyHistory(path: string, text: string): Finding {
  if (text.includes('"algorithm"') && !text.includes('"process"'))
    throw new UserError(
      `${path}: this is neither a trace nor a history; "sim --trace" makes a trace from a scenario`,
    );
  const { verdict, ...rest } = judge(
    within(path, () => readHistory(text)),
    'process',
  );
  return {
    verdict,
    property: verdict === 'failed' ? 'linearizability' : null,
    ...rest,
    who: 'process',
  };
}

async function verifyTrace(
  path: string,
  text: string,
  problem: string | undefined,
): Promise<Finding> {
  const trace = within(path, () => readTrace(text));
  const input = { trace, problem: problem === undefined ? undefined : referenceTo(problem) };
  let verdict: YieldOf<'verify'> | undefined;
  await runWithProgress('verify', input, (result) => (verdict = result)).catch(blame(path));
  const isOfKv =
    must(verdict).property === 'linearizability' && (problem ?? trace.problem) === 'kv';
  return {
    ...must(verdict),
    conflict: isOfKv ? judge(historyOf(trace.events), 'node').conflict : [],
    who: 'node',
  };
}

export async function runVerify(path: string, { json, svg, problem }: Flags): Promise<void> {
  const text = readText(path, MAX_TRACE_BYTES);
  const isTrace = new RegExp(`"format"\\s*:\\s*"${TRACE_FORMAT}"`).test(text);
  const { conflict, who, ...verdict } = isTrace
    ? await verifyTrace(path, text, problem)
    : verifyHistory(path, text);
  if (json) printJson({ ...verdict, ...(conflict.length > 0 && { operations: conflict }) });
  else {
    print(
      oneLine(`${path}: ${verdict.verdict}${verdict.property ? ` (${verdict.property})` : ''}`),
    );
    print(`  ${sentence(oneLine(verdict.message))}`);
    if (verdict.beyondClaims && verdict.verdict === 'failed')
      print(
        `  That is beyond its claims: the algorithm does not tolerate this run's ${list(verdict.beyondClaims)}.`,
      );
    if (conflict.length > 0) print(['', ...barsAsText(conflict, who)].join('\n  '));
  }
  if (svg !== undefined && conflict.length > 0) writeText(svg, barsAsSvg(conflict, who));
  else if (svg !== undefined) note(`No operations conflict, so ${svg} was not written.`);
  if (verdict.verdict !== 'passed') process.exitCode = 1;
}
