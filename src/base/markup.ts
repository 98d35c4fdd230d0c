import Papa from 'papaparse';
import { oneLine } from './words';

/** Markup that is already escaped. */
export class Markup {
  constructor(readonly text: string) {}
}

type Content = Markup | string | number | false | undefined | Content[];

function escaped(value: string | number): string {
  if (typeof value === 'number') return String(Math.round(value * 100) / 100);
  return oneLine(value.toWellFormed()).replace(
    /[&<>"']/g,
    (character) => `&#${character.charCodeAt(0)};`,
  );
}

function rendered(content: Content): string {
  if (content === false || content === undefined) return '';
  if (Array.isArray(content)) return content.map(rendered).join('');
  return content instanceof Markup ? content.text : escaped(content);
}

/** An XML element. All strings in it are escaped. */
export function element(
  name: string,
  attributes: Record<string, string | number | undefined>,
  ...content: Content[]
): Markup {
  const listed = Object.entries(attributes).map(([key, value]) =>
    value === undefined ? '' : ` ${key}="${escaped(value)}"`,
  );
  return new Markup(`<${name}${listed.join('')}>${rendered(content)}</${name}>`);
}

/** A complete SVG document, dark on white. */
export function svg(width: number, height: number, title: string, ...content: Content[]): string {
  const attributes = {
    xmlns: 'http://www.w3.org/2000/svg',
    viewBox: `0 0 ${width} ${height}`,
    width,
    height,
    'font-family': 'Inter, Helvetica, Arial, sans-serif',
    'font-size': 13,
    fill: '#1c2330',
  };
  const background = element('rect', { width, height, fill: '#fff' });
  return `${element('svg', attributes, element('title', {}, title), background, content).text}\n`;
}

/** A CSV table. Cells are escaped so that a spreadsheet cannot run them as formulas. */
export function csv(rows: readonly object[], columns?: string[]): string {
  // Papa Parse's default pattern misses a formula that spans lines.
  const options = { escapeFormulae: /^\s*[=+\-@]|^[\t\r]/, newline: '\n', columns };
  return `${Papa.unparse([...rows], options)}\n`;
}

/** Adds a byte order mark. Without one, Excel reads a CSV file in the PC's old encoding, not UTF-8. */
export function forSpreadsheet(table: string): string {
  return `\ufeff${table}`;
}
