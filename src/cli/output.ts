import { errorCode, messageOf } from '../base/errors';
import { oneLine } from '../base/words';

export function print(text: string): void {
  process.stdout.write(`${text}\n`);
}

export function printJson(value: object): void {
  print(JSON.stringify(value));
}

/** Logs and progress, which never mix with results. */
export function note(text: string): void {
  process.stderr.write(`${text}\n`);
}

/**
 * Sets how the program ends when standard output can no longer be written. A reader that has seen
 * enough, such as `head`, is no error, and then `end` gets no status.
 */
export function whenOutputFails(end: (status?: number) => void): void {
  process.stdout.removeAllListeners('error').on('error', (error) => {
    if (['EPIPE', 'ECONNRESET', 'EOF', 'EIO'].includes(errorCode(error) ?? '')) return end();
    note(`ringleader: standard output cannot be written: ${oneLine(messageOf(error))}`);
    end(2);
  });
  process.stderr.removeAllListeners('error').on('error', () => undefined);
}

/** Ends the process once the reader of standard output has taken all that was printed. */
export function exitWhenWritten(status: number): void {
  process.stdout.write('', () => process.exit(status));
}

/** Shows how far a long task has come: in place on a terminal, else a line now and then. */
export class Progress {
  #shownAt = -Infinity;

  show(text: string): void {
    const { isTTY } = process.stderr;
    if (performance.now() - this.#shownAt < (isTTY ? 100 : 2000)) return;
    this.#shownAt = performance.now();
    process.stderr.write(isTTY ? `\r\x1b[K${text}` : `${text}\n`);
  }

  end(): void {
    if (process.stderr.isTTY) process.stderr.write('\r\x1b[K');
  }
}

type Cell = string | number | boolean | null;

/** Columns padded to line up, numbers to the right. */
export function table(header: readonly string[], rows: readonly (readonly Cell[])[]): string {
  const text = (cell: Cell) =>
    typeof cell === 'number' ? cell.toLocaleString('en') : oneLine(String(cell ?? '-'));
  const lines = [header, ...rows].map((row) => row.map(text));
  const pad = header.map((_, column) => {
    const width = Math.max(...lines.map((line) => line[column]?.length ?? 0));
    const numeric = rows.some((row) => typeof row[column] === 'number');
    return (cell: string) => (numeric ? cell.padStart(width) : cell.padEnd(width));
  });
  return lines
    .map((line) =>
      line
        .map((cell, column) => pad[column]?.(cell))
        .join('  ')
        .trimEnd(),
    )
    .join('\n');
}
