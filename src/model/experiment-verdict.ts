// Judges the safety of an experiment on real PCs, whose clocks differ and whose faults nobody chose.
import { UserError } from '../base/errors';
import type { Id } from '../base/id';
import { count, list, nodes } from '../base/words';
import { semanticsOf } from '../runtime/semantics';
import type { FaultKind } from '../sdk/api';
import { TIMELY_MS, type Violation } from '../sdk/problem';
import type { Trace, TraceEvent } from '../trace/trace';
import { ProblemError } from './monitor';
import { RecordedRun, type Subject } from './recorded-run';
import { inconclusive, verdictOn, type Verdict } from './trace-verdict';

/** A trace may hold messages too. They must not count, or the verdict would depend on how many were kept. */
const JUDGED = new Set<TraceEvent['kind']>([
  'request',
  'output',
  'decide',
  'crash',
  'restart',
  'overlay',
  'fault',
]);

const FAULT_WORDS: Record<FaultKind, string> = {
  loss: 'loss',
  duplication: 'duplication',
  reordering: 'reordering',
  delay: `a message that took more than ${TIMELY_MS} ms`,
  crash: 'a crash',
  restart: 'a restart',
  partition: 'a partition',
};

/** By kind, the time of the first fault that the algorithm does not claim to tolerate. */
function unclaimedIn({ events }: Trace, { algorithm }: Subject): Map<FaultKind, number> {
  const { faults } = semanticsOf(algorithm);
  const hasTimers = events.some(({ kind }) => kind === 'timer');
  const first = new Map<FaultKind, number>();
  for (const event of events) {
    const isOfProcess = event.kind === 'crash' || event.kind === 'restart';
    const fault = event.kind === 'fault' ? event.fault : isOfProcess ? event.kind : undefined;
    // Without timers, an algorithm cannot tell a slow message from a fast one.
    const isHarmless = fault === 'delay' ? !hasTimers : fault === 'crash' && faults.has('restart');
    if (fault && !faults.has(fault) && !isHarmless && !first.has(fault))
      first.set(fault, event.time);
  }
  return first;
}

/** The same events, with each one of this node as late as its clock allows. */
function withLate(node: Id, events: readonly TraceEvent[]): TraceEvent[] {
  let [latest, slack] = [Infinity, 0];
  const moved = events.toReversed().map((event) => {
    if (!('node' in event) || event.node !== node) return event;
    if ('slack' in event) slack = event.slack ?? 0;
    latest = Math.min(latest, event.time + slack);
    return { ...event, time: latest };
  });
  return moved.reverse().sort((a, b) => a.time - b.time);
}

/**
 * The events are in an order that respects cause and effect, so a right algorithm passes in it. But two
 * events that are close in time may really have come the other way round. A violation counts only if
 * it stays, whichever node's clock was behind.
 */
function violationIn(trace: Trace, events: TraceEvent[], subject: Subject): Violation | undefined {
  const judge = (order: TraceEvent[]) => {
    const run = new RecordedRun({ ...trace, events: order }, subject);
    const violation = run.firstViolation();
    // Once every node has decided for good, the whole of an election can be judged.
    const hasDecided = (id: Id) => order.some((one) => one.kind === 'decide' && one.node === id);
    const isOver =
      !semanticsOf(subject.algorithm).mayDecideAgain &&
      trace.overlay.order.every(hasDecided) &&
      !order.some(({ kind }) => kind === 'crash');
    return violation ?? (isOver ? run.monitor.goal() : undefined);
  };
  const violation = judge(events);
  if (!violation || violation.inconclusive) return violation;
  if (trace.overlay.order.every((node) => judge(withLate(node, events)))) return violation;
  const message = `by the PCs' clocks, ${violation.message}; but the clocks are not exact enough to be sure`;
  return { ...violation, message, inconclusive: true };
}

function judgeWhole(trace: Trace, subject: Subject): Verdict {
  const { algorithm, problem } = subject;
  const events = trace.events.filter(({ kind }) => JUDGED.has(kind));
  const unclaimed = unclaimedIn(trace, subject);
  const error = trace.isError ? { property: 'fault', message: trace.stopped ?? '' } : undefined;
  const violation = violationIn(trace, events, subject) ?? error;
  const requests = count(events.filter(({ kind }) => kind === 'request').length, 'request');
  const outputs = count(events.filter(({ kind }) => kind === 'output').length, 'output');
  const passed = `nothing has broken the safety of ${problem.name} so far${problem.outputs ? `, in ${requests} and ${outputs}` : ''}`;
  // A slow message is too common to be worth a warning.
  if (!violation) unclaimed.delete('delay');
  if (unclaimed.size === 0)
    return violation
      ? verdictOn(violation)
      : { verdict: 'passed', property: null, message: passed };

  const beyondClaims = [...unclaimed.keys()];
  const excuse = `the run had ${list(beyondClaims.map((fault) => FAULT_WORDS[fault]))}, which ${algorithm.name} does not claim to tolerate`;
  if (!violation) {
    const message = `${passed}; but ${excuse}, so it may be stuck`;
    return { verdict: 'passed', property: null, message, beyondClaims };
  }
  const firstAt = Math.min(...unclaimed.values());
  const earlier = violationIn(
    trace,
    events.filter(({ time }) => time < firstAt),
    subject,
  );
  if (earlier && !earlier.inconclusive) return verdictOn(earlier);
  const thrown = trace.events.find((event) => event.kind === 'log' && event.text === trace.stopped);
  if (error && thrown && thrown.time < firstAt) return verdictOn(error);
  return { ...inconclusive(`${violation.message}; but ${excuse}`), beyondClaims };
}

export function judgeExperiment(trace: Trace, subject: Subject): Verdict {
  const { missing, experiment } = trace;
  if (missing.length > 0) return inconclusive(`no record could be fetched from ${nodes(missing)}`);
  if (experiment?.gap !== undefined) return inconclusive(experiment.gap);
  try {
    return judgeWhole(trace, subject);
  } catch (error) {
    // Each node accepts its requests by itself, so two may clash, as when both broadcast one value.
    if (error instanceof UserError && !(error instanceof ProblemError))
      return inconclusive(error.message);
    throw error;
  }
}
