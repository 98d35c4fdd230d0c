// Routing tables as text: "1: 2, 3 (5)" links node 1 to 2, and to 3 with weight 5.
import { UserError } from '../../src/base/errors';
import type { Overlay } from '../../src/topology/overlay';
import { placesOf } from '../../src/topology/places';
import type { RoutingTable } from '../../src/topology/plan';

export function tableOf(overlay: Overlay): RoutingTable {
  return [...placesOf(overlay).values()].map(({ id, next, weights }) => ({
    id,
    neighbours: [...weights]
      .filter(([other]) => overlay.kind !== 'ring' || other === next)
      .map(([other, weight]) => ({ id: other, weight })),
  }));
}

export function writeTable(table: RoutingTable): string {
  const entry = ({ id, weight }: RoutingTable[number]['neighbours'][number]) =>
    weight === 1 ? `${id}` : `${id} (${weight})`;
  return table.map(({ id, neighbours }) => `${id}: ${neighbours.map(entry).join(', ')}`).join('\n');
}

const ENTRY = /(\d+)(?:\s*\(\s*(-?\d+(?:\.\d+)?)\s*\))?/g;

export function readTable(text: string): RoutingTable {
  return text.split('\n').flatMap((line, index) => {
    if (line.trim() === '') return [];
    const [, id, rest = ''] = /^\s*(\d+)\s*:(.*)$/.exec(line) ?? [];
    if (id === undefined || /[^\s,]/.test(rest.replace(ENTRY, ''))) {
      throw new UserError(`line ${index + 1} of the routing table should look like "1: 2, 3 (5)"`);
    }
    const neighbours = [...rest.matchAll(ENTRY)].map(([, other, weight = 1]) => ({
      id: Number(other),
      weight: Number(weight),
    }));
    return [{ id: Number(id), neighbours }];
  });
}
