// Reads a history in Jepsen's terms: a JSON object on each line, in order of time.
import { z } from 'zod';
import { messageOf, UserError, within } from '../base/errors';
import { parseJson } from '../base/json';
import { oneOf, validate } from '../base/validate';
import { count, quote } from '../base/words';
import type { Value } from '../sdk/interfaces';
import type { Command, Operation } from './operation';

export const MAX_HISTORY_LINES = 200_000;

const name = z.union([z.string(), z.number()], { error: 'must be text or a number' });
const value = z.union([z.string(), z.number(), z.boolean(), z.null()], {
  error: 'must be text, a number, true, false or null',
});

const lineSchema = z.object(
  {
    process: name,
    type: oneOf('type', ['invoke', 'ok', 'fail', 'info']),
    f: oneOf('operation', ['get', 'put', 'append', 'cas']),
    key: name,
    value: z.unknown().optional(),
    from: z.unknown().optional(),
    to: z.unknown().optional(),
  },
  { error: 'must be a JSON object' },
);
type Line = z.infer<typeof lineSchema>;

function jsonIn(line: string): unknown {
  try {
    return parseJson(line);
  } catch (error) {
    // The parser saw only this line, so its line number is always 1.
    throw new UserError(messageOf(error).replace(/^line 1: /, ''));
  }
}

function valueIn(line: Line, field: 'value' | 'from' | 'to'): Value {
  return within(field, () => validate(value, line[field]));
}

function commandOf(line: Line): Command {
  const [type, key] = [line.f, String(line.key)];
  if (type === 'get') return { type, key };
  if (type === 'put') return { type, key, value: valueIn(line, 'value') };
  if (type === 'cas') return { type, key, from: valueIn(line, 'from'), to: valueIn(line, 'to') };
  return { type, key, value: String(within('value', () => validate(name, line.value))) };
}

function resultOf(line: Line): Value {
  if (line.f === 'get') return valueIn(line, 'value');
  if (line.f !== 'cas') return null;
  // Jepsen itself writes `ok` only for a swap that happened.
  const swapped = line.value === undefined ? true : line.value;
  if (typeof swapped === 'boolean') return swapped;
  throw new UserError('value: a cas answers true or false');
}

/** An operation's moments are the numbers of its lines. */
export function readHistory(text: string): Operation[] {
  const lines = text.split(/\r\n?|\n/, MAX_HISTORY_LINES + 2);
  if (lines.length > MAX_HISTORY_LINES + 1)
    throw new UserError(`a history may have at most ${count(MAX_HISTORY_LINES, 'line')}`);
  const operations = new Set<Operation>();
  const open = new Map<Line['process'], Operation>();

  function read(line: Line, at: number): void {
    const { process: client, type, f, key } = line;
    const begun = open.get(client);
    const who = `process ${quote(client)}`;
    if (type === 'invoke') {
      if (begun)
        throw new UserError(`${who} has not completed its operation of line ${begun.calledAt}`);
      const operation = { ...commandOf(line), client, calledAt: at };
      open.set(client, operation);
      operations.add(operation);
      return;
    }
    if (!begun) throw new UserError(`${who} has invoked nothing`);
    if (begun.type !== f || begun.key !== String(key))
      throw new UserError(`${who} invoked another operation, on line ${begun.calledAt}`);
    open.delete(client);
    if (type === 'fail') operations.delete(begun);
    if (type === 'ok') Object.assign(begun, { returnedAt: at, result: resultOf(line) });
  }

  for (const [index, line] of lines.entries()) {
    if (line.trim() === '') continue;
    within(`line ${index + 1}`, () => read(validate(lineSchema, jsonIn(line)), index + 1));
  }
  if (text.trim() === '') throw new UserError('the history is empty');
  return [...operations];
}
