import type { Id } from '../base/id';
import type { Overlay, Pair } from '../topology/overlay';
import { changes, type Change } from './describe';
import { latest, type Flight, type Timeline } from './timeline';
import { isNetworkEvent, SIDE_REF, type Point, type Trace, type TraceEvent } from './trace';

export interface NodeRunState {
  id: Id;
  down: boolean;
  leader: Id | null;
  state: unknown;
}

/** A run at one point of its playback. */
export interface RunState {
  timeMs: number;
  overlay: Overlay;
  nodes: NodeRunState[];
  marked: Pair[];
  flights: Flight[];
  positions: Map<Id, Point> | null;
}

export function stateAt(timeline: Timeline, x: number): RunState {
  const overlays = timeline.of('overlay');
  const begun = overlays.findLast(({ event, x: at }) => event.afresh && at <= x)?.index ?? -1;
  const marked: Pair[] = [];
  const nodes = timeline.lanes.map((id) => {
    const life = timeline.life(id, x);
    const down = life?.event.kind === 'crash';
    // What a node decided or marked before it crashed, or before the election began anew, is void.
    // A live record says "crash" also for a pulled cable, after which the node still has its state.
    const lostStateAt = timeline.trace.source === 'simulation' ? life?.index : undefined;
    const since = Math.max(begun, lostStateAt ?? -1);
    const decision = latest(timeline.of('decide', id), x);
    for (const mark of timeline.of('mark', id))
      if (mark.index > since && mark.x <= x) marked.push([id, mark.event.id]);
    return {
      id,
      down,
      leader: decision && decision.index > since && !down ? decision.event.leader : null,
      state: down ? null : latest(timeline.of('state', id), x)?.event.state,
    };
  });
  return {
    timeMs: timeline.axis === 'clock' ? x : (latest(timeline.moments, x)?.event.time ?? 0),
    overlay: latest(overlays, x)?.event.overlay ?? timeline.trace.overlay,
    nodes,
    marked,
    flights: timeline.flightsBetween(x, x).filter(({ x1, fate }) => x1 > x || fate === 'pending'),
    positions: positionsAt(timeline, x),
  };
}

/** Moving nodes are recorded a few times a second, and glide in between. */
function positionsAt(timeline: Timeline, x: number): Map<Id, Point> | null {
  const recorded = timeline.of('positions');
  const before = latest(recorded, x) ?? recorded[0];
  if (!before) return null;
  const after = timeline.axis === 'clock' ? recorded[recorded.indexOf(before) + 1] : undefined;
  const share = after && after.x > before.x ? (x - before.x) / (after.x - before.x) : 0;
  return new Map(
    before.event.points.map(([id, [px, py]], index) => {
      const [qx, qy] = after?.event.points[index]?.[1] ?? [px, py];
      return [id, [px + (qx - px) * share, py + (qy - py) * share]];
    }),
  );
}

/** The part of a trace that one node saw for itself. */
export function seenBy(trace: Trace, id: Id): Trace {
  return {
    ...trace,
    missing: trace.nodes.map((node) => node.id).filter((other) => other !== id),
    events: trace.events.filter(
      (event) => isNetworkEvent(event) || ('node' in event && event.node === id),
    ),
  };
}

/** What receiving a message made its recipient do, and how it changed the state. */
export function consequences(
  timeline: Timeline,
  { receipt, to }: Flight,
): { acts: TraceEvent[]; changes: Change[] } {
  if (!receipt) return { acts: [], changes: [] };
  const before = timeline.of('state', to).findLast(({ index }) => index < receipt.index)
    ?.event.state;
  const acts: TraceEvent[] = [];
  for (const event of timeline.trace.events.slice(receipt.index + 1)) {
    if (!('node' in event) || event.node !== to) continue;
    if (event.kind === 'state') return { acts, changes: changes(before, event.state) };
    if (!['send', 'decide', 'mark', 'log'].includes(event.kind)) break;
    acts.push(event);
  }
  return { acts, changes: [] };
}

/** A node's messages by type, up to a point. Those to itself do not count. */
export function trafficOf(timeline: Timeline, id: Id, x: number) {
  const tally = (kind: 'send' | 'receive') => {
    const counts = new Map<string, number>();
    for (const { event, x: at } of timeline.of(kind, id)) {
      const other = event.kind === 'send' ? event.to : event.from;
      if (at <= x && other !== id)
        counts.set(event.message.type, (counts.get(event.message.type) ?? 0) + 1);
    }
    return Object.fromEntries(counts);
  };
  return { sent: tally('send'), received: tally('receive') };
}

/** The node on which all living nodes decided in the end. Null if there is none. */
export function winnerOf({ overlay, events }: Trace): Id | null {
  const decisions = new Map<Id, Id | null>(overlay.order.map((id) => [id, null]));
  for (const event of events) {
    if (event.kind === 'decide') decisions.set(event.node, event.leader);
    else if (event.kind === 'crash') decisions.delete(event.node);
  }
  const [winner = null, ...others] = new Set(decisions.values());
  return others.length === 0 && winner !== null && decisions.has(winner) ? winner : null;
}

/** What a whole run came to. */
export function totalsOf({ events }: Trace): { messages: number; decidedMs: number } {
  const startedMs = events.find(({ kind }) => kind === 'start')?.time ?? 0;
  return {
    messages: events.filter(
      (event) =>
        event.kind === 'send' && event.to !== event.node && !event.ref.startsWith(SIDE_REF),
    ).length,
    decidedMs: Math.max(
      0,
      (events.findLast(({ kind }) => kind === 'decide')?.time ?? 0) - startedMs,
    ),
  };
}
