// A usage is a verb and its arguments, as in `link A B [WEIGHT]`. One in brackets is optional.
import { UserError } from '../base/errors';
import { canonical, unknown } from '../base/words';

export const verbOf = (usage: string): string => usage.replace(/ .*/, '');

/** The entry whose usage begins with this word. `what` says what such a word is called. */
export function findUsage<T>(byUsage: Record<string, T>, what: string, word: string): [string, T] {
  const found = Object.entries(byUsage).find(([usage]) => verbOf(usage) === canonical(word));
  if (!found) throw new UserError(unknown(what, word, Object.keys(byUsage).map(verbOf)));
  return found;
}

export function requireCount(usage: string, words: number, prefix = ''): void {
  const slots = (text: string) => text.split(' ').length - 1;
  const required = slots(usage.replace(/ \[.*/, ''));
  const isOpenEnded = /(\.\.\.|FILE|TEXT)\]?$/.test(usage);
  if (words < required || (words > slots(usage) && !isOpenEnded))
    throw new UserError(`usage: ${prefix}${usage}`);
}
