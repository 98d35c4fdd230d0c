// What the picture of a problem says about one node.
import type { Id } from '../base/id';
import { isRecord } from '../base/json';
import { latest, type Timeline } from './timeline';

/** The value of a field in `shows`. Its path begins in `state`, unless it begins with "durable". */
export function shownValue(
  { state, durable }: { state: unknown; durable: unknown },
  path: string,
): unknown {
  const names = path.split('.');
  const isOwn = (name: string) => isRecord(state) && Object.hasOwn(state, name);
  const isRooted = ['state', 'durable'].some((root) => names[0] === root && !isOwn(root));
  return names.reduce<unknown>(
    (value, name) =>
      typeof value === 'object' && value !== null && Object.hasOwn(value, name)
        ? Reflect.get(value, name)
        : undefined,
    isRooted ? { state, durable } : state,
  );
}

/** In the problem `mutex`. It follows from requests and outputs, so it is true for any algorithm. */
export function mutexPhase(timeline: Timeline, id: Id, x: number): 'idle' | 'waiting' | 'inside' {
  const request = latest(timeline.of('request', id), x);
  const crashedAt = timeline.lastUpOrDown(id, x)?.index ?? -1;
  if (request?.event.request.type !== 'acquire' || crashedAt > request.index) return 'idle';
  const entry = timeline
    .of('output', id)
    .findLast((one) => one.x <= x && one.event.output.type === 'enter');
  return entry && entry.index > request.index ? 'inside' : 'waiting';
}
