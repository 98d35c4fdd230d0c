import { within } from '../base/errors';
import { readText } from '../config/files';
import { exporter } from '../trace/export';
import { MAX_TRACE_BYTES } from '../trace/trace';
import { readTrace } from '../trace/trace-file';

export function runExport(file: string, { format }: { format: string }): void {
  const write = within('--format', () => exporter(format));
  const text = readText(file, MAX_TRACE_BYTES);
  process.stdout.write(within(file, () => write(readTrace(text))));
}
