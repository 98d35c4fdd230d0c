import type { ScaleLinear } from 'd3-scale';
import type { Id } from '../../src/base/id';
import { colour } from '../../src/base/palette';
import { messageLabel } from '../../src/trace/describe';
import {
  arrowhead,
  arrowOf,
  LabelPlacer,
  squareAt,
  type Box,
  type Segment,
  type Xy,
} from '../../src/trace/diagram-layout';
import type { Flight, Timeline } from '../../src/trace/timeline';
import type { DiagramSizes } from './diagram-sizes';

/** Past these counts, arrows lose their labels, then their heads, and then only a sample is drawn. */
const MAX_LABELLED = 60;
const MAX_HEADED = 600;
const MAX_DRAWN = 2500;

/** In pixels: lanes begin this far before the axis does, so that the first marks are whole. */
const OVERHANG = 10;

/** Gives the theme's colour of this name. */
type Tone = (name: string) => string;

export interface DiagramView {
  timeline: Timeline;
  toPixel: ScaleLinear<number, number>;
  width: number;
  laneHeight: number;
  sizes: DiagramSizes;
  shows(flight: Flight): boolean;
}

/** Draws the part of a timeline that is in view. A canvas stays quick where SVG would not. */
export class DiagramPainter {
  readonly #rows: Map<Id, number>;
  readonly #span: [number, number];
  readonly #flights: Flight[];

  constructor(private readonly view: DiagramView) {
    const { timeline, toPixel, laneHeight, sizes, width } = view;
    this.#rows = new Map(
      timeline.lanes.map((id, row) => [id, sizes.top + (row + 0.5) * laneHeight]),
    );
    this.#span = [toPixel.invert(sizes.left - OVERHANG), toPixel.invert(width)];
    const flights = timeline.flightsBetween(...this.#span).filter((flight) => view.shows(flight));
    const stride = Math.ceil(flights.length / MAX_DRAWN);
    this.#flights = flights.filter((_, index) => index % stride === 0);
  }

  get height(): number {
    return this.view.sizes.top + this.#rows.size * this.view.laneHeight;
  }

  /** The arrow under a point, if there is one. */
  flightAt([x, y]: Xy): Flight | null {
    let nearest = { flight: null as Flight | null, distance: 8 };
    for (const flight of this.#flights) {
      const [[x0, y0], [x1, y1]] = this.#ends(flight);
      const share =
        ((x - x0) * (x1 - x0) + (y - y0) * (y1 - y0)) / ((x1 - x0) ** 2 + (y1 - y0) ** 2 || 1);
      const along = Math.min(1, Math.max(0, share));
      const distance = Math.hypot(x - x0 - along * (x1 - x0), y - y0 - along * (y1 - y0));
      if (distance < nearest.distance) nearest = { flight, distance };
    }
    return nearest.flight;
  }

