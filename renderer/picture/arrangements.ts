// Where the nodes of each overlay stand, in a box from (0, 0) to (width, height).
import { extent, group, mean } from 'd3-array';
import type { Id } from '../../src/base/id';
import type { Overlay } from '../../src/topology/overlay';
import type { Size } from './geometry';
import { untangled, type Sketch } from './springs';

export type Side = 'above' | 'below' | 'left' | 'right' | 'corner';

export interface Spot {
  id: Id;
  x: number;
  y: number;
  /** Where its label goes. */
  side: Side;
}

/**
 * Gives the spots for a box. `cell` is the room that a node needs with its label. `tight` says that
 * the picture cannot shrink any further without losing some of its labels.
 */
export type Arrangement = (box: Size, cell: Size, tight: boolean) => Spot[];

/** A few nodes on a large screen stay this many cells apart at most. */
const LOOSEST = 2.2;

/** Up to this many leaves, a smaller tree is clearer than one whose bottom level is bent. */
const LONGEST_ROW = 11;

/** Stretches a sketch to fill the box, or its middle if a unit would get more than `most`. */
function spread(sketch: Sketch, box: Size, most: Size): Spot[] {
  const axis = (key: 'x' | 'y', room: number, unit: number) => {
    const [least = 0, greatest = 0] = extent(sketch, (point) => point[key]);
    const factor = Math.min(unit, room / (greatest - least || 1));
    return (value: number) => room / 2 + (value - (least + greatest) / 2) * factor;
  };
  const [toX, toY] = [axis('x', box.width, most.width), axis('y', box.height, most.height)];
  return sketch.map(({ id, x, y }) => ({ id, x: toX(x), y: toY(y), side: 'below' }));
}

function loosely(cell: Size): Size {
  return { width: cell.width * LOOSEST, height: cell.height * LOOSEST };
}

function tree({ order, links }: Overlay): Arrangement {
  const children = group(links, ([parent]) => parent);
  const hasParent = new Set(links.map(([, child]) => child));
  const sketch: Sketch = [];
  const seen = new Set<Id>();
  let leaves = 0;
  const visit = (id: Id, depth: number): number[] => {
    if (seen.has(id)) return [];
    seen.add(id);
    const below = (children.get(id) ?? []).flatMap(([, child]) => visit(child, depth + 1));
    const x = mean(below) ?? leaves++;
    sketch.push({ id, x, y: depth });
    return [x];
  };
  for (const id of [...order.filter((root) => !hasParent.has(root)), ...order]) visit(id, 0);

  return (box, cell, tight) => {
    const levels = group(sketch, ({ y }) => y);
    const last = levels.size - 1;
    const crowded = (count: number) =>
      (tight || count > LONGEST_ROW) && (count - 1) * cell.width > box.width;
    // A bottom level that is too long for one row takes two, zigzag.
    const zigzag = crowded(levels.get(last)?.length ?? 0);
    const bent = sketch.map((point) => ({
      ...point,
      y: point.y + (zigzag && point.y === last ? point.x % 2 : 0),
    }));
    const spots = spread(bent, box, { width: cell.width * 2.4, height: cell.height * 1.6 });
    for (const row of group(spots, ({ y }) => y).values()) {
      row.sort((a, b) => a.x - b.x);
      row.reduce((least, spot) => (spot.x = Math.max(spot.x, least)) + cell.width, 0);
      row.reduceRight((most, spot) => (spot.x = Math.min(spot.x, most)) - cell.width, box.width);
      for (const spot of row) spot.x = Math.max(0, spot.x);
    }
    return spots.map((spot) => {
      const below = spots.filter(({ id }) => children.get(spot.id)?.some((link) => link[1] === id));
      return { ...spot, side: sideInTree(spot, below, spots, box, cell) };
    });
  };
}

/** Links to children would cross a label below, so it stands beside the node where there is room. */
function sideInTree(spot: Spot, children: Spot[], all: Spot[], box: Size, cell: Size): Side {
  const steep = children.every(({ x, y }) => y - spot.y > 0.6 * Math.abs(x - spot.x));
  const outwards = spot.x < box.width / 2 - 1 ? -1 : 1;
  const reach = spot.x + outwards * cell.width;
  const free =
    reach > 0 &&
    reach < box.width &&
    !all.some(
      (other) => other !== spot && other.y === spot.y && Math.abs(other.x - reach) < cell.width,
    );
  if (children.length === 0 || !steep || !free) return 'below';
  return outwards < 0 ? 'left' : 'right';
}

