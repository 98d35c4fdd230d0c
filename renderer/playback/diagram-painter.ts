import type { ScaleLinear } from 'd3-scale';
import type { Id } from '../../src/base/id';
import { colour } from '../../src/base/palette';
import { duration } from '../../src/base/words';
import { messageLabel } from '../../src/trace/describe';
import { arrowhead, SHORTFALL } from '../../src/trace/diagram-svg';
import type { Flight, Timeline } from '../../src/trace/timeline';

/** In rem: the column of ids, the axis, and the room after the last event. */
export const INSET = { left: 3.2, top: 1.3, right: 2.4 };

/** Past these counts, arrows lose their labels, then their heads, and then only a sample is drawn. */
const MAX_LABELLED = 24;
const MAX_HEADED = 600;
const MAX_DRAWN = 2500;

type Xy = readonly [number, number];

export interface DiagramView {
  timeline: Timeline;
  toPixel: ScaleLinear<number, number>;
  width: number;
  laneHeight: number;
  rem: number;
  shows(flight: Flight): boolean;
}

/** Draws the part of a timeline that is in view. A canvas stays quick where SVG would not. */
export class DiagramPainter {
  readonly #rows: Map<Id, number>;
  readonly #span: [number, number];
  readonly #flights: Flight[];

  constructor(private readonly view: DiagramView) {
    const { timeline, toPixel, laneHeight, rem, width } = view;
    this.#rows = new Map(
      timeline.lanes.map((id, row) => [id, INSET.top * rem + (row + 0.5) * laneHeight]),
    );
    this.#span = [toPixel.invert(INSET.left * rem - 8), toPixel.invert(width)];
    const flights = timeline.flightsBetween(...this.#span).filter((flight) => view.shows(flight));
    const stride = Math.ceil(flights.length / MAX_DRAWN);
    this.#flights = flights.filter((_, index) => index % stride === 0);
  }

  get height(): number {
    return INSET.top * this.view.rem + this.#rows.size * this.view.laneHeight;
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
    const { width, rem } = this.view;
    canvas.width = width * devicePixelRatio;
    canvas.height = this.height * devicePixelRatio;
    const pen = canvas.getContext('2d');
    if (!pen) return;
    const style = getComputedStyle(canvas);
    const tone = (name: string) => style.getPropertyValue(`--${name}`);
    pen.scale(devicePixelRatio, devicePixelRatio);
    pen.font = `600 ${0.75 * rem}px ${style.fontFamily}`;
    pen.textBaseline = 'middle';

    this.#paintGrid(pen, tone);
    pen.beginPath();
    pen.rect(INSET.left * rem - 8, 0, width, this.height);
    pen.clip();
    for (const flight of this.#flights) this.#paintArrow(pen, flight, flight.ref === chosen?.ref);
    if (this.#flights.length <= MAX_LABELLED) this.#paintLabels(pen, tone);
    this.#paintMarks(pen, tone);
  }

  #point(x: number, node: Id): Xy {
    return [this.view.toPixel(x), this.#rows.get(node) ?? 0];
  }

  #ends({ from, to, x0, x1, fate }: Flight): [Xy, Xy] {
    const [start, aim] = [this.#point(x0, from), this.#point(x1, to)];
    const share = fate === 'lost' ? SHORTFALL : fate === 'pending' ? 0.5 : 1;
    return [
      start,
      [start[0] + (aim[0] - start[0]) * share, start[1] + (aim[1] - start[1]) * share],
    ];
  }

  #paintGrid(pen: CanvasRenderingContext2D, tone: (name: string) => string): void {
    const { timeline, toPixel, width, rem } = this.view;
    const left = INSET.left * rem;
    pen.textAlign = 'center';
    pen.fillStyle = tone('quiet');
    for (const tick of toPixel.ticks(width / (6 * rem))) {
      if (tick < 0 || (timeline.axis === 'logical' && !Number.isInteger(tick))) continue;
      pen.fillText(
        timeline.axis === 'clock' ? duration(tick) : String(tick),
        toPixel(tick),
        0.5 * rem,
      );
    }
    pen.textAlign = 'right';
    pen.fillStyle = tone('ink');
    for (const [id, y] of this.#rows) {
      const missing = timeline.trace.missing.includes(id);
      pen.fillText(String(id), left - rem, y, left - rem);
      pen.strokeStyle = tone(missing ? 'link' : 'rule');
      pen.setLineDash(missing ? [2, 6] : []);
      stroke(pen, [left - 8, y], [width, y]);
    }
  }

  #paintArrow(pen: CanvasRenderingContext2D, flight: Flight, chosen: boolean): void {
    const [start, end] = this.#ends(flight);
    pen.strokeStyle = pen.fillStyle = colour(this.view.timeline.types.indexOf(flight.message.type));
    pen.lineWidth = chosen ? 4 : this.#flights.length > MAX_HEADED ? 1 : 1.6;
    pen.setLineDash(flight.fate === 'unknown' || !flight.send ? [5, 4] : []);
    stroke(pen, start, end);
    pen.setLineDash([]);
    if (flight.fate === 'lost') return cross(pen, end, 5);
    if (this.#flights.length > MAX_HEADED) return;
    pen.beginPath();
    for (const corner of arrowhead(start, end, chosen ? 13 : 9)) pen.lineTo(...corner);
    pen.fill();
  }

  /** A label that would cover another is left out; its arrow can still be clicked. */
  #paintLabels(pen: CanvasRenderingContext2D, tone: (name: string) => string): void {
    const placed: { x: number; y: number; width: number }[] = [];
    pen.textAlign = 'center';
    pen.lineWidth = 4;
    pen.lineJoin = 'round';
    pen.strokeStyle = tone('surface');
    pen.fillStyle = tone('ink');
    for (const flight of this.#flights) {
      const [[x0, y0], [x1, y1]] = this.#ends(flight);
      const text = messageLabel(flight.message);
      const label = { x: (x0 + x1) / 2, y: (y0 + y1) / 2, width: pen.measureText(text).width };
      const covers = ({ x, y, width }: typeof label) =>
        Math.abs(x - label.x) < (width + label.width) / 2 + 4 &&
        Math.abs(y - label.y) < this.view.rem * 0.8;
      if (label.width > 1.2 * (x1 - x0) || placed.some(covers)) continue;
      placed.push(label);
      pen.strokeText(text, label.x, label.y);
      pen.fillText(text, label.x, label.y);
    }
  }

  #paintMarks(pen: CanvasRenderingContext2D, tone: (name: string) => string): void {
    const { timeline, laneHeight } = this.view;
    const radius = Math.min(6, laneHeight / 3);
    const inView = ({ x }: { x: number }) => x >= this.#span[0] && x <= this.#span[1];
    pen.lineWidth = 2.5;
    for (const { event, x } of timeline.of('decide').filter(inView).slice(0, MAX_DRAWN)) {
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
    for (const { event, x } of timeline.of('crash').filter(inView))
      cross(pen, this.#point(x, event.node), radius + 2);
    for (const { event, x } of timeline.of('restart').filter(inView)) {
      pen.beginPath();
      pen.arc(...this.#point(x, event.node), radius, 0, 2 * Math.PI);
      pen.stroke();
    }
  }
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
