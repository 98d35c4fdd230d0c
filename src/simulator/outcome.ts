import { pairKey, type Id } from '../base/id';
import type { Network } from '../model/network';
import type { Monitor, Violation } from '../model/problem';
import type { Statistics } from '../model/statistics';
import type { Process } from '../runtime/process';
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
  violation?: Pick<Violation, 'property' | 'message'>;
}

export interface Simulated {
  outcome: Outcome;
  initiators: Id[];
  trace: Trace | null;
}

/** The state of a system when its run has ended. */
interface Ending {
  network: Network;
  monitor: Monitor;
  processOf: (id: Id) => Process | null | undefined;
}

export function outcomeOf(
  { seed }: Scenario,
  { messages }: Statistics,
  timeMs: number,
  { network, monitor, processOf }: Ending,
): Outcome {
  const living = network.live.order.map((id) => {
    const process = processOf(id);
    return {
      id,
      leader: monitor.decisionOf(id),
      marks: process?.stopped === false ? process.marks : [],
    };
  });
  const [choice = null, ...otherChoices] = new Set(living.map(({ leader }) => leader));
  const marked = new Map<string, Pair>();
  for (const { id, marks } of living) {
    for (const other of marks)
      marked.set(pairKey(id, other), [Math.min(id, other), Math.max(id, other)]);
  }
  return {
    leader: otherChoices.length === 0 ? choice : null,
    leaders: Object.fromEntries(living.map(({ id, leader }) => [id, leader])),
    messages: messages.total,
    byType: messages.byType,
    time: rounded(timeMs),
    marked: [...marked.values()].sort((a, b) => a[0] - b[0] || a[1] - b[1]),
    seed,
  };
}

export function newRecorder(now: () => number): TraceRecorder {
  const limits = { events: MAX_TRACE_EVENTS, size: MAX_TRACE_BYTES / 2, keep: 'first' } as const;
  return new TraceRecorder(() => rounded(now()), limits);
}

/** `overlay` is as it was when the run began. */
export function traceOf(
  { algorithm, mobility }: Scenario,
  overlay: Overlay,
  recorder: TraceRecorder,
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
    truncated: recorder.truncated,
    unfinished: recorder.truncated || stopped !== undefined,
    events: recorder.events(),
  };
}
