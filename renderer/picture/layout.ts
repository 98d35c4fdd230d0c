import { sum } from 'd3-array';
import type { Id } from '../../src/base/id';
import type { Overlay } from '../../src/topology/overlay';
import { arrangementOf, type Arrangement, type PlacedNode } from './arrangements';
import { isInside, overlap, transformed, type Size } from './geometry';
import { CIRCLE, CROWN, CROWN_BOX, labelBox, labelSize, RADIUS, type NodeStyle } from './labels';
import { stripHeight, stripOf, type Strip } from './strip';

const MARGIN = 10;

/** Labels keep their size as nodes shrink. Below this scale they would be too large. */
const SMALLEST_LABELLED = 0.5;

export interface Layout extends NodeStyle {
  /** In picture units. Includes the nodes in the bottom strip. */
  positions: Map<Id, PlacedNode>;
  /** Where the two sides of a split meet, in pixels from the left. */
  divider: number | null;
  strip: Strip | null;
}

export const EMPTY_LAYOUT: Layout = {
  scale: 1,
  lines: 0,
  ems: 0,
  positions: new Map(),
  divider: null,
  strip: null,
};

export function styleOf({ scale, lines, ems, strip }: Layout, id: Id): NodeStyle {
  return strip?.positions.some((node) => node.id === id) ? strip.style : { scale, lines, ems };
}

/** An overlay that is ready to be laid out. */
export interface Figure {
  order: readonly Id[];
  arrange: Arrangement;
}

export function figureOf(overlay: Overlay): Figure {
  return { order: overlay.order, arrange: arrangementOf(overlay) };
}

/** What is to be laid out. */
export interface Contents {
  /** One figure, or two if the lab is partitioned. */
  figures: Figure[];
  /** Limits the zoom: this figure and a strip must also fit at the chosen scale. */
  largest: Figure | null;
  /** The nodes for the strip, the most important first. */
  others: readonly Id[];
  /** The width of a label in ems, indexed by its number of lines. */
  widths: readonly number[];
}

function isCrowded(
  positions: readonly PlacedNode[],
  label: Size,
  area: Size,
  spacing: number,
): boolean {
  const nodes = positions.map((node) => ({
    node,
    body: [CIRCLE, CROWN_BOX].map((part) => transformed(part, 1, node)),
    label: transformed(labelBox(node.side, label), 1, node),
  }));
  const covers = (a: (typeof nodes)[number], b: (typeof nodes)[number]) =>
    label.width > 0 && [b.label, ...b.body].some((part) => overlap(a.label, part));
  return nodes.some(
    (a) =>
      (label.width > 0 && !isInside(a.label, area)) ||
      nodes.some(
        (b) =>
          a !== b &&
          (Math.hypot(a.node.x - b.node.x, a.node.y - b.node.y) < spacing || covers(a, b)),
      ),
  );
}

/** Positions a figure's nodes in an area. Returns null if anything would overlap. */
function fit(
  { arrange }: Figure,
  pixels: Size,
  style: NodeStyle,
  zoom: number,
): PlacedNode[] | null {
  const label = labelSize(style);
  const area = { width: pixels.width / style.scale, height: pixels.height / style.scale };
  const cell = {
    width: Math.max(label.width, 2 * RADIUS + 10) + 2,
    height: CROWN + 2 * RADIUS + 8 + label.height,
  };
  const box = {
    width: area.width - 2 * MARGIN - cell.width,
    height: area.height - MARGIN - cell.height,
  };
  if (box.width < 0 || box.height < 0) return null;
  const positions = arrange(box, cell, style.scale === SMALLEST_LABELLED).map((node) => ({
    ...node,
    x: node.x + MARGIN + cell.width / 2,
    y: node.y + CROWN + RADIUS + 4,
  }));
  // Nodes grow beyond their normal size only while a message still fits between them.
  const spacing = style.scale > 0.9 * zoom ? 5.5 * RADIUS : 2 * RADIUS + 8;
  return isCrowded(positions, label, area, spacing) ? null : positions;
}

/** The styles to try, best first. More lines of label matter more than larger nodes. */
function stylesFor(widths: readonly number[], zoom: number): NodeStyle[] {
  const styles = widths.map((ems, lines) => {
    const smallest = lines > 0 ? SMALLEST_LABELLED : 0.05;
    const scales = [];
    for (let scale = 1.35 * zoom; scale > smallest; scale *= 0.95) scales.push(scale);
    return [...scales, smallest].map((scale) => ({ scale, lines, ems }));
  });
  return styles.reverse().flat();
}

/** The largest picture that fits with nothing overlapping. `zoom` is the window's own scale. */
export function layOut(
  { figures, largest, others, widths }: Contents,
  size: Size,
  zoom: number,
): Layout {
  const strip = others.length > 0 ? stripOf(others, size, widths, zoom) : null;
  const height = size.height - (strip || largest ? stripHeight(zoom) : 0);
  // The side with the lowest id is on the left, so that all windows show a split alike.
  const sides = figures.toSorted((a, b) => Math.min(...a.order) - Math.min(...b.order));
  const weight = ({ order }: Figure) => order.length + 2;
  const widthOf = (side: Figure) => (size.width * weight(side)) / sum(sides, weight);
  const divider = sides[0] && sides.length > 1 ? widthOf(sides[0]) : null;

  const styles = stylesFor(widths, zoom);
  const best = largest
    ? styles.findIndex((style) => fit(largest, { ...size, height }, style, zoom))
    : 0;
  for (const style of styles.slice(best)) {
    const fitted = sides.map((side) => fit(side, { width: widthOf(side), height }, style, zoom));
    if (fitted.includes(null)) continue;
    const { scale } = style;
    const all = [
      ...(fitted[0] ?? []),
      ...(fitted[1] ?? []).map((node) => ({ ...node, x: node.x + (divider ?? 0) / scale })),
      ...(strip?.positions ?? []).map((node) => ({
        ...node,
        x: node.x / scale,
        y: node.y / scale,
      })),
    ];
    return { ...style, positions: new Map(all.map((node) => [node.id, node])), divider, strip };
  }
  return EMPTY_LAYOUT;
}

/** For a tween: nodes move from their old positions, and new ones simply appear. */
export function interpolateLayouts(from: Layout, to: Layout): (fraction: number) => Layout {
  return (fraction) => {
    const mix = (a: number, b: number) => a + (b - a) * fraction;
    const scale = from.positions.size > 0 ? mix(from.scale, to.scale) : to.scale;
    const positions = [...to.positions].map(([id, node]) => {
      const old = from.positions.get(id);
      const pixel = (key: 'x' | 'y') =>
        mix(old ? old[key] * from.scale : node[key] * to.scale, node[key] * to.scale) / scale;
      return [id, { ...node, x: pixel('x'), y: pixel('y') }] as const;
    });
    return { ...to, scale, positions: new Map(positions) };
  };
}