  paint(canvas: HTMLCanvasElement, chosen: Flight | null): void {
    const { width, sizes } = this.view;
    canvas.width = width * devicePixelRatio;
    canvas.height = this.height * devicePixelRatio;
    const pen = canvas.getContext('2d');
    if (!pen) return;
    const style = getComputedStyle(canvas);
    const tone = (name: string) => style.getPropertyValue(`--${name}`);
    pen.scale(devicePixelRatio, devicePixelRatio);
    pen.font = `600 ${sizes.font}px ${style.fontFamily}`;
    pen.textBaseline = 'middle';

    this.#paintGrid(pen, tone);
    pen.beginPath();
    pen.rect(sizes.left - OVERHANG, 0, width, this.height);
    pen.clip();
    for (const flight of this.#flights)
      this.#paintArrow(pen, tone, flight, flight.ref === chosen?.ref);
    const marks = this.#paintMarks(pen, tone);
    if (this.#flights.length <= MAX_LABELLED) this.#paintLabels(pen, tone, marks);
  }

  #point(x: number, node: Id): Xy {
    return [this.view.toPixel(x), this.#rows.get(node) ?? 0];
  }

  #ends({ from, to, x0, x1, fate }: Flight): Segment {
    return arrowOf(fate, [this.#point(x0, from), this.#point(x1, to)], this.view.laneHeight);
  }

  #paintGrid(pen: CanvasRenderingContext2D, tone: Tone): void {
    const { timeline, toPixel, width, sizes } = this.view;
    const { left, top, rem, font } = sizes;
    const y = top / 2;
    const axis = new LabelPlacer({ x: width / 2, y, width, height: top });
    pen.textAlign = 'center';
    pen.fillStyle = tone('quiet');
    for (const tick of toPixel.ticks(width / (6 * rem))) {
      if (tick < 0 || (timeline.axis === 'logical' && !Number.isInteger(tick))) continue;
      const text = timeline.axis === 'clock' ? clockTick(tick) : String(tick);
      const box = { x: toPixel(tick), y, width: pen.measureText(text).width + 4, height: font };
      if (axis.place([box])) pen.fillText(text, box.x, y);
    }
    pen.textAlign = 'right';
    pen.fillStyle = tone('ink');
    for (const [id, row] of this.#rows) {
      pen.fillText(String(id), left - rem, row);
      const begins = timeline.recordBeginsAt(id);
      const edge = left - OVERHANG;
      const solid =
        begins === 0
          ? edge
          : Math.max(edge, Math.min(width, toPixel(Math.min(begins, this.#span[1]))));
      pen.strokeStyle = tone('link');
      pen.setLineDash([2, 6]);
      stroke(pen, [edge, row], [solid, row]);
      pen.strokeStyle = tone('rule');
      pen.setLineDash([]);
      stroke(pen, [solid, row], [width, row]);
    }
  }

  #paintArrow(pen: CanvasRenderingContext2D, tone: Tone, flight: Flight, chosen: boolean): void {
    const { timeline, laneHeight } = this.view;
    const ends = this.#ends(flight);
    pen.strokeStyle = pen.fillStyle = colour(timeline.types.indexOf(flight.message.type));
    pen.lineWidth = chosen ? 4 : this.#flights.length > MAX_HEADED ? 1 : 1.6;
    pen.setLineDash(flight.fate === 'unknown' || !flight.send ? [5, 4] : []);
    stroke(pen, ...ends);
    pen.setLineDash([]);
    // A cross that touched a lane would look like a crash.
    if (flight.fate === 'lost') return cross(pen, ends[1], Math.min(5, laneHeight / 4));
    if (this.#flights.length > MAX_HEADED) return;
    pen.beginPath();
    for (const corner of arrowhead(ends, chosen ? 13 : 9)) pen.lineTo(...corner);
    pen.closePath();
    if (flight.fate === 'pending') pen.fillStyle = tone('surface');
    pen.fill();
    if (flight.fate === 'pending') pen.stroke();
  }

  /** A label that finds no free place is left out; its arrow can still be clicked. */
  #paintLabels(pen: CanvasRenderingContext2D, tone: Tone, marks: Box[]): void {
    const { width, sizes } = this.view;
    const [left, top] = [sizes.left - OVERHANG, sizes.top];
    const arrows = this.#flights.map((flight) => ({ flight, ends: this.#ends(flight) }));
    const placer = new LabelPlacer(
      {
        x: (left + width) / 2,
        y: (top + this.height) / 2,
        width: width - left,
        height: this.height - top,
      },
      marks,
      arrows.map(({ ends }) => ends),
    );
    pen.textAlign = 'center';
    for (const { flight, ends } of arrows) {
      const text = messageLabel(flight.message);
      const box = placer.placeOn(ends, pen.measureText(text).width + 4, sizes.font + 1);
      if (!box) continue;
      pen.fillStyle = tone('surface');
      pen.fillRect(box.x - box.width / 2, box.y - box.height / 2, box.width, box.height);
      pen.fillStyle = tone('ink');
      pen.fillText(text, box.x, box.y);
    }
  }

  /** Gives the places that the marks take. */
  #paintMarks(pen: CanvasRenderingContext2D, tone: Tone): Box[] {
    const { timeline, laneHeight } = this.view;
    const radius = Math.min(6, laneHeight / 3);
    const inView = ({ x }: { x: number }) => x >= this.#span[0] && x <= this.#span[1];
    const decisions = timeline.of('decide').filter(inView).slice(0, MAX_DRAWN);
    const [crashes, restarts] = [
      timeline.of('crash').filter(inView),
      timeline.of('restart').filter(inView),
    ];
    pen.lineWidth = 2.5;
    for (const { event, x } of decisions) {
      const [cx, cy] = this.#point(x, event.node);
      const won = event.leader === event.node;
      pen.fillStyle = tone(won ? 'leader' : 'ink');
      pen.beginPath();
      if (won)
        for (const [dx, dy] of CROWN) pen.lineTo(cx + dx * radius * 1.5, cy + dy * radius * 1.5);
      else pen.arc(cx, cy, radius * 0.8, 0, 2 * Math.PI);
      pen.fill();
    }
    pen.strokeStyle = tone('ink');
    for (const { event, x } of crashes) cross(pen, this.#point(x, event.node), radius + 2);
    for (const { event, x } of restarts) {
      pen.beginPath();
      pen.arc(...this.#point(x, event.node), radius, 0, 2 * Math.PI);
      pen.stroke();
    }
    return [...decisions, ...crashes, ...restarts].map(({ event, x }) =>
      squareAt(this.#point(x, event.node), radius + 2),
    );
  }
}

/** Not rounded, or the ticks of a zoomed axis would all read the same. */
function clockTick(ms: number): string {
  const [amount, unit] = ms < 1000 ? [ms, 'ms'] : [ms / 1000, 's'];
  return `${Number(amount.toPrecision(10))} ${unit}`;
}

const CROWN: Xy[] = [
  [-0.8, 0.7],
  [-1, -0.6],
  [-0.4, -0.1],
  [0, -0.9],
  [0.4, -0.1],
  [1, -0.6],
  [0.8, 0.7],
];

function stroke(pen: CanvasRenderingContext2D, from: Xy, to: Xy): void {
  pen.beginPath();
  pen.moveTo(...from);
  pen.lineTo(...to);
  pen.stroke();
}

function cross(pen: CanvasRenderingContext2D, [x, y]: Xy, size: number): void {
  pen.lineWidth = 2.5;
  stroke(pen, [x - size, y - size], [x + size, y + size]);
  stroke(pen, [x - size, y + size], [x + size, y - size]);
}
