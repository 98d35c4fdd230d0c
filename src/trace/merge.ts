import { minIndex } from 'd3-array';
import { must } from '../base/errors';
import { isNetworkEvent, type TraceEvent } from './trace';

export interface NodeRecord {
  events: readonly TraceEvent[];
  /** An estimate of what to add to this record's times to put them on a common clock. */
  offsetMs: number;
}

/**
 * Merges the nodes' records into one history. Each record keeps its order, and no message is
 * received before it is sent, even if the offsets are wrong. Network events come from the first
 * record only, because every node records the same crashes at slightly different times.
 */
export function merge(records: readonly NodeRecord[]): TraceEvent[] {
  const cursors = records.map(({ events, offsetMs }, index) => ({
    events: index === 0 ? events : events.filter((event) => !isNetworkEvent(event)),
    offsetMs,
    at: 0,
  }));
  const all = cursors.flatMap(({ events }) => events);
  const unsent = new Set(all.filter((event) => event.kind === 'send').map(({ ref }) => ref));
  /** The time of a record's next event, unless that is a receipt that has to wait for its send. */
  const nextTime = ({ events, at, offsetMs }: (typeof cursors)[number]) => {
    const event = events[at];
    if (!event || (event.kind === 'receive' && unsent.has(event.ref))) return undefined;
    return event.time + offsetMs;
  };
  const merged: TraceEvent[] = [];
  let origin: number | undefined;
  let now = -Infinity;

  for (;;) {
    const earliest = cursors[minIndex(cursors, nextTime)];
    if (!earliest) return merged;
    const earliestTime = must(nextTime(earliest));

    const event = must(earliest.events[earliest.at++]);
    if (event.kind === 'send') unsent.delete(event.ref);
    // If this event had to wait, its node's clock is behind. Correct its later events too.
    if (earliestTime < now) earliest.offsetMs += now - earliestTime;
    now = Math.max(now, earliestTime);
    origin ??= now;
    merged.push({ ...event, time: Math.round((now - origin) * 1000) / 1000 });
  }
}
