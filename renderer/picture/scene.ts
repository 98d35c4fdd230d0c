import type { NodeSummary, Snapshot } from '../../src/api/contract';
import { must } from '../../src/base/errors';
import type { Id } from '../../src/base/id';
import { colour } from '../../src/base/palette';
import type { Link, Overlay, Pair } from '../../src/topology/overlay';
import { messageLabel, stateLabel } from '../../src/trace/describe';
import type { RunState } from '../../src/trace/frame';
import type { Flight, Timeline } from '../../src/trace/timeline';
import type { Point, Trace } from '../../src/trace/trace';

export const MAX_DRAWN_NODES = 200;

/** Beyond this, more messages in the air would only be a blur. */
const MAX_LETTERS = 150;

export interface SceneNode {
  id: Id;
  name: string;
  address: string;
  /** What it is doing. In its label this takes the place of the address. */
  note: string;
  health: NodeSummary['health'];
  self: boolean;
  leader: boolean;
  /** Its record is missing, so nothing is known of what it did. */
  unrecorded: boolean;
  /** It holds the post office's token. */
  token?: boolean;
}

export interface Letter {
  flight: Flight;
  /** How far along its way, from 0 to 1. */
  share: number;
  label: string;
  colour: string;
}

/** All that the picture draws. Nodes that are in no overlay stand in a strip below. */
export interface Scene {
  /** The overlay that decides where nodes stand. It keeps cut links, so that they do not jump. */
  shape: Overlay;
  /** The overlay beyond an injected split. It stands beside `shape`. */
  otherSide: Overlay | null;
  /** In a replay whose overlay changes, the one with the most nodes. It sets the zoom throughout. */
  fullest: Overlay | null;
  nodes: SceneNode[];
  links: Link[];
  cuts: Link[];
  marked: Pair[];
  /** From a leader to each node that follows it. */
  star: Pair[];
  letters: Letter[];
  field: (NonNullable<Trace['field']> & { positions: Map<Id, Point> }) | null;
}

/** The nodes that are in no overlay. Observers come before the dead. */
export function outsiders({ nodes, shape, otherSide }: Scene): Id[] {
  return nodes
    .filter(({ id }) => !shape.order.includes(id) && !otherSide?.order.includes(id))
    .sort((a, b) => Number(a.health === 'dead') - Number(b.health === 'dead'))
    .map(({ id }) => id);
}

/** Most PCs have the usual port, and the label is easier to read without it. */
export function shortAddress(address: string): string {
  return address.replace(/:27450$/, '');
}

function liveNode(node: NodeSummary, { status, otherSide }: Snapshot): SceneNode {
  const beyond = otherSide?.ids.includes(node.id) ?? false;
  return {
    id: node.id,
    name: node.name,
    address: shortAddress(node.address),
    note: node.off ? 'switched off' : node.observer ? 'observer' : '',
    health: beyond ? 'alive' : node.health,
    self: node.id === status.id,
    leader: false,
    unrecorded: false,
  };
}

/** `ending` is where the latest run ended. It alone knows the marks. */
export function liveScene(snapshot: Snapshot, ending: RunState | null = null): Scene {
  const { overlay, cuts, nodes, otherSide } = snapshot;
  const sides = [overlay.order, otherSide?.overlay.order ?? []];
  const star = nodes.flatMap(({ id, follows }): Pair[] =>
    follows !== null && sides.some((side) => side.includes(id) && side.includes(follows))
      ? [[follows, id]]
      : [],
  );
  return {
    shape: {
      ...overlay,
      links: [...overlay.links, ...cuts].sort((a, b) => a[0] - b[0] || a[1] - b[1]),
    },
    otherSide: otherSide?.overlay.order.length ? otherSide.overlay : null,
    fullest: null,
    nodes: nodes.map((node) => ({
      ...liveNode(node, snapshot),
      leader: star.some(([followed]) => followed === node.id),
    })),
    links: [...overlay.links, ...(otherSide?.confirmed ? otherSide.overlay.links : [])],
    cuts,
    marked: ending?.marked ?? [],
    star: star.filter(([followed, id]) => followed !== id),
    letters: [],
    field: null,
  };
}

