// The strip along the bottom of the picture, for the nodes that are in no overlay.
import type { Id } from '../../src/base/id';
import type { PlacedNode } from './arrangements';
import type { Size } from './geometry';
import { labelSize, RADIUS, type NodeStyle } from './labels';

/** In pixels, before the window's zoom. */
const HEIGHT = 42;
const MARGIN = 12;
const ROOM_FOR_COUNT = 70;

export interface Strip {
  /** In pixels, like the positions. */
  top: number;
  style: NodeStyle;
  positions: PlacedNode[];
  /** How many nodes did not fit. */
  more: number;
}

export function stripHeight(zoom: number): number {
  return HEIGHT * Math.max(1, zoom);
}

/** Always one row. If the nodes do not fit, it drops their labels, and then the last nodes. */
export function stripOf(
  ids: readonly Id[],
  size: Size,
  widths: readonly number[],
  zoom: number,
): Strip {
  const height = stripHeight(zoom);
  const pitchOf = (style: NodeStyle) =>
    style.scale * (2 * RADIUS + 8 + (style.lines > 0 ? labelSize(style).width + 12 : 0));
  const room = size.width - 2 * MARGIN;
  const style = widths
    .map((ems, lines) => ({ scale: (0.65 * height) / HEIGHT, lines, ems }))
    .findLast((one) => ids.length * pitchOf(one) <= room) ?? { scale: 0.5, lines: 0, ems: 0 };
  const pitch = pitchOf(style);
  const shown = ids.length * pitch <= room ? ids.length : (room - ROOM_FOR_COUNT) / pitch;
  const positions = ids.slice(0, Math.max(0, Math.floor(shown))).map((id, at): PlacedNode => ({
    id,
    x: MARGIN + at * pitch + (RADIUS + 4) * style.scale,
    y: size.height - height / 2,
    side: 'right',
  }));
  return { top: size.height - height, style, positions, more: ids.length - positions.length };
}
