import { z } from 'zod';
import { digest } from '../base/digest';
import { ascending, idSchema, type Id } from '../base/id';
import { oneOf, wholeNumber } from '../base/validate';
import { distances } from '../sdk/graphs';
import type { Traits } from '../sdk/traits';
import { joins, linkSchema, OVERLAY_NAMES, weightSchema, type Link, type Overlay } from './overlay';
import { weightsOf } from './places';
import { graph, shape } from './shapes';
import { tree } from './tree';

/** The most nodes in a lab, and so the most links that it can have. */
export const MAX_MEMBERS = 128;
const MAX_LINKS = (MAX_MEMBERS * (MAX_MEMBERS - 1)) / 2;

export const RING_ORDERS = ['ascending', 'descending', 'shuffled'] as const;

/** Each node's neighbours; on a ring, the successor first. */
export const routingTableSchema = z
  .array(
    z.object({
      id: idSchema,
      neighbours: z.array(z.object({ id: idSchema, weight: weightSchema })).max(MAX_MEMBERS),
    }),
  )
  .max(MAX_MEMBERS);
export type RoutingTable = z.infer<typeof routingTableSchema>;

/** The settings that shape a lab's overlay. */
export const planSchema = z.object({
  overlay: z.enum(OVERLAY_NAMES),
  ringOrder: oneOf('order', RING_ORDERS),
  shuffleSeed: z.int(),
  meshColumns: wholeNumber(1, MAX_MEMBERS).nullable(),
  /** The links of the custom overlay. */
  edges: z.array(linkSchema).max(MAX_LINKS),
  cuts: z.array(z.tuple([idSchema, idSchema])).max(MAX_LINKS),
  /** Routing tables, by algorithm. A table replaces the overlay's own links. */
  routing: z.record(z.string().max(64), routingTableSchema),
});
type Plan = z.infer<typeof planSchema>;

/** Uses `hasOwn`, because a script may be named like an inherited property ("constructor"). */
export function routingTableOf(
  { routing }: Pick<Plan, 'routing'>,
  algorithm: string,
): RoutingTable | undefined {
  return Object.hasOwn(routing, algorithm) ? routing[algorithm] : undefined;
}

/** Whether the overlay in use is `edges`. If not, drawing a link starts a new drawing. */
export function showsDrawing(settings: Plan & { algorithm: string }): boolean {
  return settings.overlay === 'custom' && !routingTableOf(settings, settings.algorithm);
}

interface Participant {
  id: Id;
  parent: Id | null;
}

export function parentsOf(participants: readonly Participant[]): Map<Id, Id> {
  return new Map(participants.flatMap(({ id, parent }) => (parent === null ? [] : [[id, parent]])));
}

function ringOrder(ids: Id[], plan: Plan): Id[] {
  if (plan.ringOrder === 'ascending') return ids;
  if (plan.ringOrder === 'descending') return ids.toReversed();
  // Each rank depends on one id only, so the order is stable when a node joins or leaves.
  const rank = (id: Id) => digest([id, plan.shuffleSeed]).slice(-6);
  return ids.toSorted((a, b) => (rank(a) < rank(b) ? -1 : 1));
}

function linksOf(table: RoutingTable): Link[] {
  const links: Link[] = [];
  for (const { id, neighbours } of table) {
    for (const { id: other, weight } of neighbours) {
      if (other !== id && !links.some((link) => joins(link, [id, other])))
        links.push([id, other, weight]);
    }
  }
  return links;
}

/** A ring of `ids` in the preferred order. Those that it does not list come last. */
function ringOf(ids: Id[], preferred: readonly Id[]): Overlay {
  return shape('ring', [...new Set([...preferred.filter((id) => ids.includes(id)), ...ids])]);
}

/** Builds the kind of overlay that the algorithm needs, even if the table omits some nodes. */
function overlayFromTable(algorithm: Traits, ids: Id[], table: RoutingTable): Overlay {
  if (algorithm.overlay === 'ring') {
    const successors = new Map(table.map(({ id, neighbours }) => [id, neighbours[0]?.id ?? id]));
    const follow = (start: Id) => [...distances((id) => [successors.get(id) ?? id], start).keys()];
    return ringOf(ids, ids.flatMap(follow));
  }
  const drawn = graph('custom', ids, linksOf(table));
  if (algorithm.overlay !== 'tree') return drawn;

  const weights = weightsOf(drawn);
  const neighbours = (id: Id) => ascending(weights.get(id)?.keys() ?? []);
  const parents = new Map<Id, Id>();
  for (const root of ids) {
    if (parents.has(root)) continue;
    const depths = distances(neighbours, root);
    for (const [id, depth] of depths) {
      // The root of each connected component is its own parent. `tree` then joins these roots.
      parents.set(id, neighbours(id).find((other) => depths.get(other) === depth - 1) ?? id);
    }
  }
  return tree(ids, parents);
}

/**
 * The overlay before any link is cut. It is a pure function, so nodes with the same member list and
 * settings compute the same overlay without exchanging messages.
 */
export function plannedOverlay(
  algorithm: Traits,
  participants: readonly Participant[],
  plan: Plan,
  managedOrder: readonly Id[] = [],
): Overlay {
  const ids = ascending(participants.map(({ id }) => id));
  const table = routingTableOf(plan, algorithm.name);
  if (table) return overlayFromTable(algorithm, ids, table);
  switch (plan.overlay) {
    case 'tree':
      return tree(ids, parentsOf(participants));
    case 'ring':
      return shape('ring', ringOrder(ids, plan));
    case 'managed-ring':
      return ringOf(ids, managedOrder);
    case 'custom':
      return graph('custom', ids, plan.edges);
    default:
      return shape(plan.overlay, ids, plan.meshColumns);
  }
}
