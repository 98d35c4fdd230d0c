import { max, sum } from 'd3-array';
import type { Id } from '../base/id';
import { element, svg } from '../base/markup';
import { colour } from '../base/palette';
import { count, shorten } from '../base/words';
import { transferLabel } from './describe';
import {
  arrowhead,
  arrowOf,
  LabelPlacer,
  MIN_FONT_PX,
  squareAt,
  type Box,
  type Segment,
  type Xy,
} from './diagram-layout';
import { Timeline, type Transfer } from './timeline';
import type { Trace } from './trace';
import { triangleOf, userMarks } from './user-marks';

const [MARGIN, TOP, LANE, HOP] = [16, 84, 56, 150];
const [TITLE_PX, TEXT_PX] = [16, 13];
const MAX_WIDTH = 20_000;
const [DARK, RED, WHITE, GREY] = ['#1c2330', '#d42a35', '#fff', '#b8bfcc'];

/** With more messages than this, labels would only hide the arrows. */
const MAX_LABELS = 60;
/** Placing labels takes quadratic time, so above this count the marks on the lanes get none. */
const MAX_LABELLED_MARKS = 1000;

/** Estimates a text's width generously, because the reader's font is not known. */
function textWidth(text: string, fontPx: number): number {
  const ems = (character: string) =>
    /[MWmw@%]|[^ -~]/.test(character) ? 1.05 : /[A-Z]/.test(character) ? 0.76 : 0.64;
  return sum(text, ems) * fontPx;
}

function cross([x, y]: Xy, size: number, stroke: string) {
  const d = `M${x - size} ${y - size}l${2 * size} ${2 * size}m0 ${-2 * size}l${-2 * size} ${2 * size}`;
  return element('path', { d, stroke, 'stroke-width': 2.5 });
}

function line([[x1, y1], [x2, y2]]: Segment, stroke: string, thickness: number, dashes?: string) {
  const style = { stroke, 'stroke-width': thickness, 'stroke-dasharray': dashes };
  return element('line', { x1, y1, x2, y2, ...style });
}

function arrow(transfer: Transfer, ends: Segment, stroke: string) {
  const { from, to, status, send, isDuplicate } = transfer;
  const points = arrowhead(ends).map(([x, y]) => `${x.toFixed(1)} ${y.toFixed(1)}`);
  const hollow = status === 'pending' && { fill: WHITE, stroke };
  return element(
    'g',
    { fill: stroke },
    element('title', {}, `${from} → ${to}: ${transferLabel(transfer)}`),
    line(
      ends,
      stroke,
      1.5,
      status === 'unknown' || !send ? '5 4' : isDuplicate ? '2 3' : undefined,
    ),
    status === 'lost'
      ? cross(ends[1], 5, stroke)
      : element('polygon', { points: points.join(' '), ...hollow }),
  );
}

function label(text: string, box: Box | undefined, fill: string) {
  const halo = { stroke: WHITE, 'stroke-width': 4, 'paint-order': 'stroke' };
  const style = { fill, 'font-size': MIN_FONT_PX, 'text-anchor': 'middle', ...halo };
  return box && element('text', { x: box.x, y: box.y + 4, ...style }, text);
}

