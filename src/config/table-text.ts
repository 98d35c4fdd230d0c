// Splits a table, as people and spreadsheets save it, into lines of cells.
import Papa from 'papaparse';
import { Refusal } from '../base/errors';

export interface Line {
  number: number;
  /** Trimmed, and without the empty ones at the end. */
  cells: string[];
}

const DELIMITERS = [',', ';', '\t', '|', ' '];

/** A comment fills a line, or follows a space outside quotes. */
const COMMENT = /^\s*(?:"?#|\/\/).*|(?<=\s)(?:#|\/\/)\s[^",;\t|]*$/;

function split(text: string, delimiter: string): (Line & { unclosed: boolean })[] {
  // The parser takes a quote for one only if it stands first in its cell.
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

/** Of the delimiters, takes the first by which the most lines make sense. */
export function readLines(text: string, makesSense: (cells: string[]) => boolean): Line[] {
  const plain = text
    .normalize('NFKC')
    // Files that were joined have marks in the middle; DOS ends one with Ctrl-Z.
    .replace(/[\p{Cf}]|[^\P{Cc}\t\r\n]/gu, '')
    .replace(/[“”„]/g, '"')
    .split(/\r\n?|\n/)
    .map((line) => line.replace(COMMENT, ''))
    .join('\n');
  const lines = DELIMITERS.map((delimiter) => split(plain, delimiter))
    .map((reading) => ({ reading, score: reading.filter(({ cells }) => makesSense(cells)).length }))
    .reduce((best, other) => (other.score > best.score ? other : best)).reading;
  const broken = lines.find(({ unclosed }) => unclosed);
  if (broken) throw new Refusal(`line ${broken.number}: a closing " is missing or misplaced`);
  return lines;
}