/** Evenly spread, since the first ones would all be from the same few nodes. */
function sample(flights: Flight[]): Flight[] {
  const stride = flights.length / MAX_LETTERS;
  if (stride <= 1) return flights;
  return Array.from({ length: MAX_LETTERS }, (_, at) => must(flights[Math.floor(at * stride)]));
}

export function fullestOf(timeline: Timeline): Overlay | null {
  const later = timeline.of('overlay').map(({ event }) => event.overlay);
  if (later.length === 0) return null;
  return later.reduce(
    (most, one) => (one.order.length > most.order.length ? one : most),
    timeline.trace.overlay,
  );
}

export function replayScene(timeline: Timeline, frame: RunState, x: number): Scene {
  const { trace, types } = timeline;
  const { overlay, positions } = frame;
  const described = new Map(trace.nodes.map((node) => [node.id, node]));
  const alive = new Set(frame.nodes.filter(({ down }) => !down).map(({ id }) => id));
  const star = frame.nodes.flatMap(({ id, leader }): Pair[] =>
    leader !== null && alive.has(leader) ? [[leader, id]] : [],
  );
  const leaders = new Set(star.map(([leader]) => leader));
  const samePlaces =
    overlay.kind !== 'tree' &&
    overlay.kind === trace.overlay.kind &&
    overlay.order.join() === trace.overlay.order.join();
  return {
    shape: samePlaces ? trace.overlay : overlay,
    otherSide: null,
    fullest: fullestOf(timeline),
    nodes: frame.nodes.map(({ id, down, state }) => ({
      id,
      name: described.get(id)?.name ?? '',
      address: shortAddress(described.get(id)?.address ?? ''),
      note: stateLabel(state),
      health: down ? 'dead' : 'alive',
      self: false,
      leader: leaders.has(id),
      unrecorded: trace.missing.includes(id) && !down,
    })),
    links: overlay.links,
    cuts: [],
    marked: frame.marked,
    star: star.filter(([leader, id]) => leader !== id),
    letters: sample(frame.flights).map((flight) => ({
      flight,
      share: Math.min(
        (x - flight.x0) / (flight.x1 - flight.x0),
        flight.fate === 'pending' ? 0.5 : 1,
      ),
      label: messageLabel(flight.message),
      colour: colour(types.indexOf(flight.message.type)),
    })),
    field: (trace.field && positions && { ...trace.field, positions }) || null,
  };
}

/** A replay of the lab's own run: it knows who this node is, and the latest one who leads now. */
export function inLab(replay: Scene, snapshot: Snapshot, latest: boolean): Scene {
  const cast = replay.nodes.map((node) => ({ ...node, self: node.id === snapshot.status.id }));
  if (!latest) return { ...replay, nodes: cast };

  const live = liveScene(snapshot);
  const crowned = live.nodes.filter(({ leader }) => leader).map(({ id }) => id);
  // The other side of a split has its own run, and so is drawn as it is now.
  const beyond = live.otherSide?.order ?? [];
  const split = beyond.length > 0 && !beyond.some((id) => replay.shape.order.includes(id));
  const isBeyond = ([id]: Pair | Link) => split && beyond.includes(id);
  const replayed = cast
    .filter(({ id }) => !(split && beyond.includes(id)))
    .map((node) => ({ ...node, leader: node.health !== 'dead' && crowned.includes(node.id) }));
  const unchanged =
    JSON.stringify(replay.links) === JSON.stringify(snapshot.overlay.links) &&
    replay.shape.order.join() === live.shape.order.join();
  return {
    ...replay,
    ...(unchanged && { shape: live.shape, cuts: live.cuts }),
    otherSide: split ? live.otherSide : null,
    nodes: [...replayed, ...live.nodes.filter(({ id }) => !replayed.some((one) => one.id === id))],
    links: [...replay.links, ...live.links.filter(isBeyond)],
    star: [...replay.star, ...live.star.filter(isBeyond)],
  };
}
