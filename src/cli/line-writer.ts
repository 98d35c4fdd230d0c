import type { Writable } from 'node:stream';

/** Output that has not been read yet waits in memory, up to about this many characters. */
export const MAX_UNREAD = 16 * 2 ** 20;

/** Writes lines for a reader that may stop reading. Past the limit, whole lines are dropped. */
export class LineWriter {
  #dropped = 0;

  /** `onDropped` is told how many lines were dropped, when the reader has caught up. */
  constructor(
    private readonly stream: Writable,
    onDropped: (lines: number) => void,
  ) {
    stream.on('drain', () => {
      const dropped = this.#dropped;
      this.#dropped = 0;
      if (dropped > 0) onDropped(dropped);
    });
  }

  write(line: string): void {
    if (this.#dropped > 0 || this.stream.writableLength >= MAX_UNREAD) this.#dropped++;
    else this.stream.write(`${line}\n`);
  }
}
