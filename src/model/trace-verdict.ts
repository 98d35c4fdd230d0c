// Judges a recorded run. The problem is told of its events as it would have been at the time.
import { UserError } from '../base/errors';
import type { Id } from '../base/id';
import { count, list, nodes } from '../base/words';
import { semanticsOf } from '../runtime/semantics';
import type { Problem, Violation } from '../sdk/problem';
import type { Traits } from '../sdk/traits';
import type { Trace, TraceEvent } from '../trace/trace';
import { Monitor, type RunEvent } from './monitor';
import { Network } from './network';

export interface Verdict {
  verdict: 'passed' | 'failed' | 'inconclusive';
  property: string | null;
  message: string;
}

const inconclusive = (message: string): Verdict => ({
  verdict: 'inconclusive',
  property: null,
  message,
});

function verdictOn({ property, message, inconclusive: isUnknown }: Violation): Verdict {
  return isUnknown ? inconclusive(message) : { verdict: 'failed', property, message };
}

export function judgeTrace(
  trace: Trace,
  subject: { algorithm: Traits; problem: Problem; seed: number },
): Verdict {
  const { events, missing, truncated, source, stopped } = trace;
  if (missing.length > 0) return inconclusive(`the trace lacks the events of ${nodes(missing)}`);
  // A simulation keeps its first events, which can still show a violation. A lab keeps its last.
  if (truncated && source === 'lab')
    return inconclusive('the trace lacks the first events of the run');

  const run = new RecordedRun(trace, subject);
  const violation = run.firstViolation();
  if (violation) return verdictOn(violation);
  if (stopped !== undefined && trace.isError)
    return verdictOn({ property: 'fault', message: stopped });
  if (truncated)
    return inconclusive('nothing failed, but the trace lacks the last events of the run');
  if (stopped !== undefined) return inconclusive(`the run was stopped: ${stopped}`);

  const { fixedParticipants } = semanticsOf(subject.algorithm);
  const { name, properties } = subject.problem;
  const judged = `${count(events.length, 'event')} of ${name}`;
  if (fixedParticipants ? trace.goalDue : !trace.unfinished) {
    const owed = run.monitor.goal();
    const message = `${list(Object.keys(properties))} hold in these ${judged}`;
    return owed ? verdictOn(owed) : { verdict: 'passed', property: null, message };
  }
  if (!fixedParticipants) return inconclusive('nothing failed, but the election had not ended');
  const message = `safety holds in these ${judged}; liveness was not judged, because the run was still going`;
  return { verdict: 'passed', property: null, message };
}

class RecordedRun {
  now = 0;
  network: Network;
  readonly closing = false;
  problemState: unknown;
  readonly monitor: Monitor;
  readonly #semantics;

  constructor(
    private readonly trace: Trace,
    subject: ConstructorParameters<typeof Monitor>[0],
  ) {
    const overlay = { ...trace.overlay, kind: 'custom' as const };
    this.network = Network.of({ overlay, down: [], drawn: true });
    this.monitor = new Monitor(subject, this);
    this.#semantics = semanticsOf(subject.algorithm);
  }

  firstViolation(): Violation | undefined {
    this.monitor.begin();
    for (const event of this.#events()) {
      const violation = this.monitor.observe(event);
      if (violation) return violation;
    }
    return undefined;
  }

  *#events(): Generator<RunEvent> {
    let hasBooted = false;
    let previous: TraceEvent | undefined;
    for (const event of this.trace.events) {
      // The crashes that come first are those of nodes that are down from the start.
      if (!hasBooted && event.kind !== 'crash') yield* this.#boot(this.network.live.order);
      hasBooted ||= event.kind !== 'crash';
      this.now = event.time;
      yield* this.#meaningOf(event, previous);
      previous = event;
    }
  }

  *#meaningOf(event: TraceEvent, previous: TraceEvent | undefined): Generator<RunEvent> {
    if (event.kind === 'output') yield event;
    else if (event.kind === 'decide') yield { kind: 'decide', node: event.node, id: event.leader };
    else if (event.kind === 'drop') yield { kind: 'fault', fault: 'loss' };
    else if (event.kind === 'late') yield { kind: 'fault', fault: 'delay' };
    else if (event.kind === 'duplicate') yield { kind: 'fault', fault: 'duplication' };
    else if (event.kind === 'request') {
      const request = this.monitor.accept(event.node, event.request);
      if (request) yield { ...event, request };
      else
        throw new UserError(
          `node ${event.node} may not get the request ${event.request.type} at ${event.time} ms`,
        );
    } else if (event.kind === 'crash') {
      yield { kind: 'crash', node: event.node };
      this.network = this.network.after({ crash: event.node });
      yield { kind: 'fault', fault: 'crash' };
    } else if (event.kind === 'restart') {
      this.network = this.network.after({ restart: event.node });
      yield { kind: 'fault', fault: 'restart' };
      if (this.#semantics.survivesFaults) yield* this.#boot([event.node]);
    } else if (
      event.kind === 'neighbour' &&
      !event.up &&
      this.monitor.liveNeighbours(event.node).includes(event.id)
    ) {
      yield { kind: 'fault', fault: 'delay' };
    } else if (event.kind === 'overlay') {
      const { order, links } = event.overlay;
      this.network = this.#semantics.fixedParticipants
        ? this.network.withAllCutBut(links)
        : Network.of({
            overlay: { kind: 'custom', order, links },
            down: [...this.network.down],
            drawn: true,
          });
      if (event.afresh) yield* this.#boot(this.network.live.order);
      else if (previous?.kind !== 'crash' && previous?.kind !== 'restart')
        yield { kind: 'fault', fault: 'partition' };
    }
  }

  #boot(ids: readonly Id[]): RunEvent[] {
    return ids.map((node) => ({ kind: 'boot', node }));
  }
}
