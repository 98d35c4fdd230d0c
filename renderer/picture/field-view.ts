import type { Id } from '../../src/base/id';
import type { Point } from '../../src/trace/trace';
import type { PlacedNode } from './arrangements';
import type { Size } from './geometry';
import { CROWN, RADIUS } from './labels';
import { EMPTY_LAYOUT, type Layout } from './layout';

/** Converts between the picture and the square field in which mobile nodes move. */
export class FieldView {
  readonly scale: number;
  /** Picture units per metre. */
  readonly metre: number;
  readonly origin: Point;

  constructor(
    readonly metres: number,
    size: Size,
    nodes: number,
  ) {
    const pixels = Math.max(1, Math.min(size.width, size.height));
    // Any smaller, and a circle could not hold an id of two digits.
    this.scale = Math.max(0.32, pixels / (nodes > 24 ? 1150 : 780));
    const side = Math.max(1, pixels / this.scale - 2 * (RADIUS + CROWN));
    this.metre = side / metres;
    this.origin = [(size.width / this.scale - side) / 2, (size.height / this.scale - side) / 2];
  }

  layout(positions: ReadonlyMap<Id, Point>): Layout {
    const position = (id: Id, [x, y]: Point): PlacedNode => ({
      id,
      x: this.origin[0] + x * this.metre,
      y: this.origin[1] + y * this.metre,
      side: 'below',
    });
    return {
      ...EMPTY_LAYOUT,
      scale: this.scale,
      positions: new Map([...positions].map(([id, point]) => [id, position(id, point)])),
    };
  }

  /** Rounds a point to whole metres, and keeps it inside the field. */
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
