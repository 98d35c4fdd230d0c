import { UserError } from '../base/errors';
import { csv } from '../base/markup';
import { validate } from '../base/validate';
import { writeCsv, writeText } from '../config/files';
import { checkFlags } from '../config/options';
import { referenceTo } from '../config/script-files';
import type { InputOf } from '../jobs/tasks';
import { chartSvg, rangeChart, sizeChart, type Chart } from '../sweeps/chart';
import { RANGE_COLUMNS, SIZE_COLUMNS, type Column } from '../sweeps/columns';
import { rangeSweepSchema, sizeSweepSchema } from '../sweeps/sweep';
import { print, printJson, table } from './output';
import { runWithProgress } from './run-job';

interface Outputs {
  csv?: string;
  svg?: string;
  json?: boolean;
}

const LISTS = ['sizes', 'ranges', 'orders', 'initiators'];

function parseFlags(flags: Record<string, string>): Record<string, unknown> {
  const one = (word: string) =>
    word.trim() !== '' && Number.isFinite(Number(word)) ? Number(word) : word.trim();
  return Object.fromEntries(
    Object.entries(flags).map(([key, text]) => [
      key,
      LISTS.includes(key) ? text.split(',').map(one) : one(text),
    ]),
  );
}

async function report<Row extends object>(
  task: 'sizes' | 'ranges',
  input: InputOf<typeof task>,
  columns: Column<Row>[],
  chart: (rows: Row[]) => Chart,
  outputs: Outputs,
): Promise<void> {
  const rows: Row[] = [];
  try {
    await runWithProgress(task, input, ({ row }) => {
      rows.push(row as Row);
      if (outputs.json) printJson(row);
    });
  } finally {
    // What was measured before a run had to be stopped is still worth having.
    if (rows.length > 0) {
      const titles = columns.map(([title]) => title);
      const cells = rows.map((row) => columns.map(([, cell]) => cell(row)));
      if (!outputs.json) print(table(titles, cells));
      if (outputs.csv !== undefined) writeCsv(outputs.csv, csv(rows));
      if (outputs.svg !== undefined) writeText(outputs.svg, chartSvg(chart(rows)));
    }
  }
}

export async function runSweep(algorithms: string[], options: Outputs): Promise<void> {
  const { csv: _csv, svg: _svg, json: _json, ...flags } = options;
  const input = { algorithms, ...parseFlags(flags) };
  const byRange = 'ranges' in flags;
  const misplaced = Object.keys(flags).find(
    (key) => !(key in (byRange ? rangeSweepSchema : sizeSweepSchema).shape),
  );
  if (misplaced !== undefined)
    throw new UserError(`--${misplaced} ${byRange ? 'does not go with' : 'needs'} --ranges`);

  checkFlags(() => validate<unknown>(byRange ? rangeSweepSchema : sizeSweepSchema, input));
  const sweep = { ...input, algorithms: algorithms.map(referenceTo) };
  if (byRange) await report('ranges', sweep, RANGE_COLUMNS, rangeChart, options);
  else await report('sizes', sweep, SIZE_COLUMNS, sizeChart, options);
}
