import { max } from 'd3-array';
import type { Id } from '../../src/base/id';
import { MIN_FONT_PX } from '../../src/trace/diagram-layout';

/** The sizes in the window's time diagram, in pixels. */
export interface DiagramSizes {
  rem: number;
  font: number;
  /** Lanes that would be thinner than this scroll instead. */
  thinnestLane: number;
  /** Margins: for the ids on the left, the axis on top, and free space on the right. */
  left: number;
  top: number;
  right: number;
}

/** In ems. */
const DIGIT_WIDTH = 0.68;

/** More lanes than this have to scroll anyway, so the drawer does not grow for them. */
const MAX_FITTED_LANES = 32;

export function diagramSizes(lanes: readonly Id[], rem: number): DiagramSizes {
  const font = Math.max(MIN_FONT_PX, 0.75 * rem);
  const idsWidth = String(max(lanes) ?? 0).length * DIGIT_WIDTH * font;
  return {
    rem,
    font,
    thinnestLane: font + 1,
    left: Math.max(3.2 * rem, idsWidth + 1.2 * rem),
    top: 1.3 * rem,
    right: 2.4 * rem,
  };
}

/** The height at which all lanes fit without scrolling, or 0 if there are too many. */
export function fittingHeight(lanes: readonly Id[], rem: number): number {
  const { top, thinnestLane } = diagramSizes(lanes, rem);
  return lanes.length > MAX_FITTED_LANES ? 0 : Math.ceil(top + lanes.length * thinnestLane) + 2;
}