function ring({ order }: Overlay): Arrangement {
  const SAMPLES = 720;
  return (box, cell) => {
    if (order.length < 3)
      return spread(
        order.map((id, x) => ({ id, x, y: 0 })),
        box,
        loosely(cell),
      );
    // Labels go outside the ring: above it, they take room that the box gives only below.
    const top = cell.height - 74;
    const ry = Math.min((box.height - top) / 2, cell.height * Math.max(1.4, order.length / 3));
    const rx = Math.min(
      Math.max(1, box.width / 2 - cell.width * 0.75),
      Math.max(1.15 * ry, Math.min(4 * ry, order.length * cell.width * 0.35)),
    );
    const at = (step: number) => {
      const angle = (2 * Math.PI * step) / SAMPLES;
      return { x: rx * Math.sin(angle), y: -ry * Math.cos(angle) };
    };
    // Neighbours need a label's width along the top, and only a circle's height down the sides.
    const needed = order.length > 10 ? { width: cell.width, height: 62 } : { width: 1, height: 1 };
    const lengths = [0];
    for (let step = 1; step <= SAMPLES; step++) {
      const [a, b] = [at(step - 1), at(step)];
      lengths.push(
        (lengths.at(-1) ?? 0) + Math.hypot((b.x - a.x) / needed.width, (b.y - a.y) / needed.height),
      );
    }
    const lap = lengths.at(-1) ?? 0;
    return order.map((id, index) => {
      const { x, y } = at(lengths.findIndex((length) => length >= (lap * index) / order.length));
      const level = Math.abs(x) < rx * 0.72;
      const side = level ? (y < 0 ? 'above' : 'below') : x < 0 ? 'left' : 'right';
      return { id, x: box.width / 2 + x, y: (box.height + top) / 2 + y, side };
    });
  };
}

function mesh({ order, columns = Math.ceil(Math.sqrt(order.length)) }: Overlay): Arrangement {
  const sketch = order.map((id, at) => ({ id, x: at % columns, y: Math.floor(at / columns) }));
  // Labels go in the corner between a node's links, so the grid shifts left to make room.
  return (box, cell) =>
    spread(sketch, { ...box, width: box.width - 40 }, loosely(cell)).map((spot) => ({
      ...spot,
      x: spot.x - cell.width / 2 + 26,
      side: 'corner',
    }));
}

/** Each dimension's direction: a square, a cube, two cubes side by side, and so on. */
const DIMENSIONS = [
  [2, 0],
  [0, 2],
  [1, -1],
  [4.4, 0.3],
  [0.3, 4.4],
  [9, 0.2],
  [0.2, 9],
  [18, 0.1],
] as const;

function hypercube({ order }: Overlay): Arrangement {
  const sketch = order.map((id, address) => {
    const steps = DIMENSIONS.filter((_, bit) => address & (1 << bit));
    return {
      id,
      x: steps.reduce((x, [dx]) => x + dx, 0),
      y: steps.reduce((y, [, dy]) => y + dy, 0),
    };
  });
  return (box, cell) => spread(sketch, box, { width: cell.width * 1.2, height: cell.height * 1.2 });
}

/** Nudges nodes whose cells overlap, along whichever axis needs less. */
function separate(spots: Spot[], box: Size, cell: Size): Spot[] {
  for (let round = 0, moved = true; round < 120 && moved; round++) {
    moved = false;
    for (const [index, a] of spots.entries()) {
      for (const b of spots.slice(index + 1)) {
        const [dx, dy] = [cell.width - Math.abs(a.x - b.x), cell.height - Math.abs(a.y - b.y)];
        if (dx <= 0 || dy <= 0) continue;
        const [key, room, push] =
          dx < dy
            ? (['x', box.width, dx / 2 + 1] as const)
            : (['y', box.height, dy / 2 + 1] as const);
        const [low, high] = a[key] <= b[key] ? [a, b] : [b, a];
        low[key] = Math.max(0, low[key] - push);
        high[key] = Math.min(room, high[key] + push);
        moved = true;
      }
    }
  }
  return spots;
}

function custom(overlay: Overlay): Arrangement {
  const { order } = overlay;
  const sketch = untangled(overlay);
  return (box, cell) => {
    const spots = spread(sketch, box, { width: cell.width / 22, height: cell.height / 26 });
    const hasRoom =
      order.length * cell.width * cell.height <
      (box.width + cell.width) * (box.height + cell.height) * 0.8;
    return hasRoom ? separate(spots, box, cell) : spots;
  };
}

export function arrangementOf(overlay: Overlay): Arrangement {
  return { tree, ring, complete: ring, mesh, hypercube, custom }[overlay.kind](overlay);
}
