import { bisectLeft, bisector, bisectRight, group } from 'd3-array';
import { must } from '../base/errors';
import { getOrCreate } from '../base/get-or-create';
import { ascending, type Id } from '../base/id';
import { DeliveryInference } from './delivery-inference';
import { isAction, isNetworkEvent, type EventOf, type Trace, type TraceEvent } from './trace';

/** Logical time counts hops; clock time counts milliseconds. */
export type Axis = 'logical' | 'clock';

/** An event with its position `x` on the time axis, and its index in the trace. */
export interface TimelineEntry<Event extends TraceEvent = TraceEvent> {
  event: Event;
  x: number;
  index: number;
}

export interface Transfer {
  ref: string;
  from: Id;
  to: Id;
  message: EventOf<'send'>['message'];
  x0: number;
  x1: number;
  /** Either is null if its node's record is missing. */
  send: TimelineEntry<EventOf<'send'>> | null;
  receipt: TimelineEntry<EventOf<'receive'>> | null;
  /** The network made it, as a copy of the message in `send`. */
  isDuplicate: boolean;
  /** `unknown` if the recipient's record is incomplete; `pending` if the run is in progress. */
  status: 'received' | 'lost' | 'unknown' | 'pending';
}

/** A message's send and receipt, before they are placed on the axis. */
type MatchedEvents = Omit<Transfer, 'x0' | 'x1' | 'status'>;

/** Nodes detect the same crash within about this time of each other. It is drawn as one hop. */
const BURST_MS = 60;
/** The key under which events of the whole network are grouped. Ids start at 1. */
const NO_NODE = 0;

const byX = bisector<{ x: number }, number>(({ x }) => x);
const byDeparture = bisector<Transfer, number>(({ x0 }) => x0);

/** The last entry at or before `x`. */
export function latest<E extends TimelineEntry>(
  entries: readonly E[] = [],
  x: number,
): E | undefined {
  return entries[byX.right(entries, x) - 1];
}

/** The entries at or before `x`. */
export function upTo<E extends TimelineEntry>(entries: readonly E[], x: number): E[] {
  return entries.slice(0, byX.right(entries, x));
}

/**
 * Gives each event a logical time. A receipt is one hop after its send. An event that no message
 * caused, such as a timer or a crash, comes after all earlier events, so an idle period is one hop.
 */
function logicalTimes(events: readonly TraceEvent[]): number[] {
  const atNode = new Map<Id, number>();
  const sentAt = new Map<string, number>();
  /** The logical time of the latest send, by sender and recipient. */
  const lastSentAt = new Map<string, number>();
  let furthest = 0;
  let floor = 0;
  let lastOutput = -1;
  let burst = { kind: 'start', time: 0 };
  return events.map((event) => {
    const { kind, time } = event;
    if (kind === 'fault') return furthest;
    // These happen to a message on its way, and are no step of its sender.
    if (event.kind === 'drop' || event.kind === 'late') return sentAt.get(event.ref) ?? floor;
    if (event.kind === 'duplicate') {
      const x = sentAt.get(event.of) ?? floor;
      sentAt.set(event.ref, x);
      return x;
    }
    // A request comes after every earlier output, as it did in real time.
    if (kind === 'request') floor = Math.max(floor, lastOutput + 1, furthest);
    if (isNetworkEvent(event) || kind === 'timer' || kind === 'neighbour' || kind === 'start') {
      const apart = time - burst.time >= (kind === burst.kind ? BURST_MS : 1);
      if (apart && !(kind === 'start' && floor === 0)) {
        floor = furthest + 1;
        burst = { kind, time };
      }
    }
    const own = 'node' in event ? (atNode.get(event.node) ?? floor) : floor;
    const caused = isAction(event) || kind === 'state';
    let x = caused ? own : Math.max(own, floor);
    if (event.kind === 'receive') {
      // A message whose send is not recorded may be a reply, so start it after the request arrived.
      const requestSent = lastSentAt.get(`${event.node} ${event.from}`) ?? -1;
      x = Math.max(x, (sentAt.get(event.ref) ?? Math.max(x, requestSent + 1)) + 1);
    }
    if (event.kind === 'send') {
      sentAt.set(event.ref, x);
      lastSentAt.set(`${event.node} ${event.to}`, x);
    }
    if (kind === 'output') lastOutput = Math.max(lastOutput, x);
    if ('node' in event) atNode.set(event.node, x);
    furthest = Math.max(furthest, x);
    return x;
  });
}

/** A trace laid out on one time axis, with indexes for finding events by position. */
export class Timeline {
  /** Sorted by `x`. Entries with the same `x` keep their order in the trace. */
  readonly entries: TimelineEntry[];
  /** Sorted by `x0`. */
  readonly transfers: Transfer[];
  /** Node ids in overlay order. */
  readonly lanes: Id[];
  /** Message types in order of first use. */
  readonly types: string[];
  readonly length: number;
  /** How long a message usually takes, on this axis. */
  readonly hop: number;
  readonly inference: DeliveryInference;
  /** The values of `x` at which something happens, in ascending order. */
  readonly #stops: number[];
  readonly #longestTransfer: number;
  readonly #byKind: Map<string, TimelineEntry[]>;
  readonly #byNode: Map<Id, Map<string, TimelineEntry[]>>;

