import { UserError } from '../base/errors';
import type { Id } from '../base/id';
import { semanticsOf } from '../runtime/semantics';
import type { Problem, Violation } from '../sdk/problem';
import type { Traits } from '../sdk/traits';
import type { Trace, TraceEvent } from '../trace/trace';
import { Monitor, type RunEvent } from './monitor';
import { Network } from './network';

export interface Subject {
  algorithm: Traits;
  problem: Problem;
  seed: number;
}

/** Tells a problem of a trace's events, as it would have been told at the time. */
export class RecordedRun {
  now = 0;
  network: Network;
  readonly closing = false;
  readonly isRecorded = true;
  problemState: unknown;
  readonly monitor: Monitor;
  readonly #semantics;

  constructor(
    private readonly trace: Pick<Trace, 'overlay' | 'events'>,
    subject: Subject,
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
    return this.monitor.end();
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
    else if (event.kind === 'fault') yield event;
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
