import { closest, distance } from 'fastest-levenshtein';

/** "1 node", "1,200 nodes". */
export function count(amount: number, noun: string): string {
  return `${amount.toLocaleString('en')} ${noun}${amount === 1 ? '' : 's'}`;
}

/** "1", "1 and 2", "1, 2 and 3". */
export function list(items: readonly (string | number)[], conjunction = 'and'): string {
  if (items.length < 2) return items.join('');
  return `${items.slice(0, -1).join(', ')} ${conjunction} ${items.slice(-1).join('')}`;
}

/** "node 3", "nodes 3 and 4". */
export function nodes(ids: readonly number[]): string {
  return `${ids.length === 1 ? 'node' : 'nodes'} ${list(ids)}`;
}

export function capitalise(text: string): string {
  return text.charAt(0).toUpperCase() + text.slice(1);
}

export function sentence(text: string): string {
  return capitalise(text) + (text.endsWith('?') ? '' : '.');
}

export function shorten(text: string, length: number): string {
  return text.length > length ? `${text.slice(0, length - 1).toWellFormed()}…` : text;
}

/** Any value, as JSON of a length that fits in a sentence. */
export function quote(value: unknown): string {
  return value === undefined ? 'nothing' : shorten(JSON.stringify(value), 60);
}

/** "0.4 ms", "118 ms", "3.1 s", "12 min", "5.0 h". */
export function duration(ms: number): string {
  if (ms < 1000) return `${ms < 10 ? Number(ms.toFixed(1)) : Math.round(ms)} ms`;
  if (ms < 120_000) return `${(ms / 1000).toFixed(1)} s`;
  return ms < 7_200_000 ? `${Math.round(ms / 60_000)} min` : `${(ms / 3_600_000).toFixed(1)} h`;
}

/** The error message for an unknown word. It suggests the nearest known one, or lists them all. */
export function unknown(what: string, word: string, known: readonly string[]): string {
  const shown = shorten(word, 40);
  const message = `unknown ${what} "${shown}"`;
  if (known.length === 0) return `${message}; there are none`;
  const nearest = closest(shown, known);
  return distance(shown, nearest) <= Math.max(2, shown.length / 3)
    ? `${message}; did you mean "${nearest}"?`
    : `${message}; choose from ${list(known, 'or')}`;
}

/** Names are read without regard to case, and `_` equals `-`. */
export function canonical(name: string): string {
  return name.trim().toLowerCase().replaceAll('_', '-');
}

/** Replaces control characters, which could move a terminal's cursor or break a line format. */
export function oneLine(text: string): string {
  return text.replace(/[\p{Cc}\u2028\u2029\ufffe\uffff]+/gu, ' ');
}
