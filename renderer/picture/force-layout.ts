import { least, sum } from 'd3-array';
import { forceLink, forceManyBody, forceSimulation, forceX, forceY } from 'd3-force';
import { must } from '../../src/base/errors';
import type { Id } from '../../src/base/id';
import { Random } from '../../src/base/random';
import type { Overlay } from '../../src/topology/overlay';

interface NodePoint {
  id: Id;
  x: number;
  y: number;
}

/** Positions in any unit. */
export type Points = NodePoint[];

/** A force layout often ends with crossed links, so a small graph gets several tries. */
const TRIES = 6;
const MAX_LINKS_RETRIED = 60;

function settle(order: readonly Id[], { links }: Overlay) {
  const turn = (2 * Math.PI) / order.length;
  const byId = new Map(
    order.map((id, at) => [
      id,
      { id, x: -100 * Math.cos(at * turn), y: -60 * Math.sin(at * turn) },
    ]),
  );
  const springs = links.flatMap(([a, b]) => {
    const [source, target] = [byId.get(a), byId.get(b)];
    return source && target ? [{ source, target }] : [];
  });
  const points = [...byId.values()];
  forceSimulation(points)
    .force('link', forceLink(springs).distance(50))
    .force('charge', forceManyBody().strength(-260))
    .force('x', forceX().strength(0.04))
    .force('y', forceY().strength(0.1))
    .stop()
    .tick(200);
  return { points, springs };
}

function crossings({ springs }: ReturnType<typeof settle>): number {
  type Spring = (typeof springs)[number];
  const sideOf = ({ source: a, target: b }: Spring, c: NodePoint) =>
    (b.x - a.x) * (c.y - a.y) - (b.y - a.y) * (c.x - a.x);
  const parts = (one: Spring, other: Spring) =>
    sideOf(one, other.source) * sideOf(one, other.target) < 0;
  return sum(
    springs,
    (one) => springs.filter((other) => parts(one, other) && parts(other, one)).length,
  );
}

/** Lays out any graph with few crossing links. Every PC gets the same result. */
export function forceLayout(overlay: Overlay): Points {
  const { order, links } = overlay;
  if (links.length > MAX_LINKS_RETRIED) return settle(order, overlay).points;
  const tries = Array.from({ length: TRIES }, (_, seed) =>
    settle(seed === 0 ? order : new Random(seed).shuffle(order), overlay),
  );
  return must(least(tries, crossings)).points;
}
