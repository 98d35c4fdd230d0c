import { group } from 'd3-array';
import type { Id } from '../base/id';
import type { TimelineEntry, Transfer } from './timeline';
import type { EventOf, Trace } from './trace';

/**
 * Infers the status of a message whose receipt is not in the trace. A real node keeps its record of
 * events in memory, so a restart erases it. A missing receipt therefore does not prove a loss.
 */
export class DeliveryInference {
  /** For each node, the first event that it recorded itself. */
  readonly #first = new Map<Id, TimelineEntry>();
  /** For each sender, the index of the last receipt whose send is missing from its record. */
  readonly #lastUnrecorded = new Map<Id, number>();
  /** For each node, its crashes and restarts. */
  readonly #upAndDown: Map<Id, TimelineEntry[]>;
  /** The nodes that a neighbour saw go down or come up. */
  readonly #noticed = new Set<Id>();

  constructor(
    private readonly trace: Trace,
    inTraceOrder: readonly TimelineEntry[],
    transfers: readonly Pick<Transfer, 'from' | 'send' | 'receipt'>[],
  ) {
    const upAndDown: TimelineEntry<EventOf<'crash' | 'restart'>>[] = [];
    for (const entry of inTraceOrder) {
      const { event } = entry;
      if (event.kind === 'neighbour') this.#noticed.add(event.id);
      if (event.kind === 'crash' || event.kind === 'restart') upAndDown.push({ ...entry, event });
      else if ('node' in event && !this.#first.has(event.node)) this.#first.set(event.node, entry);
    }
    this.#upAndDown = group(upAndDown, ({ event }) => event.node);
    for (const { from, send, receipt } of transfers)
      if (receipt && !send) this.#lastUnrecorded.set(from, receipt.index);
  }

  statusOf({ event: { to }, index }: TimelineEntry<EventOf<'send'>>): Transfer['status'] {
    const { source, missing, unfinished } = this.trace;
    const history = this.#upAndDown.get(to) ?? [];
    const wasDown = history.findLast((entry) => entry.index < index)?.event.kind === 'crash';
    const crashedLater = history.some((one) => one.index > index && one.event.kind === 'crash');

    // The simulator knows exactly when a node is down, and keeps its record through a crash.
    if (source === 'simulation') {
      if (wasDown) return 'lost';
      if (missing.includes(to)) return 'unknown';
      return unfinished && !crashedLater ? 'pending' : 'lost';
    }

    // The recipient sent something later that is not in its record, so the record has a gap.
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

  /** The `x` before which we do not know what a node did. Infinity if it left no record. */
  recordBeginsAt(node: Id): number {
    const { source, missing, truncated } = this.trace;
    if (missing.includes(node)) return Infinity;
    if (source === 'simulation') return 0;
    const first = this.#first.get(node);
    if (!first) return Infinity;
    const mayHaveGap =
      truncated ||
      [this.#upAndDown, this.#noticed, this.#lastUnrecorded].some((seen) => seen.has(node));
    return mayHaveGap ? first.x : 0;
  }
}
