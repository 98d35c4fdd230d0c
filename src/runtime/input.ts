import type { Data, Id, Message } from '../sdk/api';

/** How a message travels: over a link, directly to any member, or back to a sender. */
export type Route = 'link' | 'direct' | 'reply';

/** A message with its sender. `ref` pairs its sending with its receipt in a trace. */
export interface Delivery {
  kind: 'receive';
  from: Id;
  message: Message;
  route: Route;
  ref: string;
}

export interface Timer {
  kind: 'timer';
  name: string;
  dueAt: number;
}

export interface NeighbourChange {
  kind: 'neighbour';
  id: Id;
  up: boolean;
}

/** What makes a node take a step. In its first step it has none, and `init` is called. */
export type Input =
  { kind: 'start' } | { kind: 'request'; request: Data } | Delivery | Timer | NeighbourChange;

/** What a node is told when its live neighbours change: first who went down, then who came up. */
export function neighbourChanges(before: readonly Id[], after: readonly Id[]): NeighbourChange[] {
  const only = (ids: readonly Id[], others: Set<Id>, up: boolean) =>
    ids.filter((id) => !others.has(id)).map((id) => ({ kind: 'neighbour', id, up }) as const);
  return [...only(before, new Set(after), false), ...only(after, new Set(before), true)];
}

/** Who starts in a connected component: its initiators or, if it has none, its lowest id. */
export function startersIn(component: readonly Id[], initiators: readonly Id[]): Id[] {
  const inside = initiators.filter((id) => component.includes(id));
  return inside.length > 0 ? inside : [component.reduce((a, b) => Math.min(a, b))];
}
