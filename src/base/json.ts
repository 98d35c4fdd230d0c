import { parse, printParseErrorCode, visit } from 'jsonc-parser';
import { UserError } from './errors';

/** Values are processed recursively, so deeper nesting could overflow the stack. */
const MAX_DEPTH = 200;

const CAUSES: Partial<Record<ReturnType<typeof printParseErrorCode>, string>> = {
  InvalidSymbol: 'this is not JSON; names and text need straight double quotes',
  PropertyNameExpected: "a field's name is expected, in double quotes",
  CloseBraceExpected: 'a closing } is missing',
  CloseBracketExpected: 'a closing ] is missing',
  EndOfFileExpected: 'there is more text after the end',
  UnexpectedEndOfString: 'a closing " is missing',
};

/** Detects a text file's encoding. UTF-16 is recognised with or without a byte order mark. */
export function encodingOf(bytes: Uint8Array): 'utf-8' | 'utf-16le' | 'utf-16be' | 'windows-1252' {
  const [first, second] = bytes;
  if ((first === 0xff && second === 0xfe) || second === 0) return 'utf-16le';
  if ((first === 0xfe && second === 0xff) || first === 0) return 'utf-16be';
  try {
    new TextDecoder('utf-8', { fatal: true }).decode(bytes);
    return 'utf-8';
  } catch {
    return 'windows-1252';
  }
}

export function decodeText(bytes: Uint8Array, encoding = encodingOf(bytes)): string {
  const decoder = new TextDecoder(encoding);
  if (encoding !== 'windows-1252') return decoder.decode(bytes);
  // Unless it decodes a stream, Node 20 reads this encoding as Latin-1, which lacks Š, – and €.
  return decoder.decode(bytes, { stream: true });
}

export function lineAt(text: string, offset: number): number {
  let line = 1;
  for (let at = 0; at < offset; at++)
    if (text[at] === '\n' || (text[at] === '\r' && text[at + 1] !== '\n')) line++;
  return line;
}

/** Parses JSON as people write it, with comments and trailing commas. An error names its line. */
export function parseJson(text: string): unknown {
  if (text.trim() === '') throw new UserError('the file is empty');
  requireShallow(text);
  try {
    return JSON.parse(text);
  } catch {
    return parseLeniently(text);
  }
}

/** Counts the brackets outside strings and comments, before a parser spends memory on them. */
function requireShallow(text: string): void {
  let depth = 0;
  for (let at = 0; at < text.length; at++) {
    const character = text[at];
    if (character === '"') at = endOfString(text, at);
    else if (character === '/') at = endOfComment(text, at);
    else if (character === ']' || character === '}') depth--;
    else if ((character === '[' || character === '{') && ++depth > MAX_DEPTH) {
      throw new UserError(
        `line ${lineAt(text, at)}: lists and objects are nested more than ${MAX_DEPTH} levels deep`,
      );
    }
  }
}

const endsLine = (character = '\n') => character === '\n' || character === '\r';

function endOfString(text: string, start: number): number {
  let at = start + 1;
  while (text[at] !== '"' && !endsLine(text[at])) at += text[at] === '\\' ? 2 : 1;
  return at;
}

/** If the slash at `start` begins no comment, this returns `start`. */
function endOfComment(text: string, start: number): number {
  const comment = /\/\/[^\r\n]*|\/\*[^]*?(?:\*\/|$)/y;
  comment.lastIndex = start;
  return comment.test(text) ? comment.lastIndex - 1 : start;
}

function parseLeniently(text: string): unknown {
  const options = { allowTrailingComma: true };
  // `parse` alone would read on after an error, and collect every later one.
  visit(
    text,
    {
      onError(error, offset) {
        const code = printParseErrorCode(error);
        const cause = CAUSES[code] ?? code.replace(/\B[A-Z]/g, ' $&').toLowerCase();
        throw new UserError(`line ${lineAt(text, offset)}: ${cause}`);
      },
    },
    options,
  );
  return parse(text, [], options);
}

export function isRecord(value: unknown): value is Record<string, unknown> {
  return typeof value === 'object' && value !== null && !Array.isArray(value);
}
