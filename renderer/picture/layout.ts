import type { Id } from '../../src/base/id';
import type { Point } from '../../src/trace/trace';
import type { Arrangement, Side, Size, Spot } from './arrangements';

export const RADIUS = 24;
export const CROWN = 18;
export const LINE = 17;
export const MAX_NAME = 15;

/** A generous average for the labels' type, in the picture's units. */
const CHARACTER = 7.9;
const MARGIN = 10;

/** Drawn any smaller, labels could not be read, so they are left out. */
const SMALLEST_LABELLED = 0.5;

export interface Layout {
  /** Pixels to a unit of the picture. */
  scale: number;
  labelled: boolean;
  spots: Map<Id, Spot>;
  /** Where the row of nodes outside the overlay begins, if there are any. */
  benchTop: number | null;
}

interface Rectangle extends Size {
  x: number;
  y: number;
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
    above: -gap - CROWN + 4 - height,
    below: gap,
    corner: gap - 12,
    left: -height / 2,
    right: -height / 2,
  }[side];
  return { x, y, width, height };
}

function overlap(a: Rectangle, b: Rectangle): boolean {
  return a.x < b.x + b.width && b.x < a.x + a.width && a.y < b.y + b.height && b.y < a.y + a.height;
}

function collide(a: Spot, b: Spot, label: Size, spacing: number): boolean {
  const parts = (spot: Spot) => {
    const box = labelBox(spot.side, label);
    const circle = {
      x: spot.x - RADIUS,
      y: spot.y - RADIUS,
      width: 2 * RADIUS,
      height: 2 * RADIUS,
    };
    return [circle, { ...box, x: spot.x + box.x, y: spot.y + box.y }] as const;
  };
  const [[circleA, labelA], [circleB, labelB]] = [parts(a), parts(b)];
  if (Math.hypot(a.x - b.x, a.y - b.y) < spacing) return true;
  return (
    label.width > 0 &&
    (overlap(labelA, labelB) || overlap(labelA, circleB) || overlap(labelB, circleA))
  );
}

function attempt(
  arrange: Arrangement,
  bench: readonly Id[],
  area: Size,
  label: Size,
  spacing: number,
) {
  const cell = {
    width: Math.max(label.width, 2 * RADIUS + 10) + 2,
    height: CROWN + 2 * RADIUS + 4 + label.height,
  };
  const columns = Math.max(1, Math.floor((area.width - 2 * MARGIN) / cell.width));
  const benchTop = area.height - Math.ceil(bench.length / columns) * (cell.height - CROWN + MARGIN);
  const box = {
    width: area.width - 2 * MARGIN - cell.width,
    height: benchTop - MARGIN - cell.height,
  };
  if (box.width < 0 || box.height < 0) return null;

  const spots = arrange(box, cell).map((spot) => ({
    ...spot,
    x: spot.x + MARGIN + cell.width / 2,
    y: spot.y + CROWN + RADIUS + 2,
  }));
  if (
    spots.some((a, index) =>
      spots.some((b, other) => other > index && collide(a, b, label, spacing)),
    )
  )
    return null;
  const seats = bench.map((id, seat): Spot => ({
    id,
    x: MARGIN + cell.width * ((seat % columns) + 0.5),
    y: benchTop + MARGIN - 2 + RADIUS + Math.floor(seat / columns) * (cell.height - CROWN + MARGIN),
    side: 'below',
  }));
  return {
    spots: new Map([...spots, ...seats].map((spot) => [spot.id, spot])),
    benchTop: bench.length > 0 ? benchTop : null,
  };
}

export interface Lettering {
  /** Of the longest line. */
  characters: number;
  lines: number;
}

/** The largest picture that fits with nothing overlapping. `zoom` is the window's own scale. */
export function layOut(
  arrange: Arrangement,
  bench: readonly Id[],
  size: Size,
  lettering: Lettering,
  zoom: number,
): Layout {
  for (const labelled of [true, false]) {
    const label = labelled
      ? { width: lettering.characters * CHARACTER, height: lettering.lines * LINE }
      : { width: 0, height: 0 };
    for (let scale = 1.35 * zoom; scale >= (labelled ? SMALLEST_LABELLED : 0.05); scale *= 0.95) {
      // Nodes grow past their plain size only while a message still fits between them.
      const spacing = scale > 0.9 * zoom ? 5.5 * RADIUS : 2 * RADIUS + 8;
      const fitted = attempt(
        arrange,
        bench,
        { width: size.width / scale, height: size.height / scale },
        label,
        spacing,
      );
      if (fitted) return { ...fitted, scale, labelled };
    }
  }
  return { scale: 1, labelled: false, spots: new Map(), benchTop: null };
}

/** Maps the square in which mobile nodes roam onto the picture, and back. */
export class FieldView {
  readonly scale: number;
  /** The picture's units to a metre. */
  readonly metre: number;
  readonly origin: Point;

  constructor(
    readonly metres: number,
    size: Size,
    nodes: number,
  ) {
    const pixels = Math.max(1, Math.min(size.width, size.height));
    this.scale = pixels / (nodes > 24 ? 1150 : 780);
    const side = pixels / this.scale - 2 * (RADIUS + CROWN);
    this.metre = side / metres;
    this.origin = [(size.width / this.scale - side) / 2, (size.height / this.scale - side) / 2];
  }

  layout(positions: ReadonlyMap<Id, Point>): Layout {
    const spot = (id: Id, [x, y]: Point): Spot => ({
      id,
      x: this.origin[0] + x * this.metre,
      y: this.origin[1] + y * this.metre,
      side: 'below',
    });
    return {
      scale: this.scale,
      labelled: false,
      benchTop: null,
      spots: new Map([...positions].map(([id, point]) => [id, spot(id, point)])),
    };
  }

  /** The whole metres nearest to a point, kept inside the field. */
  clamp([x, y]: Point): Point {
    const inside = (value: number) => Math.round(Math.min(this.metres, Math.max(0, value)));
    return [inside(x), inside(y)];
  }

  fromPixels([x, y]: Point): Point {
    return this.clamp([
      (x / this.scale - this.origin[0]) / this.metre,
      (y / this.scale - this.origin[1]) / this.metre,
    ]);
  }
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
