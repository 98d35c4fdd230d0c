// Makes one list of events from the records of an experiment's participants.
import { max } from 'd3-array';
import type { Id } from '../base/id';
import type { JournalEntry } from '../protocol/experiments';
import type { TraceEvent } from '../trace/trace';

export interface FetchedRecord {
  node: Id;
  entries: JournalEntry[];
  isComplete: boolean;
  recent: TraceEvent[];
  truncated: boolean;
}

type LostContact = Extract<JournalEntry, { kind: 'lost' }>;

/** When the others last heard this node, in one boot of it or in any. */
function lastHeard(lost: readonly LostContact[], node: Id, boot?: number): number | undefined {
  return max(lost, (entry) =>
    entry.id === node && entry.boot === (boot ?? entry.boot) ? entry.time : undefined,
  );
}

/** A process that is killed records nothing, so its crash is put at its last sign of life. */
function eventsOf(
  { node, entries, recent }: FetchedRecord,
  lost: readonly LostContact[],
): TraceEvent[] {
  const events: TraceEvent[] = [];
  let [latest, isUp] = [0, true];
  for (const entry of entries) {
    const { time } = entry;
    if (entry.kind === 'lost') continue;
    if (entry.kind === 'failure') events.push({ kind: 'log', time, node, text: entry.message });
    else if (entry.kind !== 'boot') events.push(entry);
    else if (entry.boot > 1) {
      const crashedAt = Math.min(
        time,
        Math.max(latest, entry.aliveAt, lastHeard(lost, node, entry.boot - 1) ?? 0),
      );
      if (isUp) events.push({ kind: 'crash', time: crashedAt, node });
      events.push({ kind: 'restart', time, node });
    }
    latest = Math.max(latest, time);
    if (entry.kind === 'boot' || entry.kind === 'crash') isUp = entry.kind === 'boot';
  }
  // No two events of a node have the same time, so this finds those that are in both lists.
  const times = new Set(events.map(({ time }) => time));
  return [...events, ...recent.filter(({ time }) => !times.has(time) && times.add(time))];
}

/** In the order of the shared clock, in which a cause always comes before its effect. */
export function mergeJournals(
  records: readonly FetchedRecord[],
  missing: readonly Id[],
): TraceEvent[] {
  const lost = records.flatMap(({ entries }) => entries.filter((entry) => entry.kind === 'lost'));
  const silences = missing.flatMap((node): TraceEvent[] => {
    const time = lastHeard(lost, node);
    return time === undefined ? [] : [{ kind: 'crash', time, node }];
  });
  const events = [...records.flatMap((record) => eventsOf(record, lost)), ...silences];
  // Every participant records the same splits, so only the first report of each is kept.
  let links: string | undefined;
  return events
    .sort((a, b) => a.time - b.time)
    .filter((event) => {
      if (event.kind !== 'overlay') return true;
      const before = links;
      links = event.overlay.links.join();
      return links !== before;
    });
}

/** If events are missing from these journals, this says why. */
export function gapIn(records: readonly FetchedRecord[]): string | undefined {
  for (const { node, entries, isComplete } of records) {
    if (!isComplete) return `the journal of node ${node} is full, or could not be written`;
    const boots = entries.flatMap((entry) => (entry.kind === 'boot' ? entry.boot : []));
    if (boots.some((boot, at) => boot !== at + 1))
      return `node ${node} started again without its data folder, so its earlier events are lost`;
  }
  return undefined;
}
