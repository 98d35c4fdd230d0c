// Finds and changes values in the text of a JSON file, and leaves every other character as it is.
// The parser's own `modify` moves or drops comments, and can break on a trailing comma.
import { applyEdits, createScanner, findNodeAtLocation, parseTree, type Node } from 'jsonc-parser';
import { must } from '../base/errors';
import { lineAt } from '../base/json';

export type Path = (string | number)[];

const WIDTH = 100;
const INDENT = '  ';

const end = (node: Node) => node.offset + node.length;
const treeOf = (text: string) => must(parseTree(text, [], { allowTrailingComma: true }));

/** The deepest value on the path that exists, and what is left of the path. */
function descend(text: string, path: Path): { node: Node; rest: Path } {
  let node = treeOf(text);
  for (const [depth, step] of path.entries()) {
    const child = findNodeAtLocation(node, [step]);
    if (!child) return { node, rest: path.slice(depth) };
    node = child;
  }
  return { node, rest: [] };
}

/** The line of a field, or of the object that lacks it. */
export function lineOf(text: string, path: Path): number {
  const { node } = descend(text, path);
  return lineAt(text, (node.parent?.type === 'property' ? node.parent : node).offset);
}

/** The first field that an object has twice. A parser would silently keep only the last value. */
export function repeatedField(text: string): { name: string; line: number } | undefined {
  const nodes = [treeOf(text)];
  for (const { type, children = [] } of nodes) {
    const names = new Set<string>();
    for (const child of children) {
      nodes.push(child);
      if (type !== 'object') continue;
      const name = String(child.children?.[0]?.value);
      if (names.has(name)) return { name, line: lineAt(text, child.offset) };
      names.add(name);
    }
  }
  return undefined;
}

function lineStart(text: string, offset: number): number {
  return Math.max(text.lastIndexOf('\n', offset - 1), text.lastIndexOf('\r', offset - 1)) + 1;
}

function startsLine(text: string, offset: number): boolean {
  return text.slice(lineStart(text, offset), offset).trim() === '';
}

/** The file's line end, and the indentation of the line that has this offset. */
function newLineLike(text: string, offset: number): string {
  const indentation = /^[ \t]*/.exec(text.slice(lineStart(text, offset)))?.[0] ?? '';
  return (/\r\n?|\n/.exec(text)?.[0] ?? '\n') + indentation;
}

/** Where the comma after this item is, if it has one. */
function commaAfter(text: string, item: Node): number | undefined {
  const scanner = createScanner(text, true);
  scanner.setPosition(end(item));
  scanner.scan();
  return text[scanner.getTokenOffset()] === ',' ? scanner.getTokenOffset() : undefined;
}

/** On one line if it fits, else with a line for each item. */
function write(value: unknown, newLine: string): string {
  if (typeof value !== 'object' || value === null) return JSON.stringify(value);
  const inner = newLine + INDENT;
  const [open, close] = Array.isArray(value) ? ['[', ']'] : ['{', '}'];
  const items = Object.entries(value).map(
    ([name, item]) => (open === '{' ? `${JSON.stringify(name)}: ` : '') + write(item, inner),
  );
  const line = open + items.join(', ') + close;
  return newLine.length + line.length <= WIDTH
    ? line
    : open + inner + items.join(`,${inner}`) + newLine + close;
}

function append(text: string, container: Node, item: (newLine: string) => string): string {
  const last = container.children?.at(-1);
  const insert = (offset: number, content: string) => ({ offset, length: 0, content });
  // Insert after any comments, since they belong to the item before them.
  const bottom = text.slice(0, end(container) - 1).trimEnd().length;
  if (!last) {
    const open = startsLine(text, end(container) - 1);
    const newLine = newLineLike(text, container.offset) + (open ? INDENT : '');
    return applyEdits(text, [insert(bottom, (open ? newLine : '') + item(newLine))]);
  }
  const newLine = newLineLike(text, last.offset);
  if (!startsLine(text, last.offset))
    return applyEdits(text, [insert(end(last), `, ${item(newLine)}`)]);
  if (commaAfter(text, last) !== undefined)
    return applyEdits(text, [insert(bottom, `${newLine}${item(newLine)},`)]);
  const longer = applyEdits(text, [insert(bottom, newLine + item(newLine))]);
  return applyEdits(longer, [insert(end(last), ',')]);
}

/** Sets a value, adding the objects and lists that lead to it. An index past the end appends. */
export function withValue(text: string, path: Path, value: unknown): string {
  const { node, rest } = descend(text, path);
  const [step, ...below] = rest;
  if (step === undefined) {
    const content = write(value, newLineLike(text, node.offset));
    return applyEdits(text, [{ offset: node.offset, length: node.length, content }]);
  }
  const wrapped = below.reduceRight<unknown>(
    (inner, name) => (typeof name === 'number' ? [inner] : { [name]: inner }),
    value,
  );
  const label = typeof step === 'string' ? `${JSON.stringify(step)}: ` : '';
  return append(text, node, (newLine) => label + write(wrapped, newLine));
}

/** Removes a field, if it is there, and its line if nothing else is on it. */
export function withoutField(text: string, path: Path): string {
  const { node, rest } = descend(text, path);
  const field = node.parent;
  if (rest.length > 0 || !field) return text;
  const siblings = field.parent?.children ?? [];
  const previous = siblings[siblings.indexOf(field) - 1];
  const comma = commaAfter(text, field) ?? (previous && commaAfter(text, previous));

  const bare = comma === undefined ? text : text.slice(0, comma) + text.slice(comma + 1);
  const start = field.offset - (comma !== undefined && comma < field.offset ? 1 : 0);
  const [head, tail] = [bare.slice(0, start), bare.slice(start + field.length)];
  const [gap = '', lineEnd] = /^[ \t]*(\r\n?|\n)?/.exec(tail) ?? [];
  if (lineEnd !== undefined && startsLine(bare, start))
    return head.slice(0, lineStart(bare, start)) + tail.slice(gap.length);
  const isLast = lineEnd !== undefined || gap === '';
  return isLast && !startsLine(bare, start) ? head.trimEnd() + tail : head + tail.slice(gap.length);
}
