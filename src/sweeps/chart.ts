import { group, max } from 'd3-array';
import { scaleLinear, scaleLog } from 'd3-scale';
import { element, svg, type Markup } from '../base/markup';
import { colour } from '../base/palette';
import type { RangeRow, SizeRow } from './sweep';

export const PANEL = { width: 520, height: 340, left: 68, right: 500, top: 44, bottom: 290 };

/** An axis is logarithmic if its largest value is over `logSpan` times its smallest. */
const AXES = {
  x: { coordinate: 0, from: PANEL.left, to: PANEL.right, logSpan: 25 },
  y: { coordinate: 1, from: PANEL.bottom, to: PANEL.top, logSpan: 60 },
} as const;

type Points = [x: number, y: number][];

interface Series {
  name: string;
  colour: string;
  measured: Points;
  theory: Points;
}

/** One plot, in pixels. The window and the SVG file both draw from this. */
export interface Panel {
  title: string;
  xLabel: string;
  xTicks: { at: number; label: string }[];
  yTicks: { at: number; label: string }[];
  series: Series[];
}

export interface Chart {
  panels: Panel[];
  legend: { name: string; colour: string }[];
  hasTheory: boolean;
}

function axis(points: Points, name: keyof typeof AXES) {
  const { coordinate, from, to, logSpan } = AXES[name];
  const values = points.map((point) => point[coordinate]);
  const [smallest, largest] = [Math.min(...values), max(values) ?? 1];
  const logarithmic = smallest > 0 && largest / smallest > logSpan;
  const scale = logarithmic
    ? scaleLog([smallest / 1.3, largest * 1.3], [from, to])
    : scaleLinear([0, largest || 1], [from, to]).nice(5);
  const round = largest / smallest > 1000 ? /^[0.]*10*$/ : /^[0.]*[125]0*$/;
  const ticks = logarithmic
    ? scale.ticks().filter((tick) => round.test(String(tick)))
    : scale.ticks(5);
  return {
    scale,
    note: logarithmic ? ' (log scale)' : '',
    ticks: ticks.map((tick) => ({ at: scale(tick), label: tick.toLocaleString('en') })),
  };
}

function panel(title: string, xLabel: string, series: Series[]): Panel {
  const all = series.flatMap(({ measured, theory }) => [...measured, ...theory]);
  const [x, y] = [axis(all, 'x'), axis(all, 'y')];
  const place = (values: Points): Points =>
    values.toSorted((a, b) => a[0] - b[0]).map(([a, b]) => [x.scale(a), y.scale(b)]);

  return {
    title: title + y.note,
    xLabel: xLabel + x.note,
    xTicks: x.ticks,
    yTicks: y.ticks,
    series: series.map((one) => ({
      ...one,
      measured: place(one.measured),
      theory: place(one.theory),
    })),
  };
}

type Accessor<Row> = (row: Row) => number | null;

function chart<Row>(
  rows: readonly Row[],
  nameOf: (row: Row) => string,
  [xLabel, xOf]: [label: string, of: (row: Row) => number],
  plots: [title: string, measured: Accessor<Row>, theory?: Accessor<Row>][],
): Chart {
  const byName = group(rows, nameOf);
  const legend = [...byName.keys()].map((name, index) => ({ name, colour: colour(index) }));
  const values = (name: string, yOf?: Accessor<Row>): Points =>
    (byName.get(name) ?? []).flatMap((row) => {
      const y = yOf?.(row) ?? null;
      return y === null ? [] : [[xOf(row), y]];
    });
  const panels = plots.map(([title, measured, theory]) => {
    const series = legend.map((line) => ({
      ...line,
      measured: values(line.name, measured),
      theory: values(line.name, theory),
    }));
    return panel(title, xLabel, series);
  });
  const hasTheory = panels.some(({ series }) => series.some(({ theory }) => theory.length > 0));
  return { panels, legend, hasTheory };
}

export function sizeChart(rows: readonly SizeRow[]): Chart {
  return chart(
    rows,
    ({ algorithm, order, initiators }) =>
      `${algorithm}, ${order} order, ${initiators === 'all' ? 'all start' : 'one starts'}`,
    ['Nodes', ({ n }) => n],
    [
      ['Messages', ({ messages }) => messages, ({ theory }) => theory],
      ['Time, ms', ({ time }) => time],
    ],
  );
}

export function rangeChart(rows: readonly RangeRow[]): Chart {
  return chart(
    rows,
    ({ algorithm }) => algorithm,
    ['Radio range, m', ({ range }) => range],
    [
      ['Instability, % of nodes', ({ instability }) => instability],
      ['Messages a second', ({ messagesPerSecond }) => messagesPerSecond],
      [
        'Messages a second, a broadcast counted once',
        ({ transmissionsPerSecond }) => transmissionsPerSecond,
      ],
      ['Longest path to the leader ÷ diameter', ({ pathToLeader }) => pathToLeader],
    ],
  );
}

export const THEORY_KEY = 'theory: the exact count, or else its upper bound';

const DASHES = '3 5';
const THEORY_STYLE = { 'stroke-width': 6, 'stroke-dasharray': DASHES, opacity: 0.45 };

export function polyline(values: Points): string {
  return values.map(([x, y]) => `${x.toFixed(1)},${y.toFixed(1)}`).join(' ');
}

function panelMarkup({ title, xLabel, xTicks, yTicks, series }: Panel): Markup[] {
  const { left, right, top, bottom } = PANEL;
  return [
    element('text', { x: left, y: top - 18, 'font-size': 15, 'font-weight': 600 }, title),
    element('text', { x: (left + right) / 2, y: bottom + 40, 'text-anchor': 'middle' }, xLabel),
    ...xTicks.map(({ at, label }) =>
      element('text', { x: at, y: bottom + 20, 'text-anchor': 'middle' }, label),
    ),
    ...yTicks.flatMap(({ at, label }) => [
      element('line', { x1: left, x2: right, y1: at, y2: at, stroke: '#dfe3ea' }),
      element('text', { x: left - 8, y: at + 4, 'text-anchor': 'end' }, label),
    ]),
    ...series.flatMap(({ colour: stroke, measured, theory }) => [
      element('polyline', { points: polyline(theory), fill: 'none', stroke, ...THEORY_STYLE }),
      element('polyline', { points: polyline(measured), fill: 'none', stroke, 'stroke-width': 2 }),
      ...measured.map(([cx, cy]) => element('circle', { cx, cy, r: 4, fill: stroke })),
    ]),
  ];
}

export function chartSvg({ panels, legend, hasTheory }: Chart): string {
  const plotsHeight = Math.ceil(panels.length / 2) * PANEL.height;
  const keys = [...legend, ...(hasTheory ? [{ name: THEORY_KEY, colour: '#8a93a3' }] : [])];
  return svg(
    2 * PANEL.width,
    plotsHeight + 22 * keys.length + 24,
    panels.map(({ title }) => title).join('; '),
    panels.map((one, index) => {
      const [x, y] = [(index % 2) * PANEL.width, Math.floor(index / 2) * PANEL.height];
      return element('g', { transform: `translate(${x} ${y})` }, panelMarkup(one));
    }),
    keys.map(({ name, colour: stroke }, index) => {
      const y = plotsHeight + 16 + 22 * index;
      const dashes = name === THEORY_KEY ? DASHES : undefined;
      const style = { stroke, 'stroke-width': 4, 'stroke-dasharray': dashes };
      return [
        element('line', { x1: PANEL.left, x2: PANEL.left + 28, y1: y, y2: y, ...style }),
        element('text', { x: PANEL.left + 38, y: y + 4 }, name),
      ];
    }),
  );
}
