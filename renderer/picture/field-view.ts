import type { Id } from '../../src/base/id';
import type { Point } from '../../src/trace/trace';
import type { Spot } from './arrangements';
import type { Size } from './geometry';
import { CROWN, RADIUS } from './labels';
import { EMPTY_LAYOUT, type Layout } from './layout';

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
    // Any smaller, and a circle could not hold an id of two digits.
    this.scale = Math.max(0.32, pixels / (nodes > 24 ? 1150 : 780));
    const side = Math.max(1, pixels / this.scale - 2 * (RADIUS + CROWN));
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
      ...EMPTY_LAYOUT,
      scale: this.scale,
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
