// Splits a table, as people and spreadsheets save it, into lines of cells.
import Papa from 'papaparse';
import { UserError } from '../base/errors';

export interface Line {
  number: number;
  /** Trimmed, and without the empty ones at the end. */
  cells: string[];
}

const DELIMITERS = [',', ';', '\t', '|', ' '];

const MAX_LINES = 5000;
const MAX_LINE_LENGTH = 5000;

/** The heading "#" is no comment, and nor is a spreadsheet's error, such as #N/A or #REF!. */
const COMMENT_LINE = /^\s*(?:"?#(?!"?[,;]|N\/A|[A-Z/0]+[!?])|\/\/)/;
const COMMENT_AT_END = /\s(?:#|\/\/)\s[^",;\t|]*$/;

function withoutComment(line: string, index: number): string {
  if (index >= MAX_LINES) throw new UserError(`it has more than ${MAX_LINES} lines`);
  if (line.length > MAX_LINE_LENGTH)
    throw new UserError(`line ${index + 1}: it has more than ${MAX_LINE_LENGTH} characters`);
  return COMMENT_LINE.test(line) ? '' : line.replace(COMMENT_AT_END, '');
}

function split(text: string, delimiter: string): (Line & { unclosed: boolean })[] {
  // The parser recognises a quotation mark only as the first character of a cell.
  const tight =
    delimiter === ' '
      ? text.replace(/[ \t]+/g, ' ').replace(/^ /gm, '')
      : text.replace(new RegExp(`(?<=^|[${delimiter}]) +(?=")`, 'gm'), '');
  const lines: (Line & { unclosed: boolean })[] = [];
  let [number, start] = [1, 0];
  Papa.parse<string[]>(tight, {
    delimiter,
    newline: '\n',
    step({ data, errors, meta }) {
      const cells = data.map((cell) => cell.trim().replace(/^'(.*)'$|^="(.*)"$/, '$1$2'));
      while (cells.at(-1) === '') cells.pop();
      if (cells.length > 0) lines.push({ number, cells, unclosed: errors.length > 0 });
      number += tight.slice(start, meta.cursor).split('\n').length - 1;
      start = meta.cursor;
    },
  });
  return lines;
}

/** Every line of the text, without its comment and without characters that cannot be seen. */
function plainLines(text: string): string[] {
  return (
    text
      .normalize('NFKC')
      // Concatenated files have byte order marks in the middle, and DOS files end with Ctrl-Z.
      .replace(/[\p{Cf}]|[^\P{Cc}\t\r\n]/gu, '')
      .replace(/[“”„]/g, '"')
      .split(/\r\n?|\n/)
      .map(withoutComment)
  );
}

/** The words of each line that has any, in a format where every # begins a comment. */
export function readWords(text: string): Line[] {
  return plainLines(text)
    .map((line, index) => ({
      number: index + 1,
      cells: line.replace(/#.*/, '').match(/\S+/g) ?? [],
    }))
    .filter(({ cells }) => cells.length > 0);
}

/** Splits the lines at the delimiter with which most of them make sense. */
export function readLines(text: string, makesSense: (cells: string[]) => boolean): Line[] {
  const plain = plainLines(text).join('\n');
  const lines = DELIMITERS.map((delimiter) => split(plain, delimiter))
    .map((reading) => {
      const sensible = reading.filter(({ cells }) => makesSense(cells)).length;
      // In a tie, prefer a delimiter with which every quotation mark is closed.
      return { reading, score: sensible - (reading.some(({ unclosed }) => unclosed) ? 0.5 : 0) };
    })
    .reduce((best, other) => (other.score > best.score ? other : best)).reading;
  const broken = lines.find(({ unclosed }) => unclosed);
  if (broken) throw new UserError(`line ${broken.number}: a closing " is missing or misplaced`);
  return lines;
}
