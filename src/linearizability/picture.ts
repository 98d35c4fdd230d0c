// Draws operations as bars, each from its call to its return. Only the order of those is to scale.
import { max } from 'd3-array';
import { element, svg } from '../base/markup';
import { oneLine } from '../base/words';
import { describeOperation, type Operation } from './operation';

const MAX_BARS = 24;
const [MARGIN, TOP, ROW, STEP, NAME_WIDTH, CHARACTER] = [16, 48, 48, 56, 120, 8];
const BLUE = '#2563c9';

function barsOf(operations: readonly Operation[], who: string) {
  const shown = operations.slice(0, MAX_BARS);
  const moments = shown.flatMap(({ calledAt, returnedAt }) => [calledAt, returnedAt ?? Infinity]);
  moments.sort((a, b) => a - b);
  return shown.map((operation) => ({
    client: oneLine(`${who} ${operation.client}`).slice(0, 16),
    label: oneLine(describeOperation(operation)),
    from: moments.indexOf(operation.calledAt),
    to: moments.indexOf(operation.returnedAt ?? Infinity),
  }));
}

/** For a terminal. */
export function barsAsText(operations: readonly Operation[], who: string): string[] {
  const bars = barsOf(operations, who);
  const nameWidth = max(bars, ({ client }) => client.length) ?? 0;
  const step = bars.length > 6 ? 2 : 4;
  return bars.map(({ client, label, from, to }) => {
    const bar = `${' '.repeat(step * from)}|${'-'.repeat(step * (to - from) - 1)}|`;
    return `${client.padEnd(nameWidth)}  ${bar.padEnd(2 * step * bars.length)} ${label}`;
  });
}

export function barsAsSvg(operations: readonly Operation[], who: string): string {
  const bars = barsOf(operations, who);
  const xOf = (moment: number) => MARGIN + NAME_WIDTH + STEP * moment;
  const title = 'These operations cannot be put in one order. Time runs to the right.';
  const ends = bars.flatMap(({ label, from, to }) => [
    xOf(to),
    xOf(from) + CHARACTER * label.length,
  ]);
  const width = Math.max(CHARACTER * title.length, ...ends) + 2 * MARGIN;
  const height = TOP + ROW * bars.length + MARGIN;
  const rows = bars.map(({ client, label, from, to }, row) => {
    const y = TOP + ROW * row;
    return element(
      'g',
      {},
      element('text', { x: MARGIN, y: y + 31 }, client),
      element('text', { x: xOf(from), y: y + 14 }, label),
      element('rect', {
        x: xOf(from),
        y: y + 20,
        width: STEP * (to - from),
        height: 14,
        rx: 4,
        fill: BLUE,
      }),
    );
  });
  return svg(
    width,
    height,
    title,
    element('text', { x: MARGIN, y: 28, 'font-size': 15 }, title),
    ...rows,
  );
}
