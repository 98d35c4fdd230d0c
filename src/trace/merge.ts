import { must } from '../base/errors';
import { isNetworkEvent, type TraceEvent } from './trace';

export interface NodeRecord {
  events: readonly TraceEvent[];
  /** An estimate of what to add to this record's times to put them on a common clock. */
  offsetMs: number;
}

/**
 * Weaves nodes' records into one history. Each keeps its own order, and however wrong the offsets
 * are, no message arrives before it is sent. Only the first record says what befell the lab,
 * as every node notes the same deaths at slightly different times.
 */
export function merge(records: readonly NodeRecord[]): TraceEvent[] {
  const cursors = records.map(({ events, offsetMs }, index) => ({
    events: index === 0 ? events : events.filter((event) => !isNetworkEvent(event)),
    offsetMs,
    at: 0,
  }));
  const unsent = new Set(
    cursors.flatMap(({ events }) =>
      events.flatMap((event) => (event.kind === 'send' ? [event.ref] : [])),
    ),
  );
  const merged: TraceEvent[] = [];
  let origin: number | undefined;
  let now = -Infinity;

  for (;;) {
    let earliest: (typeof cursors)[number] | undefined;
    let earliestTime = Infinity;
    for (const cursor of cursors) {
      const event = cursor.events[cursor.at];
      if (!event || (event.kind === 'receive' && unsent.has(event.ref))) continue;
      if (event.time + cursor.offsetMs >= earliestTime) continue;
      earliest = cursor;
      earliestTime = event.time + cursor.offsetMs;
    }
    if (!earliest) return merged;

    const event = must(earliest.events[earliest.at++]);
    if (event.kind === 'send') unsent.delete(event.ref);
    // Having had to wait proves this node's clock behind, for its later events too.
    if (earliestTime < now) earliest.offsetMs += now - earliestTime;
    now = Math.max(now, earliestTime);
    origin ??= now;
    merged.push({ ...event, time: Math.round((now - origin) * 1000) / 1000 });
  }
}
