import { z } from 'zod';
import { UserError, within } from '../base/errors';
import { parseJson } from '../base/json';
import { validate } from '../base/validate';
import { TRACE_FORMAT, TRACE_VERSION, traceSchema, type Trace } from './trace';

const headSchema = z.object({ format: z.literal(TRACE_FORMAT), version: z.int() });

/** Writes one event per line, so that the file suits `grep` and `diff`. */
export function writeTrace({ events, ...head }: Trace): string {
  const lines = events.map((event) => JSON.stringify(event));
  return `${JSON.stringify(head).slice(0, -1)},"events":[\n${lines.join(',\n')}\n]}\n`;
}

export function readTrace(text: string): Trace {
  const json = within('the trace is damaged', () => parseJson(text));
  const head = headSchema.safeParse(json);
  if (!head.success) throw new UserError('this is not a Ringleader trace');
  if (head.data.version > TRACE_VERSION) {
    throw new UserError(
      `this trace has format version ${head.data.version}, and this Ringleader reads up to ${TRACE_VERSION}; update it`,
    );
  }
  return within('the trace is damaged', () => requireOrder(validate(traceSchema, json)));
}

function requireOrder(trace: Trace): Trace {
  const [sent, received] = [new Set<string>(), new Set<string>()];
  let now = 0;
  for (const [index, event] of trace.events.entries()) {
    const invalid = (cause: string) => new UserError(`events[${index}]: ${cause}`);
    if (event.time < now) throw invalid('time runs backwards');
    now = event.time;
    if (event.kind !== 'send' && event.kind !== 'receive') continue;
    if (received.has(event.ref)) throw invalid(`message ${event.ref} has been received already`);
    if (event.kind === 'send' && sent.has(event.ref))
      throw invalid(`message ${event.ref} is sent twice`);
    (event.kind === 'send' ? sent : received).add(event.ref);
  }
  return trace;
}
