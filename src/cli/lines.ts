import type { Readable } from 'node:stream';

export const MAX_LINE_LENGTH = 64 * 1024;

/** The lines of a stream, read only as fast as they are used. One that is too long is null. */
export async function* lines(stream: Readable): AsyncGenerator<string | null> {
  let partial = '';
  const bounded = (line: string) => (line.length > MAX_LINE_LENGTH ? null : line);
  for await (const chunk of stream.setEncoding('utf8') as AsyncIterable<string>) {
    const parts = (partial + chunk).split('\n');
    partial = (parts.pop() ?? '').slice(0, MAX_LINE_LENGTH + 1);
    yield* parts.map(bounded);
  }
  if (partial !== '') yield bounded(partial);
}
