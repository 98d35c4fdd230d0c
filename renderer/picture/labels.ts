// What is written in and beside a node, and how much room it takes.
import { sum } from 'd3-array';
import type { Id } from '../../src/base/id';
import { MIN_FONT_PX } from '../../src/trace/diagram-layout';
import type { Side } from './arrangements';
import { around, type Rectangle, type Size } from './geometry';
import type { SceneNode } from './scene';

/** These sizes are in picture units. Multiply by `scale` to get pixels. */
export const RADIUS = 24;
export const CROWN = 18;
const LABEL_FONT = 13.5;
const ID_FONT = 22;

export const LINE_HEIGHT = 1.25;
export const CIRCLE = around({ x: 0, y: 0 }, { width: 2 * RADIUS, height: 2 * RADIUS });
export const CROWN_BOX = { x: -15, y: -RADIUS - CROWN - 2, width: 30, height: CROWN };

/** How nodes are drawn. */
export interface NodeStyle {
  /** Pixels per picture unit. */
  scale: number;
  /** The number of lines in the label: 0, 1 or 2. */
  lines: number;
  /** The width that a label may take, as a multiple of its font size. */
  ems: number;
}

/** A little more than the width of a text in semi-bold Inter, as a multiple of its font size. */
export function emsOf(text: string): number {
  return sum(text, (character) => {
    if (/[ijlI.,:;·'|! ]/.test(character)) return 0.32;
    if (/[frt1()-]/.test(character)) return 0.47;
    if (/[a-ln-vx-z]/.test(character)) return 0.62;
    if (/[\d#_]/.test(character)) return 0.67;
    return /[mwMW@%]|[^ -\u052f]/.test(character) ? 1.05 : 0.78;
  });
}

/** Raises a font size, in picture units, if the text would be too small to read. */
export function legible(font: number, scale: number): number {
  return Math.max(font, MIN_FONT_PX / scale);
}

/** Shortens a text in the middle, because PCs' names usually differ at the end. */
function ellipsise(text: string, ems: number): string {
  const characters = Array.from(text);
  let shown = text;
  for (let keep = characters.length - 1; keep > 1 && emsOf(shown) > ems; keep--) {
    const [head, tail] = [Math.floor(keep / 2), Math.ceil(keep / 2)];
    shown = `${characters.slice(0, head).join('')}…${characters.slice(-tail).join('')}`;
  }
  return shown;
}

/** A state such as "round 2 · asking" first loses its second part. */
function fitted(text: string, ems: number): string {
  return ellipsise(emsOf(text) > ems ? text.replace(/ · .*/, '') : text, ems);
}

/** As much of the id as fits in its circle: all of it, its last digits, or nothing. */
export function idLabel(id: Id, scale: number): { text: string; font: number } {
  const digits = String(id);
  const font = legible(Math.min(ID_FONT, (3 * ID_FONT) / digits.length), scale);
  const room = Math.floor((2 * RADIUS) / (0.67 * font));
  if (digits.length <= room) return { text: digits, font };
  return { text: room > 3 ? `…${digits.slice(2 - room)}` : '', font };
}

/** The space reserved for every label, whatever its current text. */
export function labelSize({ scale, lines, ems }: NodeStyle): Size {
  const font = legible(LABEL_FONT, scale);
  return { width: lines > 0 ? ems * font : 0, height: lines * LINE_HEIGHT * font };
}

/** Where a label of this size lies, relative to the centre of its node. */
export function labelBox(side: Side, { width, height }: Size): Rectangle {
  const gap = RADIUS + 4;
  const x = {
    left: -gap - 3 - width,
    right: gap + 3,
    corner: gap - 8,
    above: -width / 2,
    below: -width / 2,
  }[side];
  const y = {
    above: -gap - CROWN + 2 - height,
    below: gap,
    corner: gap - 10,
    left: -height / 2,
    right: -height / 2,
  }[side];
  return { x, y, width, height };
}

export interface Label {
  lines: { text: string; isName: boolean }[];
  font: number;
  /** Around the text, relative to the centre of the node. */
  box: Rectangle;
}

export function labelOf(node: SceneNode, side: Side, style: NodeStyle): Label {
  const note = node.unrecorded ? 'no record' : node.note;
  const name = { text: node.name, isName: true };
  const detail = { text: note || node.address, isName: false };
  // With room for one line only, what a node is doing matters more than its name.
  const lines = (style.lines === 1 && note ? [detail] : [name, detail])
    .filter(({ text }) => text)
    .slice(0, style.lines)
    .map((line) => ({ ...line, text: fitted(line.text, style.ems) }));
  const font = legible(LABEL_FONT, style.scale);
  const box = labelBox(side, {
    width: font * Math.max(0, ...lines.map(({ text }) => emsOf(text))),
    height: font * LINE_HEIGHT * lines.length,
  });
  // A label above leaves room for a crown or a token, and comes closer when there is none.
  if (side === 'above' && !node.leader && !node.token) box.y += CROWN - 4;
  return { lines, font, box };
}

/** By number of lines: wide enough for a typical state, and no wider than a long host name. */
const LABEL_EMS = { min: [0, 6, 8.5], max: [0, 8.5, 12] };

/**
 * The label widths for one line and for two. They depend only on names and addresses, which do
 * not change during a run, so the picture keeps its zoom while the states change.
 */
export function labelWidths(nodes: readonly SceneNode[]): number[] {
  const widest = (key: 'name' | 'address') => Math.max(0, ...nodes.map((node) => emsOf(node[key])));
  const named = widest('name') > 0;
  const needed = named
    ? [0, widest('name'), Math.max(widest('name'), widest('address'))]
    : [0, Infinity];
  return needed.map((ems, lines) =>
    Math.min(LABEL_EMS.max[lines] ?? 0, Math.max(LABEL_EMS.min[lines] ?? 0, ems)),
  );
}
