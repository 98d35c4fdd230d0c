import { must } from '../../src/base/errors';
import type { Id } from '../../src/base/id';
import { colour } from '../../src/base/palette';
import type { NodeSummary, Snapshot } from '../../src/node/contract';
import type { Link, Overlay, Pair } from '../../src/overlay/overlay';
import { messageLabel, stateLabel } from '../../src/trace/describe';
import type { Frame } from '../../src/trace/frame';
import type { Flight, Timeline } from '../../src/trace/timeline';
import type { Point, Trace } from '../../src/trace/trace';

export const MAX_DRAWN_NODES = 200;

/** Beyond this, more messages in the air would only be a blur. */
const MAX_LETTERS = 150;

export interface SceneNode {
  id: Id;
  name: string;
  /** The second line of its label: its address, or what it is doing. */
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

/** All that the picture draws. Nodes that are not in `shape` stand in a row below it. */
export interface Scene {
  /** The overlay that decides where nodes stand. It keeps cut links, so that they do not jump. */
  shape: Overlay;
  nodes: SceneNode[];
  links: Link[];
  cuts: Link[];
  marked: Pair[];
  /** From a leader to each node that follows it. */
  star: Pair[];
  letters: Letter[];
  field: (NonNullable<Trace['field']> & { positions: Map<Id, Point> }) | null;
}

/** Most PCs have the usual port, and the label is easier to read without it. */
function shortAddress(address: string): string {
  return address.replace(/:27450$/, '');
}

function liveNode(node: NodeSummary, { status }: Snapshot): SceneNode {
  const fault = node.off
    ? 'switched off'
    : node.apart && node.health === 'dead'
      ? 'split away'
      : null;
  return {
    id: node.id,
    name: node.name,
    note: fault ?? (node.observer ? 'observer' : shortAddress(node.address)),
    health: node.health,
    self: node.id === status.id,
    leader: node.id === status.leader,
    unrecorded: false,
  };
}

/** `ending` is where the latest run ended. It alone knows the marks, and other pieces' leaders. */
export function liveScene(snapshot: Snapshot, ending: Frame | null = null): Scene {
  const { overlay, cuts, nodes, team, status } = snapshot;
  const { leader } = status;
  const leaderOf = (id: Id) =>
    team.includes(id) ? leader : ending?.nodes.find((node) => node.id === id)?.leader;
  const star = overlay.order.flatMap((id): Pair[] => {
    const followed = leaderOf(id) ?? null;
    return followed !== null && overlay.order.includes(followed) ? [[followed, id]] : [];
  });
  return {
    shape: {
      ...overlay,
      links: [...overlay.links, ...cuts].sort((a, b) => a[0] - b[0] || a[1] - b[1]),
    },
    nodes: nodes.map((node) => ({
      ...liveNode(node, snapshot),
      leader: star.some(([followed]) => followed === node.id),
    })),
    links: overlay.links,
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

export function replayScene(timeline: Timeline, frame: Frame, x: number): Scene {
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
    nodes: frame.nodes.map(({ id, down, state }) => ({
      id,
      name: described.get(id)?.name ?? '',
      note: stateLabel(state) || shortAddress(described.get(id)?.address ?? ''),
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
  const { id: self, leader } = snapshot.status;
  const cast = replay.nodes.map((node) => ({
    ...node,
    self: node.id === self,
    ...(latest && snapshot.team.includes(node.id) && { leader: node.id === leader }),
  }));
  const others = latest
    ? snapshot.nodes.filter(({ id }) => !cast.some((node) => node.id === id))
    : [];
  const live = liveScene(snapshot);
  const unchanged =
    latest &&
    JSON.stringify(replay.links) === JSON.stringify(live.links) &&
    replay.shape.order.join() === live.shape.order.join();
  return {
    ...replay,
    ...(unchanged && { shape: live.shape, cuts: live.cuts }),
    nodes: [...cast, ...others.map((node) => liveNode(node, snapshot))],
  };
}
