// Places the captions of link weights and messages so that none overlaps another.
import { cross, range } from 'd3-array';
import type { Id } from '../../src/base/id';
import type { Link } from '../../src/topology/overlay';
import { MIN_FONT_PX } from '../../src/trace/diagram-layout';
import {
  around,
  isInside,
  overlap,
  transformed,
  type Position,
  type Rectangle,
  type Size,
} from './geometry';
import { CIRCLE, CROWN_BOX, emsOf, labelOf, RADIUS } from './labels';
import { styleOf, type Layout } from './layout';
import type { Scene, SceneMessage } from './scene';

/** With more than these, weights are left out and messages become dots. */
const MAX_WEIGHTS = 60;
const MAX_LABELLED_MESSAGES = 30;

/** Offsets to try for a caption, in pixels along and across its link, nearest first. */
const SHIFTS = cross(range(-96, 97, 8), range(-48, 49, 8)).sort(
  ([along1, across1], [along2, across2]) =>
    Math.hypot(along1, 2 * across1) - Math.hypot(along2, 2 * across2),
);

/** All in pixels. */
export interface Caption extends Position, Size {
  text: string;
  font: number;
}

export interface PlacedMessage extends Position {
  ref: string;
  colour: string;
  /** Null if there is no room for it, and the message is a dot. */
  caption: Caption | null;
}

/** A point of a link, and the link's direction. */
interface Anchor extends Position {
  direction: Position;
  /** The distances to the start and the end of the link. */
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
      const position = layout.positions.get(node.id);
      if (!position) return [];
      const style = styleOf(layout, node.id);
      const { lines, box } = labelOf(node, position.side, style);
      const parts = [
        CIRCLE,
        ...(node.leader ? [CROWN_BOX] : []),
        ...(lines.length > 0 ? [box] : []),
      ];
      const centre = { x: position.x * layout.scale, y: position.y * layout.scale };
      return parts.map((part) => transformed(part, style.scale, centre));
    });
  }

  /** Reserves the free space nearest to the anchor. The caption must still touch its link. */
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
function anchorOn({ positions, scale }: Layout, from: Id, to: Id, fraction: number): Anchor | null {
  const [a, b] = [positions.get(from), positions.get(to)];
  if (!a || !b) return null;
  const length = Math.hypot(b.x - a.x, b.y - a.y) || 1;
  const direction = { x: (b.x - a.x) / length, y: (b.y - a.y) / length };
  const clear = Math.min(length / 2, RADIUS + 22);
  const along = clear + (length - 2 * clear) * fraction;
  return {
    x: (a.x + direction.x * along) * scale,
    y: (a.y + direction.y * along) * scale,
    direction,
    behind: along * scale,
    ahead: (length - along) * scale,
  };
}

function weightOf([from, to, weight]: Link, layout: Layout, free: FreeSpace): Caption[] {
  const [text, font] = [String(weight), Math.max(MIN_FONT_PX, 15 * layout.scale)];
  const size = { width: emsOf(text) * font + 2, height: 1.25 * font };
  const anchor = anchorOn(layout, from, to, 0.5);
  const centre = anchor && free.take(anchor, size);
  return centre ? [{ ...centre, ...size, text, font }] : [];
}

function placeMessage(
  message: SceneMessage,
  layout: Layout,
  free: FreeSpace | null,
): PlacedMessage[] {
  const { transfer, fraction, label, colour } = message;
  const anchor = anchorOn(layout, transfer.from, transfer.to, fraction);
  if (!anchor) return [];
  // Messages keep to the right, so that those in opposite directions pass each other.
  anchor.x -= 8 * layout.scale * anchor.direction.y;
  anchor.y += 8 * layout.scale * anchor.direction.x;
  const text = transfer.status === 'lost' && fraction > 0.5 ? `× ${label}` : label;
  const font = Math.max(MIN_FONT_PX, 10 * layout.scale);
  const size = { width: (emsOf(text) + 1) * font, height: 1.8 * font };
  const centre = free?.take(anchor, size);
  const caption = centre ? { ...centre, ...size, text, font } : null;
  return [{ x: anchor.x, y: anchor.y, ref: transfer.ref, colour, caption }];
}

export function captionsOf(
  scene: Scene,
  layout: Layout,
  size: Size,
): { weights: Caption[]; messages: PlacedMessage[] } {
  const { links, messages } = scene;
  const free = new FreeSpace(scene, layout, size);
  const weighted = links.length <= MAX_WEIGHTS && links.some(([, , weight]) => weight !== 1);
  const labelled = messages.length <= MAX_LABELLED_MESSAGES;
  return {
    weights: weighted ? links.flatMap((link) => weightOf(link, layout, free)) : [],
    messages: messages.flatMap((message) => placeMessage(message, layout, labelled ? free : null)),
  };
}
