import { ALGORITHMS } from '../catalogue/built-ins';
import { FACTS } from '../catalogue/facts';
import { print, printJson, table } from './output';

export function runAlgorithms({ json }: { json?: boolean }): void {
  const listing = ALGORITHMS.map(
    ({ name, overlay, elects = 'any', dynamic = false, params = {} }) => ({
      name,
      overlay,
      elects,
      dynamic,
      params,
      messages: FACTS[name]?.cost ?? null,
    }),
  );
  if (json) return listing.forEach(printJson);
  const rows = listing.map(({ name, overlay, elects, dynamic, params, messages }) => [
    name,
    overlay,
    elects,
    dynamic ? 'own rules' : 'starts afresh',
    messages,
    Object.entries(params)
      .map((entry) => entry.join('='))
      .join(' '),
  ]);
  print(table(['algorithm', 'overlay', 'elects', 'on a failure', 'messages', 'parameters'], rows));
  print(
    '\nn nodes, m links, k initiators; h ids above the winner, b below it, j initiators besides it.',
  );
}
