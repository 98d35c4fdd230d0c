import { sum } from 'd3-array';
import type { Id } from '../../src/base/id';
import type { Overlay } from '../../src/topology/overlay';
import { arrangementOf, type Arrangement, type Spot } from './arrangements';
import { isInside, overlap, transformed, type Size } from './geometry';
import { CIRCLE, CROWN, CROWN_BOX, labelBox, labelSize, RADIUS, type NodeStyle } from './labels';
import { stripHeight, stripOf, type Strip } from './strip';

const MARGIN = 10;

/** Labels keep their size as the nodes shrink. Below this scale they would dwarf the nodes. */
const SMALLEST_LABELLED = 0.5;

export interface Layout extends NodeStyle {
  /** In the picture's units. Those of the strip are among them. */
  spots: Map<Id, Spot>;
  /** Where the two sides of a split meet, in pixels from the left. */
  divider: number | null;
  strip: Strip | null;
}

export const EMPTY_LAYOUT: Layout = {
  scale: 1,
  lines: 0,
  ems: 0,
  spots: new Map(),
  divider: null,
  strip: null,
};

export function styleOf({ scale, lines, ems, strip }: Layout, id: Id): NodeStyle {
  return strip?.spots.some((spot) => spot.id === id) ? strip.style : { scale, lines, ems };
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
  /** One, or the two sides of a split. */
  figures: Figure[];
  /** The picture is drawn no larger than it could be with this figure and a strip. */
  fullest: Figure | null;
  /** The nodes for the strip, the most important first. */
  others: readonly Id[];
  /** By its number of lines, the width of a label in ems. */
  widths: readonly number[];
}

function isCrowded(spots: readonly Spot[], label: Size, area: Size, spacing: number): boolean {
  const nodes = spots.map((spot) => ({
    spot,
    body: [CIRCLE, CROWN_BOX].map((part) => transformed(part, 1, spot)),
    label: transformed(labelBox(spot.side, label), 1, spot),
  }));
  const covers = (a: (typeof nodes)[number], b: (typeof nodes)[number]) =>
    label.width > 0 && [b.label, ...b.body].some((part) => overlap(a.label, part));
  return nodes.some(
    (a) =>
      (label.width > 0 && !isInside(a.label, area)) ||
      nodes.some(
        (b) =>
          a !== b &&
          (Math.hypot(a.spot.x - b.spot.x, a.spot.y - b.spot.y) < spacing || covers(a, b)),
      ),
  );
}

/** The spots of a figure in an area of these pixels. Null if anything would overlap. */
function fit({ arrange }: Figure, pixels: Size, style: NodeStyle, zoom: number): Spot[] | null {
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
  const spots = arrange(box, cell, style.scale === SMALLEST_LABELLED).map((spot) => ({
    ...spot,
    x: spot.x + MARGIN + cell.width / 2,
    y: spot.y + CROWN + RADIUS + 4,
  }));
  // Nodes grow past their plain size only while a message still fits between them.
  const spacing = style.scale > 0.9 * zoom ? 5.5 * RADIUS : 2 * RADIUS + 8;
  return isCrowded(spots, label, area, spacing) ? null : spots;
}

/** From the best to the worst: more lines of label count for more than larger nodes. */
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
  { figures, fullest, others, widths }: Contents,
  size: Size,
  zoom: number,
): Layout {
  const strip = others.length > 0 ? stripOf(others, size, widths, zoom) : null;
  const height = size.height - (strip || fullest ? stripHeight(zoom) : 0);
  // The side with the lowest id is on the left, so that all windows show a split alike.
  const sides = figures.toSorted((a, b) => Math.min(...a.order) - Math.min(...b.order));
  const weight = ({ order }: Figure) => order.length + 2;
  const widthOf = (side: Figure) => (size.width * weight(side)) / sum(sides, weight);
  const divider = sides[0] && sides.length > 1 ? widthOf(sides[0]) : null;

  const styles = stylesFor(widths, zoom);
  const best = fullest
    ? styles.findIndex((style) => fit(fullest, { ...size, height }, style, zoom))
    : 0;
  for (const style of styles.slice(best)) {
    const fitted = sides.map((side) => fit(side, { width: widthOf(side), height }, style, zoom));
    if (fitted.includes(null)) continue;
    const { scale } = style;
    const spots = [
      ...(fitted[0] ?? []),
      ...(fitted[1] ?? []).map((spot) => ({ ...spot, x: spot.x + (divider ?? 0) / scale })),
      ...(strip?.spots ?? []).map((spot) => ({ ...spot, x: spot.x / scale, y: spot.y / scale })),
    ];
    return { ...style, spots: new Map(spots.map((spot) => [spot.id, spot])), divider, strip };
  }
  return EMPTY_LAYOUT;
}

/** For a tween: nodes glide from their old spots, and new ones simply appear. */
export function glide(from: Layout, to: Layout): (share: number) => Layout {
  return (share) => {
    const mix = (a: number, b: number) => a + (b - a) * share;
    const scale = from.spots.size > 0 ? mix(from.scale, to.scale) : to.scale;
    const spots = [...to.spots].map(([id, spot]) => {
      const old = from.spots.get(id);
      const pixel = (key: 'x' | 'y') =>
        mix(old ? old[key] * from.scale : spot[key] * to.scale, spot[key] * to.scale) / scale;
      return [id, { ...spot, x: pixel('x'), y: pixel('y') }] as const;
    });
    return { ...to, scale, spots: new Map(spots) };
  };
}
