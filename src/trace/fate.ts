import { group } from 'd3-array';
import type { Id } from '../base/id';
import type { Flight, Moment } from './timeline';
import type { EventOf, Trace } from './trace';

/**
 * Decides what became of a message whose receipt is not in the trace. A real node keeps its record
 * in memory, so a restart erases it. A missing receipt therefore does not prove a loss.
 */
export class Fates {
  /** For each node, the first event that it recorded itself. */
  readonly #first = new Map<Id, Moment>();
  /** For each node, the index of the last receipt of a message that its own record lacks. */
  readonly #lastUnrecorded = new Map<Id, number>();
  /** For each node, its crashes and restarts. */
  readonly #lives: Map<Id, Moment[]>;
  /** The nodes that a neighbour saw go down or come up. */
  readonly #noticed = new Set<Id>();

  constructor(
    private readonly trace: Trace,
    inTraceOrder: readonly Moment[],
    flights: readonly Flight[],
  ) {
    const lives: Moment<EventOf<'crash' | 'restart'>>[] = [];
    for (const moment of inTraceOrder) {
      const { event } = moment;
      if (event.kind === 'neighbour') this.#noticed.add(event.id);
      if (event.kind === 'crash' || event.kind === 'restart') lives.push({ ...moment, event });
      else if ('node' in event && !this.#first.has(event.node)) this.#first.set(event.node, moment);
    }
    this.#lives = group(lives, ({ event }) => event.node);
    for (const { from, send, receipt } of flights)
      if (receipt && !send) this.#lastUnrecorded.set(from, receipt.index);
  }

  of({ event: { to }, index }: Moment<EventOf<'send'>>): Flight['fate'] {
    const { source, missing, unfinished } = this.trace;
    const life = this.#lives.get(to) ?? [];
    const wasDown = life.findLast((moment) => moment.index < index)?.event.kind === 'crash';
    const crashedLater = life.some(
      (moment) => moment.index > index && moment.event.kind === 'crash',
    );

    // The simulator knows exactly when a node is down, and keeps its record through a crash.
    if (source === 'simulation') {
      if (wasDown) return 'lost';
      if (missing.includes(to)) return 'unknown';
      return unfinished && !crashedLater ? 'pending' : 'lost';
    }

    // The recipient spoke afterwards, in a part of its record that we do not have.
    if ((this.#lastUnrecorded.get(to) ?? -1) > index) return 'unknown';
    const first = this.#first.get(to);
    if (!first || missing.includes(to)) return wasDown ? 'lost' : 'unknown';
    if (first.index < index) {
      if (!unfinished) return 'lost';
      // In slow motion the recipient may hold the message, even if it seemed down to another node.
      return wasDown || crashedLater ? 'unknown' : 'pending';
    }
    if (wasDown) return 'lost';
    // A node begins its record when the first message of a run reaches it.
    return unfinished && this.recordBeginsAt(to) === 0 ? 'pending' : 'unknown';
  }

  recordBeginsAt(node: Id): number {
    const { source, missing, truncated } = this.trace;
    if (missing.includes(node)) return Infinity;
    if (source === 'simulation') return 0;
    const first = this.#first.get(node);
    if (!first) return Infinity;
    const livedBefore =
      truncated ||
      [this.#lives, this.#noticed, this.#lastUnrecorded].some((seen) => seen.has(node));
    return livedBefore ? first.x : 0;
  }
}
