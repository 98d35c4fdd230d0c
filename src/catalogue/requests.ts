// How people give a request: in words on the console, or in a form in the window.
import { UserError, within } from '../base/errors';
import { parseJson } from '../base/json';
import { validate } from '../base/validate';
import { shorten } from '../base/words';
import { isValue } from '../problems/requests';
import type { Data } from '../sdk/api';
import { messageSchema } from '../trace/trace';

/** A `value` is a number, true, false or null if it looks like one, and otherwise text. */
type FieldKind = 'text' | 'value' | 'yes or no';

/** By type of request, its fields in the order in which they are typed. */
type Forms = Readonly<Record<string, Readonly<Record<string, FieldKind>>>>;

const BROADCAST: Forms = { broadcast: { value: 'value' } };

const FORMS: Readonly<Record<string, Forms>> = {
  collection: { collect: {} },
  mutex: { acquire: {}, release: {} },
  'reliable-broadcast': BROADCAST,
  'fifo-broadcast': BROADCAST,
  'causal-broadcast': BROADCAST,
  'total-order-broadcast': BROADCAST,
  snapshot: { transfer: { to: 'value', amount: 'value' }, snapshot: {} },
  'atomic-commit': { vote: { commit: 'yes or no' } },
  consensus: { propose: { value: 'value' } },
  kv: {
    put: { key: 'text', value: 'value' },
    get: { key: 'text' },
    append: { key: 'text', value: 'text' },
    cas: { key: 'text', from: 'value', to: 'value' },
  },
};

const own = <T>(record: Readonly<Record<string, T>>, key: string) =>
  Object.hasOwn(record, key) ? record[key] : undefined;

export function requestFormsOf(problem: string): Forms {
  return own(FORMS, problem) ?? {};
}

export function readField(kind: FieldKind, word: string): unknown {
  if (kind === 'yes or no' && /^(yes|no)$/i.test(word)) return word.toLowerCase() === 'yes';
  if (kind === 'text' && !word.startsWith('"')) return word;
  try {
    const value: unknown = JSON.parse(word);
    return isValue(value) && value !== Infinity && value !== -Infinity ? value : word;
  } catch {
    return word;
  }
}

/** Reads a request that is written as JSON, or in words such as `put x 1`. */
export function parseRequest(problem: string, text: string): Data {
  if (text.startsWith('{')) {
    const request = parseJson(text);
    return within('the request', () => validate(messageSchema, request));
  }
  const [first = '', ...words] = text.match(/"(?:[^"\\]|\\.)*"|\S+/g) ?? [];
  if (words.some((word) => word.startsWith('"') && !/."$/.test(word)))
    throw new UserError('a quote is not closed');
  const type = shorten(first.toLowerCase(), 64);
  const form = own(requestFormsOf(problem), type);
  // The problem itself names the types that it has.
  if (!form && (words.length === 0 || own(FORMS, problem))) return { type };
  if (!form) throw new UserError(`write a request of ${problem} as JSON`);
  const fields = Object.entries(form);
  if (words.length > fields.length) {
    const usage = [type, ...fields.map(([name]) => name.toUpperCase())].join(' ');
    throw new UserError(`usage: request ${usage}; put text that has spaces in "quotes"`);
  }
  const given = fields.flatMap(([name, kind], at): [string, unknown][] => {
    const word = words[at];
    return word === undefined ? [] : [[name, readField(kind, word)]];
  });
  return { type, ...Object.fromEntries(given) };
}
