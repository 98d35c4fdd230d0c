// Positions the nodes of each kind of overlay in a box from (0, 0) to (width, height).
import { extent, group, mean, sum } from 'd3-array';
import type { Id } from '../../src/base/id';
import type { Overlay } from '../../src/topology/overlay';
import { forceLayout, type Points } from './force-layout';
import type { Size } from './geometry';

export type Side = 'above' | 'below' | 'left' | 'right' | 'corner';

export interface PlacedNode {
  id: Id;
  x: number;
  y: number;
  /** Where its label goes. */
  side: Side;
}

/**
 * Returns the node positions in a box. `cell` is the space that a node needs with its label.
 * `tight` means that the picture cannot shrink any further without losing labels.
 */
export type Arrangement = (box: Size, cell: Size, tight: boolean) => PlacedNode[];

/** The largest distance between nodes, in cells. It keeps a small lab together on a big screen. */
const MAX_SPACING = 2.2;

/** Up to this many leaves, shrinking the tree is clearer than splitting its bottom row. */
const LONGEST_ROW = 11;

/** Scales the points to fill the box, but by no more than `high`, and centres them. */
function spread(points: Points, box: Size, maxScale: Size): PlacedNode[] {
  const axis = (key: 'x' | 'y', room: number, unit: number) => {
    const [low = 0, high = 0] = extent(points, (point) => point[key]);
    const factor = Math.min(unit, room / (high - low || 1));
    return (value: number) => room / 2 + (value - (low + high) / 2) * factor;
  };
  const [toX, toY] = [axis('x', box.width, maxScale.width), axis('y', box.height, maxScale.height)];
  return points.map(({ id, x, y }) => ({ id, x: toX(x), y: toY(y), side: 'below' }));
}

function maxSpacing(cell: Size): Size {
  return { width: cell.width * MAX_SPACING, height: cell.height * MAX_SPACING };
}

function tree({ order, links }: Overlay): Arrangement {
  const children = group(links, ([parent]) => parent);
  const hasParent = new Set(links.map(([, child]) => child));
  const points: Points = [];
  const seen = new Set<Id>();
  let leaves = 0;
  const visit = (id: Id, depth: number): number[] => {
    if (seen.has(id)) return [];
    seen.add(id);
    const below = (children.get(id) ?? []).flatMap(([, child]) => visit(child, depth + 1));
    const x = mean(below) ?? leaves++;
    points.push({ id, x, y: depth });
    return [x];
  };
  for (const id of [...order.filter((root) => !hasParent.has(root)), ...order]) visit(id, 0);

  return (box, cell, tight) => {
    const levels = group(points, ({ y }) => y);
    const last = levels.size - 1;
    const crowded = (count: number) =>
      (tight || count > LONGEST_ROW) && (count - 1) * cell.width > box.width;
    // If the bottom level is too long for one row, its nodes alternate between two rows.
    const zigzag = crowded(levels.get(last)?.length ?? 0);
    const staggered = points.map((point) => ({
      ...point,
      y: point.y + (zigzag && point.y === last ? point.x % 2 : 0),
    }));
    const positions = spread(staggered, box, {
      width: cell.width * 2.4,
      height: cell.height * 1.6,
    });
    for (const row of group(positions, ({ y }) => y).values()) {
      row.sort((a, b) => a.x - b.x);
      row.reduce((low, node) => (node.x = Math.max(node.x, low)) + cell.width, 0);
      row.reduceRight((high, node) => (node.x = Math.min(node.x, high)) - cell.width, box.width);
      for (const node of row) node.x = Math.max(0, node.x);
    }
    return positions.map((node) => {
      const below = positions.filter(({ id }) =>
        children.get(node.id)?.some((link) => link[1] === id),
      );
      return { ...node, side: sideInTree(node, below, positions, box, cell) };
    });
  };
}

/** Links to children would cross a label below the node, so put it at the side if it fits. */
function sideInTree(
  node: PlacedNode,
  children: PlacedNode[],
  all: PlacedNode[],
  box: Size,
  cell: Size,
): Side {
  const steep = children.every(({ x, y }) => y - node.y > 0.6 * Math.abs(x - node.x));
  const outwards = node.x < box.width / 2 - 1 ? -1 : 1;
  const reach = node.x + outwards * cell.width;
  const free =
    reach > 0 &&
    reach < box.width &&
    !all.some(
      (other) => other !== node && other.y === node.y && Math.abs(other.x - reach) < cell.width,
    );
  if (children.length === 0 || !steep || !free) return 'below';
  return outwards < 0 ? 'left' : 'right';
}

function ring({ order }: Overlay): Arrangement {
  const SAMPLES = 720;
  const row = order.map((id, x) => ({ id, x, y: 0 }));
  return (box, cell) => {
    if (order.length < 3) return spread(row, box, maxSpacing(cell));
    // Labels go outside the ring. The box reserves space for them only below, so add some above.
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
  const points = order.map((id, at) => ({ id, x: at % columns, y: Math.floor(at / columns) }));
  // Labels go in the corner between a node's links, so the grid shifts left to make room.
  return (box, cell) =>
    spread(points, { ...box, width: box.width - 40 }, maxSpacing(cell)).map((node) => ({
      ...node,
      x: node.x - cell.width / 2 + 26,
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
  const points = order.map((id, address) => {
    const steps = DIMENSIONS.filter((_, bit) => address & (1 << bit));
    return { id, x: sum(steps, ([dx]) => dx), y: sum(steps, ([, dy]) => dy) };
  });
  return (box, cell) => spread(points, box, { width: cell.width * 1.2, height: cell.height * 1.2 });
}

/** Nudges nodes whose cells overlap, along whichever axis needs less. */
function separate(positions: PlacedNode[], box: Size, cell: Size): PlacedNode[] {
  for (let round = 0, moved = true; round < 120 && moved; round++) {
    moved = false;
    for (const [index, a] of positions.entries()) {
      for (const b of positions.slice(index + 1)) {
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
  return positions;
}

function custom(overlay: Overlay): Arrangement {
  const { order } = overlay;
  const points = forceLayout(overlay);
  return (box, cell) => {
    const positions = spread(points, box, { width: cell.width / 22, height: cell.height / 26 });
    const hasRoom =
      order.length * cell.width * cell.height <
      (box.width + cell.width) * (box.height + cell.height) * 0.8;
    return hasRoom ? separate(positions, box, cell) : positions;
  };
}

export function arrangementOf(overlay: Overlay): Arrangement {
  return { tree, ring, complete: ring, mesh, hypercube, custom }[overlay.kind](overlay);
}
