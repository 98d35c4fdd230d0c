import { within } from '../base/errors';
import { readText, writeCsv, writeText } from '../config/files';
import { exporter, EXPORTS } from '../trace/export';
import { MAX_TRACE_BYTES } from '../trace/trace';
import { readTrace } from '../trace/trace-file';

export function runExport(
  file: string,
  { format, output }: { format: string; output?: string },
): void {
  const write = within('--format', () => exporter(format));
  const text = readText(file, MAX_TRACE_BYTES);
  const converted = within(file, () => write(readTrace(text)));
  if (output === undefined) process.stdout.write(converted);
  else if (write === EXPORTS.csv.write) writeCsv(output, converted);
  else writeText(output, converted);
}
