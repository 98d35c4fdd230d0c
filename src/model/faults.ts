// Which faults a scheduler may choose.
import type { Id } from '../base/id';
import type { Scenario } from '../scenario/scenario';
import type { Move } from '../scenario/schedule';
import { joins, type Pair } from '../topology/overlay';
import type { Network } from './network';

/** A fault must change something, and must leave a node up. */
export function isPossible(
  network: Network,
  { crash, restart, cut, link, partition }: Move,
): boolean {
  if (crash !== undefined) return !network.down.has(crash) && network.live.order.length > 1;
  if (restart !== undefined) return network.down.has(restart);
  const ends = cut ?? link;
  if (!ends) return network.isPartitioned === (partition === undefined);
  const exists = network.wiring.links.some((other) => joins(other, ends));
  return exists && network.isCut(ends) === (link !== undefined);
}

/** The possible faults that the algorithm claims to survive, with these partitions to choose from. */
export function enabledFaults(
  { algorithm, overlay }: Scenario,
  network: Network,
  partitions: readonly Id[][][],
): Move[] {
  const links = algorithm.overlay === 'any' ? overlay.links.map(([a, b]): Pair => [a, b]) : [];
  const all: Move[] = [
    ...overlay.order.flatMap((id) => [{ crash: id }, { restart: id }]),
    ...links.flatMap((ends) => [{ cut: ends }, { link: ends }]),
    ...partitions.map((partition) => ({ partition })),
    { heal: true },
  ];
  return all.filter((fault) => isPossible(network, fault));
}
