import type { Id } from '../base/id';
import { element, svg } from '../base/markup';
import { colour } from '../base/palette';
import { count, shorten } from '../base/words';
import { messageLabel } from './describe';
import { Timeline, type Flight } from './timeline';
import type { Trace } from './trace';

const [LEFT, TOP, LANE, HOP] = [170, 84, 56, 110];
const MAX_WIDTH = 20_000;

/** With more messages than this, labels would only hide the arrows. */
const MAX_LABELS = 60;

type Xy = readonly [number, number];

/** How far along its way a message that never arrived is drawn. */
export const SHORTFALL = 0.7;

export function arrowhead([x0, y0]: Xy, [x1, y1]: Xy, size = 9): Xy[] {
  const angle = Math.atan2(y1 - y0, x1 - x0);
  const barb = (turn: number): Xy => [
    x1 - size * Math.cos(angle + turn),
    y1 - size * Math.sin(angle + turn),
  ];
  return [[x1, y1], barb(0.4), barb(-0.4)];
}

function cross([x, y]: Xy, size: number, stroke: string) {
  const d = `M${x - size} ${y - size}l${2 * size} ${2 * size}m0 ${-2 * size}l${-2 * size} ${2 * size}`;
  return element('path', { d, stroke, 'stroke-width': 2.5 });
}

/** The time diagram, in logical time. */
export function diagramSvg(trace: Trace): string {
  const timeline = new Timeline(trace, 'logical');
  const { lanes, flights, types, length } = timeline;
  const hop = Math.min(HOP, MAX_WIDTH / Math.max(1, length));
  const width = Math.max(LEFT + length * hop + 60, 24 + types.length * 170, 560);
  const rows = new Map(lanes.map((id, row) => [id, TOP + row * LANE]));
  const names = new Map(trace.nodes.map(({ id, name }) => [id, name]));
  const at = (x: number, node: Id): Xy => [LEFT + x * hop, rows.get(node) ?? 0];

  const arrow = ({ from, to, x0, x1, fate, message, send }: Flight) => {
    const [start, aim] = [at(x0, from), at(x1, to)];
    const along = (share: number): Xy => [
      start[0] + (aim[0] - start[0]) * share,
      start[1] + (aim[1] - start[1]) * share,
    ];
    const end = along(fate === 'lost' || fate === 'pending' ? SHORTFALL : 1);
    const stroke = colour(types.indexOf(message.type));
    const dashes = fate === 'unknown' || !send ? '5 4' : undefined;
    const [x, y] = along(0.5);
    const halo = { stroke: '#fff', 'stroke-width': 3, 'paint-order': 'stroke' };
    return element(
      'g',
      { fill: stroke },
      element('title', {}, `${from} → ${to}: ${messageLabel(message)}`),
      element('line', {
        x1: start[0],
        y1: start[1],
        x2: end[0],
        y2: end[1],
        stroke,
        'stroke-width': 1.5,
        'stroke-dasharray': dashes,
      }),
      fate === 'lost'
        ? cross(end, 5, stroke)
        : element('polygon', {
            points: arrowhead(start, end)
              .flat()
              .map((value) => value.toFixed(1))
              .join(' '),
          }),
      flights.length <= MAX_LABELS &&
        element(
          'text',
          { x, y: y - 4, 'font-size': 10, 'text-anchor': 'middle', ...halo },
          messageLabel(message),
        ),
    );
  };

  const title = `${trace.algorithm}: ${count(lanes.length, 'node')}, ${count(flights.length, 'message')}`;
  return svg(
    width,
    TOP + lanes.length * LANE - 20,
    title,
    element('text', { x: 16, y: 26, 'font-size': 16, 'font-weight': 600 }, title),
    types.map((type, index) =>
      element(
        'text',
        { x: 16 + index * 170, y: 50, fill: colour(index) },
        `● ${shorten(type, 20)}`,
      ),
    ),
    [...rows].map(([id, y]) => [
      element('text', { x: 16, y: y + 4 }, shorten(`${id} ${names.get(id) ?? ''}`, 18)),
      element('line', {
        x1: LEFT,
        x2: width - 20,
        y1: y,
        y2: y,
        stroke: '#b8bfcc',
        'stroke-dasharray': trace.missing.includes(id) ? '2 5' : undefined,
      }),
    ]),
    flights.map(arrow),
    timeline.of('decide').map(({ event, x }) => {
      const [cx, cy] = at(x, event.node);
      const fill = event.leader === event.node ? '#d42a35' : '#1c2330';
      return [
        element('circle', { cx, cy, r: 5, fill }),
        element('text', { x: cx + 7, y: cy + 16, fill, 'font-size': 11 }, `leader ${event.leader}`),
      ];
    }),
    timeline.of('crash').map(({ event, x }) => cross(at(x, event.node), 8, '#1c2330')),
  );
}
