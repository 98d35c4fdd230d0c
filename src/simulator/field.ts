import { must } from '../base/errors';
import type { Id } from '../base/id';
import type { Random } from '../base/random';
import type { Mobility } from '../scenario/mobility';
import type { Link } from '../topology/overlay';
import type { Point } from '../trace/trace';

const WALK_LEG_MS = 10_000;
const LEVY = { exponent: 1.5, shortestLeg: 5, shortestPauseMs: 1000 };

/** A straight stretch at one speed, then a rest. */
interface Leg {
  from: Point;
  to: Point;
  startMs: number;
  travelMs: number;
  pauseMs: number;
}

interface Walker {
  home: Point;
  leg: Leg;
  random: Random;
}

function distance([ax, ay]: Point, [bx, by]: Point): number {
  return Math.sqrt((ax - bx) * (ax - bx) + (ay - by) * (ay - by));
}

/** A random number from a truncated power law, by inverse transform sampling. */
function powerLaw(random: Random, least: number, most: number): number {
  if (most <= least) return most;
  const tail = (least / most) ** LEVY.exponent;
  return least * (1 - random.fraction() * (1 - tail)) ** (-1 / LEVY.exponent);
}

/** Nodes that move about a square field, and are linked while within radio range. */
export class Field {
  readonly #walkers = new Map<Id, Walker>();

  constructor(
    private readonly mobility: Mobility,
    ids: readonly Id[],
    random: Random,
  ) {
    for (const [index, id] of ids.entries()) {
      const own = random.fork();
      const home = mobility.positions?.[index] ?? this.#anywhere(own);
      this.#walkers.set(id, { home, random: own, leg: this.#rest(home, 0, 0) });
    }
  }

  /** Picks a node up and sets it down elsewhere. It rests there before it moves on. */
  put(id: Id, point: Point, nowMs: number): void {
    must(this.#walkers.get(id)).leg = this.#rest(point, nowMs, this.mobility.pauseMs);
  }

  /** Time must not run backwards between calls. */
  positions(nowMs: number): [Id, Point][] {
    const ms = Math.min(nowMs, this.mobility.durationMs);
    return [...this.#walkers].map(([id, walker]) => [id, this.#position(walker, ms)]);
  }

  links(positions: readonly [Id, Point][]): Link[] {
    const links: Link[] = [];
    for (const [index, [a, here]] of positions.entries()) {
      for (const [b, there] of positions.slice(index + 1)) {
        if (distance(here, there) <= this.mobility.range) links.push([a, b, 1]);
      }
    }
    return links;
  }

  #position(walker: Walker, nowMs: number): Point {
    for (let { leg } = walker; this.mobility.model !== 'still'; leg = walker.leg) {
      const endMs = leg.startMs + Math.max(1, leg.travelMs + leg.pauseMs);
      if (endMs > nowMs) break;
      walker.leg = this.#nextLeg(walker, this.#bounce(leg.to), endMs);
    }
    const { from, to, startMs, travelMs } = walker.leg;
    const done = travelMs > 0 ? Math.min(1, (nowMs - startMs) / travelMs) : 1;
    return this.#bounce([from[0] + (to[0] - from[0]) * done, from[1] + (to[1] - from[1]) * done]);
  }

  #nextLeg({ home, random }: Walker, from: Point, startMs: number): Leg {
    const { model, size, pauseMs } = this.mobility;
    const metresPerMs = random.between(...this.mobility.speed) / 1000;
    const towards = (to: Point, restMs: number): Leg => ({
      from,
      to,
      startMs,
      travelMs: distance(from, to) / metresPerMs,
      pauseMs: restMs,
    });
    const ahead = (length: number): Point => {
      const heading = random.between(0, 2 * Math.PI);
      return [from[0] + length * Math.cos(heading), from[1] + length * Math.sin(heading)];
    };
    switch (model) {
      case 'point-of-interest': {
        const centre: Point = [size / 2, size / 2];
        return towards(distance(from, centre) < 1 ? home : centre, pauseMs);
      }
      case 'random-walk':
        return towards(ahead(metresPerMs * WALK_LEG_MS), 0);
      case 'levy-walk':
        return towards(
          ahead(powerLaw(random, LEVY.shortestLeg, size)),
          powerLaw(random, LEVY.shortestPauseMs, pauseMs),
        );
      default:
        return towards(this.#anywhere(random), pauseMs);
    }
  }

  #rest(point: Point, startMs: number, pauseMs: number): Leg {
    return { from: point, to: point, startMs, travelMs: 0, pauseMs };
  }

  #anywhere(random: Random): Point {
    return [random.between(0, this.mobility.size), random.between(0, this.mobility.size)];
  }

  /** Reflects a point back into the field. It is rounded to a centimetre, so all machines agree. */
  #bounce(point: Point): Point {
    const { size } = this.mobility;
    const fold = (value: number) =>
      Math.round((size - Math.abs(size - (Math.abs(value) % (2 * size)))) * 100) / 100;
    return [fold(point[0]), fold(point[1])];
  }
}
