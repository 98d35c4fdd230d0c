import type { ScaleLinear } from 'd3-scale';
import type { Id } from '../../src/base/id';
import { colour } from '../../src/base/palette';
import { transferLabel } from '../../src/trace/describe';
import {
  arrowhead,
  arrowOf,
  LabelPlacer,
  squareAt,
  type Box,
  type Segment,
  type Xy,
} from '../../src/trace/diagram-layout';
import type { Timeline, Transfer } from '../../src/trace/timeline';
import { triangleOf, userMarks, type UserMark } from '../../src/trace/user-marks';
import type { DiagramSizes } from './diagram-sizes';

/** Above these counts, arrows lose their labels, then their heads, and then are sampled. */
const MAX_LABELLED = 60;
const MAX_HEADED = 600;
const MAX_DRAWN = 2500;

/** Lanes start this many pixels before the axis, so that the first marks are not clipped. */
const OVERHANG = 10;
const ORIGIN: Xy = [0, 0];

/** Gives the theme's colour of this name. */
type ThemeColour = (name: string) => string;

export interface DiagramView {
  timeline: Timeline;
  toPixel: ScaleLinear<number, number>;
  width: number;
  laneHeight: number;
  sizes: DiagramSizes;
  shows: (transfer: Transfer) => boolean;
}

/** Draws the visible part of a timeline. It uses a canvas, because SVG would be too slow. */
export class DiagramPainter {
  readonly #rows: Map<Id, number>;
  readonly #span: [number, number];
  readonly #transfers: Transfer[];
  readonly #userMarks: UserMark[];

