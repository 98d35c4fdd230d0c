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

/** Decodes a text file as editors save it: UTF-8, or UTF-16 with or without a mark. */
export function decodeText(bytes: Uint8Array): string {
  const [first, second] = bytes;
  if ((first === 0xff && second === 0xfe) || second === 0)
    return new TextDecoder('utf-16le').decode(bytes);
  if ((first === 0xfe && second === 0xff) || first === 0)
    return new TextDecoder('utf-16be').decode(bytes);
  try {
    return new TextDecoder('utf-8', { fatal: true }).decode(bytes);
  } catch {
    return new TextDecoder('windows-1252').decode(bytes);
  }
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
  const line = text.slice(0, first.offset).split(/\r\n?|\n/).length;
  const code = printParseErrorCode(first.error);
  throw new Refusal(
    `line ${line}: ${CAUSES[code] ?? code.replace(/\B[A-Z]/g, ' $&').toLowerCase()}`,
  );
}