/** The time diagram, in logical time. */
export function diagramSvg(trace: Trace): string {
  const timeline = new Timeline(trace, 'logical');
  const { lanes, transfers, types, length } = timeline;
  const title = `${trace.algorithm}: ${count(lanes.length, 'node')}, ${count(transfers.length, 'message')}`;
  const names = new Map(trace.nodes.map(({ id, name }) => [id, name]));
  const laneName = (id: Id) => shorten(`${id} ${names.get(id) ?? ''}`, 18);
  const legend = types.map((type) => `● ${shorten(type, 20)}`);
  const legendStep = (max(legend, (text) => textWidth(text, TEXT_PX)) ?? 0) + MARGIN;

  const left = (max(lanes, (id) => textWidth(laneName(id), TEXT_PX)) ?? 0) + 2 * MARGIN;
  const hop = Math.min(HOP, MAX_WIDTH / Math.max(1, length));
  const width = Math.ceil(
    Math.max(
      left + length * hop + 80,
      MARGIN + legend.length * legendStep,
      2 * MARGIN + textWidth(title, TITLE_PX),
    ),
  );
  const height = TOP + lanes.length * LANE - 20;
  const rows = new Map(lanes.map((id, row) => [id, TOP + row * LANE]));
  const at = (x: number, node: Id): Xy => [left + x * hop, rows.get(node) ?? 0];

  const arrows = transfers.map((transfer) => ({
    transfer,
    ends: arrowOf(
      transfer.status,
      [at(transfer.x0, transfer.from), at(transfer.x1, transfer.to)],
      LANE,
    ),
    stroke: colour(types.indexOf(transfer.message.type)),
  }));
  const labelled = arrows.length <= MAX_LABELS ? arrows : [];
  const decisions = timeline.of('decide').map(({ event, x }) => ({
    centre: at(x, event.node),
    text: `leader ${event.leader}`,
    fill: event.leader === event.node ? RED : DARK,
  }));
  const marks = userMarks(timeline).map(({ kind, node, x, text }) => ({
    kind,
    centre: at(x, node),
    text,
    fill: DARK,
  }));
  const [crashes, restarts] = [timeline.of('crash'), timeline.of('restart')];
  const topLeft: Xy = [left - MARGIN, TOP - LANE / 2];
  const placer = new LabelPlacer(
    [topLeft, [width, height]],
    [
      ...decisions.map(({ centre }) => squareAt(centre, 5)),
      ...marks.map(({ centre }) => squareAt(centre, 9)),
      ...[...crashes, ...restarts].map(({ event, x }) => squareAt(at(x, event.node), 8)),
    ],
    labelled.map(({ ends }) => ends),
  );
  const labelHeight = MIN_FONT_PX + 3;
  const markLabel = ({ centre: [x, y], text, fill }: (typeof decisions)[number]) => {
    const size = { width: textWidth(text, MIN_FONT_PX), height: labelHeight };
    const around = [1, 0, -1].flatMap((side) =>
      [-16, 16, -20, 20].map((dy) => ({ x: x + (side * size.width) / 2, y: y + dy, ...size })),
    );
    return label(text, placer.place(around), fill);
  };

  return svg(
    width,
    height,
    title,
    element('text', { x: MARGIN, y: 26, 'font-size': TITLE_PX, 'font-weight': 600 }, title),
    legend.map((text, index) =>
      element('text', { x: MARGIN + index * legendStep, y: 50, fill: colour(index) }, text),
    ),
    [...rows].map(([id, y]) => {
      const [start, end]: Segment = [at(0, id), [width - MARGIN, y]];
      const recordStart: Xy = [
        Math.min(end[0], at(timeline.inference.recordBeginsAt(id), id)[0]),
        y,
      ];
      return [
        element('text', { x: MARGIN, y: y + 4 }, laneName(id)),
        start[0] < recordStart[0] && line([start, recordStart], GREY, 1, '2 5'),
        recordStart[0] < end[0] && line([recordStart, end], GREY, 1),
      ];
    }),
    arrows.map(({ transfer, ends, stroke }) => arrow(transfer, ends, stroke)),
    decisions.map(({ centre: [cx, cy], text, fill }) =>
      element('circle', { cx, cy, r: 5, fill }, element('title', {}, text)),
    ),
    marks.map(({ kind, centre, text }) => {
      const points = triangleOf(kind, centre, 5)
        .map(([x, y]) => `${x.toFixed(1)} ${y.toFixed(1)}`)
        .join(' ');
      const style = { fill: kind === 'request' ? WHITE : DARK, stroke: DARK, 'stroke-width': 1.5 };
      return element('polygon', { points, ...style }, element('title', {}, `${kind}: ${text}`));
    }),
    crashes.map(({ event, x }) => cross(at(x, event.node), 8, DARK)),
    restarts.map(({ event, x }) => {
      const [cx, cy] = at(x, event.node);
      return element('circle', { cx, cy, r: 7, fill: 'none', stroke: DARK, 'stroke-width': 2.5 });
    }),
    decisions.length <= MAX_LABELLED_MARKS && decisions.map(markLabel),
    marks.length <= MAX_LABELLED_MARKS && marks.map(markLabel),
    labelled.map(({ transfer, ends, stroke }) => {
      const text = transferLabel(transfer);
      return label(text, placer.placeOn(ends, textWidth(text, MIN_FONT_PX), labelHeight), stroke);
    }),
  );
}
