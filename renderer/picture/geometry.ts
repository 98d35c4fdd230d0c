export interface Size {
  width: number;
  height: number;
}

export interface Position {
  x: number;
  y: number;
}

/** Its position is its top left corner. */
export type Rectangle = Position & Size;

export function overlap(a: Rectangle, b: Rectangle): boolean {
  return a.x < b.x + b.width && b.x < a.x + a.width && a.y < b.y + b.height && b.y < a.y + a.height;
}

export function isInside({ x, y, width, height }: Rectangle, area: Size): boolean {
  return x >= 0 && y >= 0 && x + width <= area.width && y + height <= area.height;
}

export function around({ x, y }: Position, { width, height }: Size): Rectangle {
  return { x: x - width / 2, y: y - height / 2, width, height };
}

/** Scales a rectangle about (0, 0), and then moves it. */
export function transformed(box: Rectangle, scale: number, by: Position): Rectangle {
  return {
    x: by.x + box.x * scale,
    y: by.y + box.y * scale,
    width: box.width * scale,
    height: box.height * scale,
  };
}
