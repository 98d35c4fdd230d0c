import type { Id } from '../base/id';
import { dataLabel } from './describe';
import type { Xy } from './diagram-layout';
import type { Timeline } from './timeline';

/** A request or an output, as a mark in a time diagram. */
export interface UserMark {
  kind: 'request' | 'output';
  node: Id;
  x: number;
  text: string;
}

export function userMarks(timeline: Timeline): UserMark[] {
  return [...timeline.of('request'), ...timeline.of('output')].map(({ event, x }) => ({
    kind: event.kind,
    node: event.node,
    x,
    text: dataLabel(event.kind === 'request' ? event.request : event.output),
  }));
}

/** A triangle that stands on the lane. A request's points into the lane, and an output's away from it. */
export function triangleOf(kind: UserMark['kind'], [x, y]: Xy, size: number): Xy[] {
  const [base, tip] = kind === 'request' ? [y - 1.7 * size, y] : [y + 0.2 * size, y + 1.9 * size];
  return [
    [x - size, base],
    [x + size, base],
    [x, tip],
  ];
}
