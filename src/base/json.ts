import { parse, printParseErrorCode, type ParseError } from 'jsonc-parser';
import { Refusal } from './errors';

const CAUSES: Partial<Record<ReturnType<typeof printParseErrorCode>, string>> = {
  InvalidSymbol: 'this is not JSON; names and text need straight double quotes',
  PropertyNameExpected: "a field's name is expected, in double quotes",
  CloseBraceExpected: 'a closing } is missing',
  CloseBracketExpected: 'a closing ] is missing',
  EndOfFileExpected: 'there is more text after the end',
  UnexpectedEndOfString: 'a closing " is missing',
};

/** How an editor saved a text file: as UTF-8, UTF-16 with or without a mark, or Windows' own. */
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

export function decodeText(bytes: Uint8Array): string {
  return new TextDecoder(encodingOf(bytes)).decode(bytes);
}

export function lineAt(text: string, offset: number): number {
  return text.slice(0, offset).split(/\r\n?|\n/).length;
}

/** Parses JSON as people write it, with comments and trailing commas. A fault names its line. */
export function parseJson(text: string): unknown {
  if (text.trim() === '') throw new Refusal('the file is empty');
  try {
    return JSON.parse(text);
  } catch {
    return parseLeniently(text);
  }
}

function parseLeniently(text: string): unknown {
  const errors: ParseError[] = [];
  let value: unknown;
  try {
    value = parse(text, errors, { allowTrailingComma: true });
  } catch {
    throw new Refusal('it is nested too deeply to read');
  }
  const [first] = errors;
  if (!first) return value;
  const line = lineAt(text, first.offset);
  const code = printParseErrorCode(first.error);
  throw new Refusal(
    `line ${line}: ${CAUSES[code] ?? code.replace(/\B[A-Z]/g, ' $&').toLowerCase()}`,
  );
}
