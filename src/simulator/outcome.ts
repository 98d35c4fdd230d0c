import { sum } from 'd3-array';
import { pairKey, type Id } from '../base/id';
import type { Scenario } from '../scenario/scenario';
import type { Overlay, Pair } from '../topology/overlay';
import { TraceRecorder } from '../trace/recorder';
import {
  MAX_TRACE_BYTES,
  MAX_TRACE_EVENTS,
  TRACE_FORMAT,
  TRACE_VERSION,
  type Trace,
} from '../trace/trace';
import { rounded, type Metrics } from './metrics';

export type Property = 'agreement' | 'validity' | 'termination' | 'stability' | 'fault';

/** A promise of an election that a run has broken. */
export interface Violation {
  property: Property;
  message: string;
}

export interface Outcome {
  /** The common choice of the live nodes, if they have one. */
  leader: Id | null;
  leaders: Record<Id, Id | null>;
  messages: number;
  byType: Record<string, number>;
  time: number;
  marked: Pair[];
  seed: number;
  metrics?: Metrics;
  /** Why it was ended before it went quiet. */
  stopped?: string;
  /** Only a scenario with a schedule is judged. */
  violation?: Violation;
}

export interface Simulated {
  outcome: Outcome;
  initiators: Id[];
  trace: Trace | null;
}

export function outcomeOf(
  living: readonly { id: Id; leader: Id | null; marks: Iterable<Id> }[],
  byType: ReadonlyMap<string, number>,
  timeMs: number,
  seed: number,
): Outcome {
  const [choice = null, ...otherChoices] = new Set(living.map(({ leader }) => leader));
  const marked = new Map<string, Pair>();
  for (const { id, marks } of living) {
    for (const other of marks)
      marked.set(pairKey(id, other), [Math.min(id, other), Math.max(id, other)]);
  }
  return {
    leader: otherChoices.length === 0 ? choice : null,
    leaders: Object.fromEntries(living.map(({ id, leader }) => [id, leader])),
    messages: sum(byType.values()),
    byType: Object.fromEntries(byType),
    time: rounded(timeMs),
    marked: [...marked.values()].sort((a, b) => a[0] - b[0] || a[1] - b[1]),
    seed,
  };
}

export function journalFor(now: () => number): TraceRecorder {
  const limits = { events: MAX_TRACE_EVENTS, size: MAX_TRACE_BYTES / 2, keep: 'first' } as const;
  return new TraceRecorder(() => rounded(now()), limits);
}

/** `overlay` is as it was when the run began. */
export function traceOf(
  { algorithm, mobility }: Scenario,
  overlay: Overlay,
  journal: TraceRecorder,
  { stopped }: Outcome,
): Trace {
  return {
    format: TRACE_FORMAT,
    version: TRACE_VERSION,
    source: 'simulation',
    algorithm: algorithm.name,
    nodes: overlay.order.map((id) => ({ id, name: '', address: '' })),
    overlay,
    ...(mobility && { field: { size: mobility.size, range: mobility.range } }),
    missing: [],
    truncated: journal.truncated,
    unfinished: journal.truncated || stopped !== undefined,
    events: journal.events(),
  };
}
