import { bisector, group } from 'd3-array';
import { must } from '../base/errors';
import { ascending, type Id } from '../base/id';
import { Fates } from './fate';
import { isNetworkEvent, type EventOf, type Trace, type TraceEvent } from './trace';

/** Logical time counts hops; clock time counts milliseconds. */
export type Axis = 'logical' | 'clock';

/** An event with its place on the axis, and its index in the trace. */
export interface Moment<Event extends TraceEvent = TraceEvent> {
  event: Event;
  x: number;
  index: number;
}

export interface Flight {
  ref: string;
  from: Id;
  to: Id;
  message: EventOf<'send'>['message'];
  x0: number;
  x1: number;
  /** Either is null if its node's record is missing. */
  send: Moment<EventOf<'send'>> | null;
  receipt: Moment<EventOf<'receive'>> | null;
  /** `unknown` if the recipient's record does not reach that far; `pending` in a run still going. */
  fate: 'received' | 'lost' | 'unknown' | 'pending';
}

/** Nodes notice one death, or time out on it, within about this of each other. That is one hop. */
const BURST_MS = 60;

const byX = bisector<{ x: number }, number>(({ x }) => x);
const byDeparture = bisector<Flight, number>(({ x0 }) => x0);

/** The last of some moments that lies at or before `x`. */
export function latest<M extends { x: number }>(
  moments: readonly M[] | undefined,
  x: number,
): M | undefined {
  return moments?.[byX.right(moments, x) - 1];
}

/**
 * Places events by causality: a receipt one hop after its send. What no message caused, such as
 * a timer or a crash, comes after all that went before it, so quiet stretches take one hop.
 */
function logicalPlaces(events: readonly TraceEvent[]): number[] {
  const atNode = new Map<Id, number>();
  const sentAt = new Map<string, number>();
  /** By sender and recipient, the place of the latest message between them. */
  const lastSentAt = new Map<string, number>();
  let furthest = 0;
  let floor = 0;
  let burst = { kind: 'start', time: 0 };
  return events.map((event) => {
    const { kind, time } = event;
    if (isNetworkEvent(event) || kind === 'timer' || kind === 'neighbour' || kind === 'start') {
      const apart = time - burst.time >= (kind === burst.kind ? BURST_MS : 1);
      if (apart && !(kind === 'start' && floor === 0)) {
        floor = furthest + 1;
        burst = { kind, time };
      }
    }
    const own = 'node' in event ? (atNode.get(event.node) ?? floor) : floor;
    const caused =
      kind === 'send' || kind === 'decide' || kind === 'state' || kind === 'mark' || kind === 'log';
    let x = caused ? own : Math.max(own, floor);
    if (event.kind === 'receive') {
      // A message whose send is not recorded may be an answer, so it leaves after the question came.
      const asked = lastSentAt.get(`${event.node} ${event.from}`) ?? -1;
      x = Math.max(x, (sentAt.get(event.ref) ?? Math.max(x, asked + 1)) + 1);
    }
    if (event.kind === 'send') {
      sentAt.set(event.ref, x);
      lastSentAt.set(`${event.node} ${event.to}`, x);
    }
    if ('node' in event) atNode.set(event.node, x);
    furthest = Math.max(furthest, x);
    return x;
  });
}

/** A trace laid out along one axis, with an index for looking things up by place. */
export class Timeline {
  /** By place; those at one place keep their order. */
  readonly moments: Moment[];
  /** By departure. */
  readonly flights: Flight[];
  /** Node ids in overlay order. */
  readonly lanes: Id[];
  /** Message types in order of first use. */
  readonly types: string[];
  readonly length: number;
  /** How long a message usually takes, on this axis. */
  readonly hop: number;
  /** The places at which something happens, ascending. */
  readonly stops: { x: number }[];
  readonly #fates: Fates;
  readonly #longestFlight: number;
  readonly #byKind: Map<string, Moment[]>;
  readonly #byNode: Map<Id, Map<string, Moment[]>>;

