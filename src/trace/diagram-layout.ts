// The geometry that the window's time diagram and the exported one share.
import type { Transfer } from './timeline';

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

/** How much of an arrow's duration is drawn, by the status of its message. */
const FRACTION_DRAWN = { received: 1, unknown: 1, lost: 0.7, pending: 0.5 };

/** Positions to try for a label, as fractions of its arrow, best first. */
const LABEL_FRACTIONS = [0.5, 0.35, 0.65, 0.2, 0.8];

/**
 * The ends of a message's arrow. If the message has not arrived, the arrow stops half a lane short
 * of its recipient. It then touches no lane, and still shows where it was going.
 */
export function arrowOf(
  status: Transfer['status'],
  [start, target]: Segment,
  laneHeight: number,
): Segment {
  const fraction = FRACTION_DRAWN[status];
  if (fraction === 1) return [start, target];
  const direction = target[1] < start[1] ? -1 : 1;
  return [
    start,
    [start[0] + (target[0] - start[0]) * fraction, target[1] - (direction * laneHeight) / 2],
  ];
}

export function arrowhead([[x0, y0], [x1, y1]]: Segment, size = 9): Xy[] {
  const angle = Math.atan2(y1 - y0, x1 - x0);
  const corner = (turn: number): Xy => [
    x1 - size * Math.cos(angle + turn),
    y1 - size * Math.sin(angle + turn),
  ];
  return [[x1, y1], corner(0.4), corner(-0.4)];
}

export function squareAt([x, y]: Xy, radius: number): Box {
  return { x, y, width: 2 * radius, height: 2 * radius };
}

function overlap(a: Box, b: Box): boolean {
  return (
    Math.abs(a.x - b.x) < (a.width + b.width) / 2 && Math.abs(a.y - b.y) < (a.height + b.height) / 2
  );
}

function contains([[left, top], [right, bottom]]: Segment, { x, y, width, height }: Box): boolean {
  const [dx, dy] = [width / 2, height / 2];
  return x - dx >= left && x + dx <= right && y - dy >= top && y + dy <= bottom;
}

function crosses([[x0, y0], [x1, y1]]: Segment, box: Box): boolean {
  const [dx, dy] = [x1 - x0, y1 - y0];
  const bounds = { x: x0 + dx / 2, y: y0 + dy / 2, width: Math.abs(dx), height: Math.abs(dy) };
  // Both are measured at right angles to the line, and scaled by its length.
  const distance = Math.abs((box.x - x0) * dy - (box.y - y0) * dx);
  const extent = (box.width * Math.abs(dy) + box.height * Math.abs(dx)) / 2;
  return overlap(bounds, box) && distance < extent;
}

/** Positions labels so that none is clipped or covers anything. Some may not fit at all. */
export class LabelPlacer {
  readonly #taken: Box[];

  constructor(
    /** The top left and bottom right corners of the area that labels must stay in. */
    private readonly area: Segment,
    marks: readonly Box[] = [],
    private readonly arrows: readonly Segment[] = [],
  ) {
    this.#taken = [...marks, ...arrows.map(([, tip]) => squareAt(tip, 6))];
  }

  /**
   * Reserves the first free candidate. Only the label's `own` arrow, or one with the same ends, may
   * cross it. Otherwise a reader could not tell which arrow the label belongs to.
   */
  place(candidates: readonly Box[], own?: Segment): Box | undefined {
    const ownEnds = own?.flat() ?? [];
    const isOwn = (arrow: Segment) => arrow.flat().every((value, at) => value === ownEnds[at]);
    const found = candidates.find(
      (box) =>
        contains(this.area, box) &&
        !this.#taken.some((other) => overlap(box, other)) &&
        !this.arrows.some((arrow) => crosses(arrow, box) && !isOwn(arrow)),
    );
    if (found) this.#taken.push(found);
    return found;
  }

  /** Reserves a box on an arrow. */
  placeOn(arrow: Segment, width: number, height: number): Box | undefined {
    const [[x0, y0], [x1, y1]] = arrow;
    // The label may shift to one side, as long as its arrow still passes through it.
    const candidates = [0, 0.4, -0.4].flatMap((aside) =>
      LABEL_FRACTIONS.map((fraction) => ({
        x: x0 + (x1 - x0) * fraction + aside * width,
        y: y0 + (y1 - y0) * fraction,
        width,
        height,
      })),
    );
    return this.place(candidates, arrow);
  }
}
