// The geometry that the window's time diagram and the exported one share.
import type { Flight } from './timeline';

/** The smallest text that can be read on a projector. */
export const MIN_FONT_PX = 11;

export type Xy = readonly [number, number];
export type Segment = readonly [Xy, Xy];

/** A rectangle, given by its centre. */
export interface Box {
  x: number;
  y: number;
  width: number;
  height: number;
}

/** The share of its time for which a message that has not arrived is drawn. */
const SHARE_DRAWN = { received: 1, unknown: 1, lost: 0.7, pending: 0.5 };

/** Where along its arrow a label may stand, the best place first. */
const LABEL_SHARES = [0.5, 0.35, 0.65, 0.2, 0.8];

/**
 * The ends of a message's arrow. If the message has not arrived, the arrow stops half a lane short
 * of its recipient. It then touches no lane, and still shows where it was going.
 */
export function arrowOf(fate: Flight['fate'], [start, aim]: Segment, laneHeight: number): Segment {
  const share = SHARE_DRAWN[fate];
  if (share === 1) return [start, aim];
  const direction = aim[1] < start[1] ? -1 : 1;
  return [start, [start[0] + (aim[0] - start[0]) * share, aim[1] - (direction * laneHeight) / 2]];
}

export function arrowhead([[x0, y0], [x1, y1]]: Segment, size = 9): Xy[] {
  const angle = Math.atan2(y1 - y0, x1 - x0);
  const barb = (turn: number): Xy => [
    x1 - size * Math.cos(angle + turn),
    y1 - size * Math.sin(angle + turn),
  ];
  return [[x1, y1], barb(0.4), barb(-0.4)];
}

export function squareAt([x, y]: Xy, radius: number): Box {
  return { x, y, width: 2 * radius, height: 2 * radius };
}

function overlap(a: Box, b: Box): boolean {
  return (
    Math.abs(a.x - b.x) < (a.width + b.width) / 2 && Math.abs(a.y - b.y) < (a.height + b.height) / 2
  );
}

function contains(outer: Box, inner: Box): boolean {
  return (
    Math.abs(outer.x - inner.x) <= (outer.width - inner.width) / 2 &&
    Math.abs(outer.y - inner.y) <= (outer.height - inner.height) / 2
  );
}

function crosses([[x0, y0], [x1, y1]]: Segment, box: Box): boolean {
  const [dx, dy] = [x1 - x0, y1 - y0];
  const bounds = { x: x0 + dx / 2, y: y0 + dy / 2, width: Math.abs(dx), height: Math.abs(dy) };
  // Both are measured at right angles to the line, and scaled by its length.
  const distance = Math.abs((box.x - x0) * dy - (box.y - y0) * dx);
  const extent = (box.width * Math.abs(dy) + box.height * Math.abs(dx)) / 2;
  return overlap(bounds, box) && distance < extent;
}

/** Gives labels places where they are whole and cover nothing. A label with no place is left out. */
export class LabelPlacer {
  readonly #taken: Box[];

  constructor(
    private readonly frame: Box,
    marks: readonly Box[] = [],
    private readonly arrows: readonly Segment[] = [],
  ) {
    this.#taken = [...marks, ...arrows.map(([, tip]) => squareAt(tip, 6))];
  }

  /**
   * Takes the first of these places that is free. Only its `own` arrow may cross a label, and
   * arrows that lie exactly on that one. Any other could be taken for the arrow that it names.
   */
  place(candidates: readonly Box[], own?: Segment): Box | undefined {
    const ownEnds = own?.flat() ?? [];
    const isOwn = (arrow: Segment) => arrow.flat().every((value, at) => value === ownEnds[at]);
    const found = candidates.find(
      (box) =>
        contains(this.frame, box) &&
        !this.#taken.some((other) => overlap(box, other)) &&
        !this.arrows.some((arrow) => crosses(arrow, box) && !isOwn(arrow)),
    );
    if (found) this.#taken.push(found);
    return found;
  }

  /** Takes a place on an arrow. */
  placeOn(arrow: Segment, width: number, height: number): Box | undefined {
    const [[x0, y0], [x1, y1]] = arrow;
    // The label may stand to one side, as long as its arrow still passes through it.
    const candidates = [0, 0.4, -0.4].flatMap((aside) =>
      LABEL_SHARES.map((share) => ({
        x: x0 + (x1 - x0) * share + aside * width,
        y: y0 + (y1 - y0) * share,
        width,
        height,
      })),
    );
    return this.place(candidates, arrow);
  }
}