  constructor(
    readonly trace: Trace,
    readonly axis: Axis,
  ) {
    const { events, overlay } = trace;
    const places = axis === 'logical' ? logicalPlaces(events) : events.map(({ time }) => time);
    const inOrder = events.map((event, index) => ({ event, index, x: must(places[index]) }));
    this.moments = inOrder.toSorted((a, b) => a.x - b.x);
    this.#byKind = group(this.moments, ({ event }) => event.kind as string);
    this.#byNode = group(
      this.moments,
      ({ event }) => ('node' in event ? event.node : 0),
      ({ event }): string =>
        event.kind === 'crash' || event.kind === 'restart' ? 'life' : event.kind,
    );

    const flights = pairUp(inOrder);
    const spans = ascending(
      flights.flatMap(({ send, receipt }) => (send && receipt ? [receipt.x - send.x] : [])),
    );
    this.hop = axis === 'logical' ? 1 : spans[spans.length >> 1] || 1;
    this.#fates = new Fates(trace, inOrder, flights);
    for (const flight of flights) this.#complete(flight);
    this.flights = flights.sort((a, b) => a.x0 - b.x0);
    this.#longestFlight = Math.max(this.hop, spans.at(-1) ?? 0);
    this.types = [...new Set(flights.map(({ message }) => message.type))];

    // A message still under way is shown half way, where it can be read.
    const ends = flights.map(({ x0, x1, fate }) => (fate === 'pending' ? (x0 + x1) / 2 : x1));
    this.stops = ascending(new Set([0, ...places, ...ends])).map((x) => ({ x }));
    this.length = must(this.stops.at(-1)).x;
    const others = [
      ...this.#byNode.keys(),
      ...flights.flatMap(({ from, to }) => [from, to]),
    ].filter((id) => id > 0);
    this.lanes = [...new Set([...overlay.order, ...ascending(new Set(others))])];
  }

  of<Kind extends TraceEvent['kind']>(kind: Kind, node?: Id): Moment<EventOf<Kind>>[] {
    const moments = node === undefined ? this.#byKind.get(kind) : this.#byNode.get(node)?.get(kind);
    return (moments ?? []) as Moment<EventOf<Kind>>[];
  }

  /** A node's last crash or restart up to `x`. */
  life(node: Id, x: number): Moment | undefined {
    return latest(this.#byNode.get(node)?.get('life'), x);
  }

  /** The place before which we do not know what a node did. Infinity if it left no record. */
  recordBeginsAt(node: Id): number {
    return this.#fates.recordBeginsAt(node);
  }

  /** The flights that are under way at some point between two places. */
  flightsBetween(from: number, to: number): Flight[] {
    const first = byDeparture.left(this.flights, from - this.#longestFlight);
    return this.flights
      .slice(first, byDeparture.right(this.flights, to))
      .filter(({ x1 }) => x1 >= from);
  }

  momentsBetween(from: number, to: number): Moment[] {
    return this.moments.slice(byX.left(this.moments, from), byX.right(this.moments, to));
  }

  /** The next place at which something happens, in either direction. */
  stopFrom(x: number, direction: 1 | -1): number {
    const index = direction === 1 ? byX.right(this.stops, x) : byX.left(this.stops, x) - 1;
    return this.stops[index]?.x ?? (direction === 1 ? this.length : 0);
  }

  #complete(flight: Flight): void {
    const { send, receipt } = flight;
    flight.x0 = send?.x ?? Math.max(0, must(receipt).x - this.hop);
    flight.x1 = receipt?.x ?? flight.x0 + this.hop;
    if (send && !receipt) flight.fate = this.#fates.of(send);
  }
}

function pairUp(moments: readonly Moment[]): Flight[] {
  const flights = new Map<string, Flight>();
  for (const { event, x, index } of moments) {
    if (event.kind !== 'send' && event.kind !== 'receive') continue;
    const { ref, message } = event;
    const ends =
      event.kind === 'send'
        ? { from: event.node, to: event.to }
        : { from: event.from, to: event.node };
    const flight = flights.get(ref) ?? {
      ref,
      message,
      ...ends,
      x0: 0,
      x1: 0,
      send: null,
      receipt: null,
      fate: 'received',
    };
    if (event.kind === 'send') flight.send = { event, x, index };
    else flight.receipt = { event, x, index };
    flights.set(ref, flight);
  }
  return [...flights.values()];
}
