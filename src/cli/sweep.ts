import { Refusal } from '../base/errors';
import { csv } from '../base/markup';
import { validate } from '../base/validate';
import { writeText } from '../config/files';
import { checkFlags } from '../config/options';
import { chartSvg, rangeChart, sizeChart, type Chart } from '../sim/chart';
import { rangeSweep, rangeSweepSchema, sizeSweep, sizeSweepSchema, type Job } from '../sim/sweep';
import { RANGE_COLUMNS, SIZE_COLUMNS, type Column } from '../sim/sweep-columns';
import { print, printJson, Progress, table } from './output';

interface Outputs {
  csv?: string;
  svg?: string;
  json?: boolean;
}

const LISTS = ['sizes', 'ranges', 'orders', 'initiators'];

function parsed(flags: Record<string, string>): Record<string, unknown> {
  const one = (word: string) =>
    word.trim() !== '' && Number.isFinite(Number(word)) ? Number(word) : word.trim();
  return Object.fromEntries(
    Object.entries(flags).map(([key, text]) => [
      key,
      LISTS.includes(key) ? text.split(',').map(one) : one(text),
    ]),
  );
}

function carryOut<Row extends object>(
  jobs: Job<Row>[],
  columns: Column<Row>[],
  chart: (rows: Row[]) => Chart,
  outputs: Outputs,
): void {
  const progress = new Progress();
  const rows: Row[] = [];
  try {
    for (const [done, job] of jobs.entries()) {
      progress.show(`${done + 1} of ${jobs.length}: ${job.label}`);
      const row = job.measure();
      rows.push(row);
      if (outputs.json) printJson(row);
    }
  } finally {
    // What was measured before a run had to be stopped is still worth having.
    progress.end();
    if (rows.length > 0) {
      if (!outputs.json)
        print(
          table(
            columns.map(([title]) => title),
            rows.map((row) => columns.map(([, cell]) => cell(row))),
          ),
        );
      if (outputs.csv !== undefined) writeText(outputs.csv, csv(rows));
      if (outputs.svg !== undefined) writeText(outputs.svg, chartSvg(chart(rows)));
    }
  }
}

export function runSweep(algorithms: string[], options: Outputs): void {
  const { csv: _csv, svg: _svg, json: _json, ...flags } = options;
  const input = { algorithms, ...parsed(flags) };
  const byRange = 'ranges' in flags;
  const stray = Object.keys(flags).find(
    (key) => !(key in (byRange ? rangeSweepSchema : sizeSweepSchema).shape),
  );
  if (stray !== undefined)
    throw new Refusal(`--${stray} ${byRange ? 'does not go with' : 'needs'} --ranges`);

  if (byRange)
    carryOut(
      rangeSweep(checkFlags(() => validate(rangeSweepSchema, input))),
      RANGE_COLUMNS,
      rangeChart,
      options,
    );
  else
    carryOut(
      sizeSweep(checkFlags(() => validate(sizeSweepSchema, input))),
      SIZE_COLUMNS,
      sizeChart,
      options,
    );
}