  constructor(
    readonly trace: Trace,
    readonly axis: Axis,
  ) {
    const { events, overlay } = trace;
    const xs = axis === 'logical' ? logicalTimes(events) : events.map(({ time }) => time);
    const inOrder = events.map((event, index) => ({ event, index, x: must(xs[index]) }));
    this.entries = inOrder.toSorted((a, b) => a.x - b.x);
    this.#byKind = group(this.entries, ({ event }) => event.kind as string);
    this.#byNode = group(
      this.entries,
      ({ event }) => ('node' in event ? event.node : NO_NODE),
      ({ event }): string =>
        event.kind === 'crash' || event.kind === 'restart' ? 'upOrDown' : event.kind,
    );

    const matched = matchEvents(inOrder);
    const durations = ascending(
      matched.flatMap(({ send, receipt }) => (send && receipt ? [receipt.x - send.x] : [])),
    );
    this.hop = axis === 'logical' ? 1 : durations[durations.length >> 1] || 1;
    this.inference = new DeliveryInference(trace, inOrder, matched);
    const dropped = new Set(this.of('drop').map(({ event }) => event.ref));
    const transfers = matched.map((pair) => this.#place(pair, dropped));
    this.transfers = transfers.sort((a, b) => a.x0 - b.x0);
    this.#longestTransfer = Math.max(this.hop, durations.at(-1) ?? 0);
    this.types = [...new Set(transfers.map(({ message }) => message.type))];

    // A pending message is shown half way, where its label can be read.
    const ends = transfers.map(({ x0, x1, status }) => (status === 'pending' ? (x0 + x1) / 2 : x1));
    this.#stops = ascending(new Set([0, ...xs, ...ends]));
    this.length = must(this.#stops.at(-1));
    const endpoints = transfers.flatMap(({ from, to }) => [from, to]);
    const ids = [...this.#byNode.keys(), ...endpoints].filter((id) => id !== NO_NODE);
    this.lanes = [...new Set([...overlay.order, ...ascending(new Set(ids))])];
  }

  of<Kind extends TraceEvent['kind']>(kind: Kind, node?: Id): TimelineEntry<EventOf<Kind>>[] {
    const entries = node === undefined ? this.#byKind.get(kind) : this.#byNode.get(node)?.get(kind);
    return (entries ?? []) as TimelineEntry<EventOf<Kind>>[];
  }

  /** A node's last crash or restart up to `x`. */
  lastUpOrDown(node: Id, x: number): TimelineEntry | undefined {
    return latest(this.#byNode.get(node)?.get('upOrDown'), x);
  }

  /** The messages that are in flight at some point between `from` and `to`. */
  transfersBetween(from: number, to: number): Transfer[] {
    const first = byDeparture.left(this.transfers, from - this.#longestTransfer);
    return this.transfers
      .slice(first, byDeparture.right(this.transfers, to))
      .filter(({ x1 }) => x1 >= from);
  }

  /** The nearest position after or before `x` at which something happens. */
  stopFrom(x: number, direction: 1 | -1): number {
    const stops = this.#stops;
    if (direction === 1) return stops[bisectRight(stops, x)] ?? this.length;
    return stops[bisectLeft(stops, x) - 1] ?? 0;
  }

  #place(
    { ref, from, to, message, send, receipt, isDuplicate }: MatchedEvents,
    dropped: Set<string>,
  ): Transfer {
    const x0 = send?.x ?? Math.max(0, must(receipt).x - this.hop);
    const status =
      !send || receipt ? 'received' : dropped.has(ref) ? 'lost' : this.inference.statusOf(send);
    const x1 = receipt?.x ?? x0 + this.hop;
    return { ref, from, to, message, send, receipt, isDuplicate, x0, x1, status };
  }
}

function matchEvents(entries: readonly TimelineEntry[]): MatchedEvents[] {
  const byRef = new Map<string, MatchedEvents>();
  for (const { event, x, index } of entries) {
    const original = event.kind === 'duplicate' && byRef.get(event.of);
    if (original)
      byRef.set(event.ref, { ...original, ref: event.ref, receipt: null, isDuplicate: true });
    if (event.kind !== 'send' && event.kind !== 'receive') continue;
    const { ref, message, node } = event;
    const [from, to] = event.kind === 'send' ? [node, event.to] : [event.from, node];
    const unmatched = () => ({
      ref,
      message,
      from,
      to,
      send: null,
      receipt: null,
      isDuplicate: false,
    });
    const pair = getOrCreate<string, MatchedEvents>(byRef, ref, unmatched);
    if (event.kind === 'send') pair.send = { event, x, index };
    else pair.receipt = { event, x, index };
  }
  return [...byRef.values()];
}