  constructor(private readonly view: DiagramView) {
    const { timeline, toPixel, laneHeight, sizes, width } = view;
    this.#rows = new Map(
      timeline.lanes.map((id, row) => [id, sizes.top + (row + 0.5) * laneHeight]),
    );
    this.#span = [toPixel.invert(sizes.left - OVERHANG), toPixel.invert(width)];
    const transfers = timeline.transfersBetween(...this.#span).filter(view.shows);
    const stride = Math.ceil(transfers.length / MAX_DRAWN);
    this.#transfers = transfers.filter((_, index) => index % stride === 0);
    this.#userMarks = userMarks(timeline)
      .filter(({ x }) => x >= this.#span[0] && x <= this.#span[1])
      .slice(0, MAX_DRAWN);
  }

  get height(): number {
    return this.view.sizes.top + this.#rows.size * this.view.laneHeight;
  }

  /** The arrow under a point, if there is one. */
  transferAt([x, y]: Xy): Transfer | null {
    let nearest = { transfer: null as Transfer | null, distance: 8 };
    for (const transfer of this.#transfers) {
      const [[x0, y0], [x1, y1]] = this.#ends(transfer);
      const fraction =
        ((x - x0) * (x1 - x0) + (y - y0) * (y1 - y0)) / ((x1 - x0) ** 2 + (y1 - y0) ** 2 || 1);
      const along = Math.min(1, Math.max(0, fraction));
      const distance = Math.hypot(x - x0 - along * (x1 - x0), y - y0 - along * (y1 - y0));
      if (distance < nearest.distance) nearest = { transfer, distance };
    }
    return nearest.transfer;
  }

  paint(canvas: HTMLCanvasElement, chosen: Transfer | null): void {
    const { width, sizes } = this.view;
    canvas.width = width * devicePixelRatio;
    canvas.height = this.height * devicePixelRatio;
    const ctx = canvas.getContext('2d');
    if (!ctx) return;
    const style = getComputedStyle(canvas);
    const theme = (name: string) => style.getPropertyValue(`--${name}`);
    ctx.scale(devicePixelRatio, devicePixelRatio);
    ctx.font = `600 ${sizes.font}px ${style.fontFamily}`;
    ctx.textBaseline = 'middle';

    this.#paintGrid(ctx, theme);
    ctx.beginPath();
    ctx.rect(sizes.left - OVERHANG, 0, width, this.height);
    ctx.clip();
    for (const transfer of this.#transfers)
      this.#paintArrow(ctx, theme, transfer, transfer.ref === chosen?.ref);
    const marks = this.#paintMarks(ctx, theme);
    this.#paintLabels(ctx, theme, [...marks, ...this.#paintUserMarks(ctx, theme)]);
  }

  #point(x: number, node: Id): Xy {
    return [this.view.toPixel(x), this.#rows.get(node) ?? 0];
  }

  #ends({ from, to, x0, x1, status }: Transfer): Segment {
    return arrowOf(status, [this.#point(x0, from), this.#point(x1, to)], this.view.laneHeight);
  }

  #paintGrid(ctx: CanvasRenderingContext2D, theme: ThemeColour): void {
    const { timeline, toPixel, width, sizes } = this.view;
    const { left, top, rem, font } = sizes;
    const y = top / 2;
    const axis = new LabelPlacer([ORIGIN, [width, top]]);
    ctx.textAlign = 'center';
    ctx.fillStyle = theme('quiet');
    for (const tick of toPixel.ticks(width / (6 * rem))) {
      if (tick < 0 || (timeline.axis === 'logical' && !Number.isInteger(tick))) continue;
      const text = timeline.axis === 'clock' ? clockTick(tick) : String(tick);
      const box = { x: toPixel(tick), y, width: ctx.measureText(text).width + 4, height: font };
      if (axis.place([box])) ctx.fillText(text, box.x, y);
    }
    ctx.textAlign = 'right';
    ctx.fillStyle = theme('ink');
    for (const [id, row] of this.#rows) {
      ctx.fillText(String(id), left - rem, row);
      const begins = timeline.inference.recordBeginsAt(id);
      const edge = left - OVERHANG;
      const solid =
        begins === 0
          ? edge
          : Math.max(edge, Math.min(width, toPixel(Math.min(begins, this.#span[1]))));
      ctx.strokeStyle = theme('link');
      ctx.setLineDash([2, 6]);
      stroke(ctx, [edge, row], [solid, row]);
      ctx.strokeStyle = theme('rule');
      ctx.setLineDash([]);
      stroke(ctx, [solid, row], [width, row]);
    }
  }

  #paintArrow(
    ctx: CanvasRenderingContext2D,
    theme: ThemeColour,
    transfer: Transfer,
    chosen: boolean,
  ): void {
    const { timeline, laneHeight } = this.view;
    const ends = this.#ends(transfer);
    ctx.strokeStyle = ctx.fillStyle = colour(timeline.types.indexOf(transfer.message.type));
    ctx.lineWidth = chosen ? 4 : this.#transfers.length > MAX_HEADED ? 1 : 1.6;
    ctx.setLineDash(
      transfer.status === 'unknown' || !transfer.send ? [5, 4] : transfer.isDuplicate ? [2, 3] : [],
    );
    stroke(ctx, ...ends);
    ctx.setLineDash([]);
    // A cross that touched a lane would look like a crash.
    if (transfer.status === 'lost') return cross(ctx, ends[1], Math.min(5, laneHeight / 4));
    if (this.#transfers.length > MAX_HEADED) return;
    ctx.beginPath();
    for (const corner of arrowhead(ends, chosen ? 13 : 9)) ctx.lineTo(...corner);
    ctx.closePath();
    if (transfer.status === 'pending') ctx.fillStyle = theme('surface');
    ctx.fill();
    if (transfer.status === 'pending') ctx.stroke();
  }

  /** A label that finds no free place is left out; its arrow can still be clicked. */
  #paintLabels(ctx: CanvasRenderingContext2D, theme: ThemeColour, marks: Box[]): void {
    const { width, sizes } = this.view;
    const topLeft: Xy = [sizes.left - OVERHANG, sizes.top];
    const ifFew = <T>(items: T[]) => (items.length <= MAX_LABELLED ? items : []);
    const arrows = ifFew(this.#transfers).map((transfer) => ({
      transfer,
      ends: this.#ends(transfer),
    }));
    const placer = new LabelPlacer(
      [topLeft, [width, this.height]],
      marks,
      arrows.map(({ ends }) => ends),
    );
    ctx.textAlign = 'center';
    const height = sizes.font + 1;
    const write = (text: string, place: (width: number) => Box | undefined) => {
      const box = place(ctx.measureText(text).width + 4);
      if (!box) return;
      ctx.fillStyle = theme('surface');
      ctx.fillRect(box.x - box.width / 2, box.y - box.height / 2, box.width, box.height);
      ctx.fillStyle = theme('ink');
      ctx.fillText(text, box.x, box.y);
    };
    for (const { kind, node, x, text } of ifFew(this.#userMarks)) {
      const [cx, cy] = this.#point(x, node);
      const y = cy + (kind === 'request' ? -0.6 : 0.6) * height;
      write(text, (wide) =>
        placer.place(
          [1, -1].map((side) => ({ x: cx + side * (wide / 2 + 9), y, width: wide, height })),
        ),
      );
    }
    for (const { transfer, ends } of arrows)
      write(transferLabel(transfer), (wide) => placer.placeOn(ends, wide, height));
  }

  #paintUserMarks(ctx: CanvasRenderingContext2D, theme: ThemeColour): Box[] {
    const size = Math.min(5, this.view.laneHeight / 4);
    ctx.lineWidth = 1.5;
    ctx.strokeStyle = theme('ink');
    return this.#userMarks.map(({ kind, node, x }) => {
      ctx.fillStyle = theme(kind === 'request' ? 'surface' : 'ink');
      ctx.beginPath();
      for (const corner of triangleOf(kind, this.#point(x, node), size)) ctx.lineTo(...corner);
      ctx.closePath();
      ctx.fill();
      ctx.stroke();
      return squareAt(this.#point(x, node), size + 2);
    });
  }

  /** Returns the boxes that the marks cover, so that labels can avoid them. */
  #paintMarks(ctx: CanvasRenderingContext2D, theme: ThemeColour): Box[] {
    const { timeline, laneHeight } = this.view;
    const radius = Math.min(6, laneHeight / 3);
    const inView = ({ x }: { x: number }) => x >= this.#span[0] && x <= this.#span[1];
    const decisions = timeline.of('decide').filter(inView).slice(0, MAX_DRAWN);
    const crashes = timeline.of('crash').filter(inView);
    const restarts = timeline.of('restart').filter(inView);
    ctx.lineWidth = 2.5;
    for (const { event, x } of decisions) {
      const [cx, cy] = this.#point(x, event.node);
      const won = event.leader === event.node;
      ctx.fillStyle = theme(won ? 'leader' : 'ink');
      ctx.beginPath();
      if (won)
        for (const [dx, dy] of CROWN) ctx.lineTo(cx + dx * radius * 1.5, cy + dy * radius * 1.5);
      else ctx.arc(cx, cy, radius * 0.8, 0, 2 * Math.PI);
      ctx.fill();
    }
    ctx.strokeStyle = theme('ink');
    for (const { event, x } of crashes) cross(ctx, this.#point(x, event.node), radius + 2);
    for (const { event, x } of restarts) {
      ctx.beginPath();
      ctx.arc(...this.#point(x, event.node), radius, 0, 2 * Math.PI);
      ctx.stroke();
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

function stroke(ctx: CanvasRenderingContext2D, from: Xy, to: Xy): void {
  ctx.beginPath();
  ctx.moveTo(...from);
  ctx.lineTo(...to);
  ctx.stroke();
}

function cross(ctx: CanvasRenderingContext2D, [x, y]: Xy, size: number): void {
  ctx.lineWidth = 2.5;
  stroke(ctx, [x - size, y - size], [x + size, y + size]);
  stroke(ctx, [x - size, y + size], [x + size, y - size]);
}
