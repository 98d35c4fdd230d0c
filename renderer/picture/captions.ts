// Finds room for the texts that stand on links, weights and messages, so that none covers another.
import { cross, range } from 'd3-array';
import type { Id } from '../../src/base/id';
import type { Link } from '../../src/topology/overlay';
import {
  around,
  isInside,
  overlap,
  transformed,
  type Position,
  type Rectangle,
  type Size,
} from './geometry';
import { CIRCLE, CROWN_BOX, emsOf, labelOf, MIN_TEXT_PX, RADIUS } from './labels';
import { styleOf, type Layout } from './layout';
import type { Letter, Scene } from './scene';

/** With more than these, weights are left out and messages become dots. */
const MAX_WEIGHTS = 60;
const MAX_LABELLED_MESSAGES = 30;

/** A caption may move by these pixels along its link and across it. The best come first. */
const SHIFTS = cross(range(-96, 97, 8), range(-48, 49, 8)).sort(
  ([along1, across1], [along2, across2]) =>
    Math.hypot(along1, 2 * across1) - Math.hypot(along2, 2 * across2),
);

/** All in pixels. */
export interface Caption extends Position, Size {
  text: string;
  font: number;
}

export interface MessageMark extends Position {
  ref: string;
  colour: string;
  /** Null if there is no room for it, and the message is a dot. */
  caption: Caption | null;
}

/** A point of a link, and the link's direction. */
interface Anchor extends Position {
  direction: Position;
  /** How far it is from either end. */
  behind: number;
  ahead: number;
}

/** The part of the picture that is still free of text. */
class FreeSpace {
  readonly #taken: Rectangle[];

  constructor(
    { nodes }: Scene,
    layout: Layout,
    private readonly size: Size,
  ) {
    this.#taken = nodes.flatMap((node) => {
      const spot = layout.spots.get(node.id);
      if (!spot) return [];
      const style = styleOf(layout, node.id);
      const { lines, box } = labelOf(node, spot.side, style);
      const parts = [
        CIRCLE,
        ...(node.leader ? [CROWN_BOX] : []),
        ...(lines.length > 0 ? [box] : []),
      ];
      const centre = { x: spot.x * layout.scale, y: spot.y * layout.scale };
      return parts.map((part) => transformed(part, style.scale, centre));
    });
  }

  /** Takes the free place nearest to the anchor. It has to touch the link, or it would mislead. */
  take({ x, y, direction, behind, ahead }: Anchor, size: Size): Position | null {
    const leeway = Math.min(
      size.width / 2 / Math.abs(direction.y),
      size.height / 2 / Math.abs(direction.x),
    );
    for (const [along, across] of SHIFTS) {
      if (along < -behind || along > ahead || Math.abs(across) > leeway) continue;
      const centre = {
        x: x + along * direction.x - across * direction.y,
        y: y + along * direction.y + across * direction.x,
      };
      const box = around(centre, size);
      if (!isInside(box, this.size) || this.#taken.some((other) => overlap(box, other))) continue;
      this.#taken.push(box);
      return centre;
    }
    return null;
  }
}

/** `share` is 0 just outside the first node, and 1 just outside the second. */
function anchorOn({ spots, scale }: Layout, from: Id, to: Id, share: number): Anchor | null {
  const [a, b] = [spots.get(from), spots.get(to)];
  if (!a || !b) return null;
  const length = Math.hypot(b.x - a.x, b.y - a.y) || 1;
  const direction = { x: (b.x - a.x) / length, y: (b.y - a.y) / length };
  const clear = Math.min(length / 2, RADIUS + 22);
  const along = clear + (length - 2 * clear) * share;
  return {
    x: (a.x + direction.x * along) * scale,
    y: (a.y + direction.y * along) * scale,
    direction,
    behind: along * scale,
    ahead: (length - along) * scale,
  };
}

function weightOf([from, to, weight]: Link, layout: Layout, free: FreeSpace): Caption[] {
  const [text, font] = [String(weight), Math.max(MIN_TEXT_PX, 15 * layout.scale)];
  const size = { width: emsOf(text) * font + 2, height: 1.25 * font };
  const anchor = anchorOn(layout, from, to, 0.5);
  const centre = anchor && free.take(anchor, size);
  return centre ? [{ ...centre, ...size, text, font }] : [];
}

function markOf(letter: Letter, layout: Layout, free: FreeSpace | null): MessageMark[] {
  const { flight, share, label, colour } = letter;
  const anchor = anchorOn(layout, flight.from, flight.to, share);
  if (!anchor) return [];
  // Each keeps to its right, so that messages in opposite directions pass each other.
  anchor.x -= 8 * layout.scale * anchor.direction.y;
  anchor.y += 8 * layout.scale * anchor.direction.x;
  const text = flight.fate === 'lost' && share > 0.5 ? `× ${label}` : label;
  const font = Math.max(MIN_TEXT_PX, 10 * layout.scale);
  const size = { width: (emsOf(text) + 1) * font, height: 1.8 * font };
  const centre = free?.take(anchor, size);
  const caption = centre ? { ...centre, ...size, text, font } : null;
  return [{ x: anchor.x, y: anchor.y, ref: flight.ref, colour, caption }];
}

export function captionsOf(
  scene: Scene,
  layout: Layout,
  size: Size,
): { weights: Caption[]; messages: MessageMark[] } {
  const { links, letters } = scene;
  const free = new FreeSpace(scene, layout, size);
  const weighted = links.length <= MAX_WEIGHTS && links.some(([, , weight]) => weight !== 1);
  const labelled = letters.length <= MAX_LABELLED_MESSAGES;
  return {
    weights: weighted ? links.flatMap((link) => weightOf(link, layout, free)) : [],
    messages: letters.flatMap((letter) => markOf(letter, layout, labelled ? free : null)),
  };
}
