import { sum } from 'd3-array';
import { must } from '../base/errors';
import type { Id } from '../base/id';
import { isInCatalogue } from '../catalogue/built-ins';
import { Network } from '../model/network';
import { semanticsOf } from '../runtime/semantics';
import type { Scenario } from '../scenario/scenario';
import { componentsOf } from '../topology/places';

/** What the textbook says that a run costs. */
export interface Prediction {
  formula: string;
  messages: number;
  /** False if `messages` is only an upper bound. */
  exact: boolean;
}

interface Case {
  /** The living ids, in overlay order. */
  order: Id[];
  /** All ids, those that are down included. */
  listed: Id[];
  initiators: Id[];
  links: number;
  requests: Partial<Record<string, number>>;
}

const exactly = (formula: string, messages: number): Prediction => ({
  formula,
  messages,
  exact: true,
});
const atMost = (formula: string, messages: number): Prediction => ({
  formula,
  messages: Math.floor(messages),
  exact: false,
});

/** For each position on a ring, the hops to the next larger id; a full lap for the highest. */
function hopsToLarger(order: readonly Id[]): number[] {
  const n = order.length;
  const hops = order.map(() => n);
  const waiting: number[] = [];
  for (let at = 0; at < 2 * n; at++) {
    while (waiting.length > 0 && must(order[must(waiting.at(-1))]) < must(order[at % n])) {
      const smaller = must(waiting.pop());
      hops[smaller] = at - smaller;
    }
    if (at < n) waiting.push(at);
  }
  return hops;
}

function changRoberts({ order, initiators }: Case): Prediction {
  const starts = new Set(initiators);
  const first = order.findIndex((id) => starts.has(id));
  const ring = [...order.slice(first), ...order.slice(0, first)];
  const hops = hopsToLarger(ring);
  let best = 0;
  const travelled = sum(ring, (id, at) => {
    if (!starts.has(id) && id < best) return 0;
    best = id;
    return hops[at];
  });
  return exactly("n + each candidate's hops to a larger id", order.length + travelled);
}

function hirschbergSinclair({ order }: Case): Prediction {
  const backwards = hopsToLarger(order.toReversed()).reverse();
  const probes = sum(hopsToLarger(order), (ahead, at) => {
    const gaps = [ahead, must(backwards[at])];
    let cost = 0;
    for (let reach = 1; ; reach *= 2) {
      cost += sum(gaps, (gap) => (gap <= reach ? gap : 2 * reach));
      if (gaps.some((gap) => gap <= reach)) return cost;
    }
  });
  return exactly("n + each phase's probes and replies, O(n log n)", order.length + probes);
}

function bully({ order, listed, initiators }: Case): Prediction {
  const [lowest, winner] = [Math.min(...initiators), Math.max(...order)];
  const active = order.filter((id) => id >= lowest);
  const asked = sum(active, (id) => listed.filter((other) => other > id).length);
  const total =
    asked + (active.length * (active.length - 1)) / 2 + listed.filter((id) => id < winner).length;
  const exact =
    Math.max(...listed) > winner || active.every((id) => id === winner || initiators.includes(id));
  return { formula: 'ELECTION + OK + COORDINATOR, at most n² - 1', messages: total, exact };
}

function bullyDescending({ order, listed, initiators }: Case): Prediction {
  const winner = Math.max(...order);
  const above = listed.filter((id) => id > winner).length;
  const askers = initiators.filter((id) => id !== winner).length;
  return exactly('j(h + 2) + h + b', askers * (above + 2) + listed.length - 1);
}

const FORMULAS: Record<string, (given: Case) => Prediction> = {
  tree: ({ order, initiators }) => exactly('4n - 5 + k', 4 * order.length - 5 + initiators.length),
  ring: ({ order, initiators }) => exactly('(k + 1)n', (initiators.length + 1) * order.length),
  'chang-roberts': changRoberts,
  'hirschberg-sinclair': hirschbergSinclair,
  bully,
  'bully-descending': bullyDescending,
  hypercube: ({ order: { length: n } }) => {
    const d = 31 - Math.clz32(n);
    return exactly('d·2^d + 3(n - 2^d)', d * 2 ** d + 3 * (n - 2 ** d));
  },
  ghs: ({ order: { length: n }, links }) =>
    atMost('2m + 5n log2 n + n - 2', 2 * links + 5 * n * Math.log2(n) + n - 2),
  echo: ({ links, requests: { collect = 0 } }) =>
    exactly('2m for each request', 2 * links * collect),
  'ricart-agrawala': ({ order, requests: { acquire = 0 } }) =>
    exactly('2(n - 1) for each entry', 2 * (order.length - 1) * acquire),
  'reliable-broadcast': ({ order, links, requests: { broadcast = 0 } }) =>
    exactly('2m - (n - 1) for each value', (2 * links - order.length + 1) * broadcast),
  'causal-broadcast': ({ order, requests: { broadcast = 0 } }) =>
    exactly('n - 1 for each value', (order.length - 1) * broadcast),
  sequencer: ({ order, requests: { broadcast = 0 } }) =>
    atMost('n for each value', order.length * broadcast),
  'chandy-lamport': ({ links, requests: { snapshot = 0, transfer = 0 } }) =>
    exactly('2m markers + the transfers', (snapshot > 0 ? 2 * links : 0) + transfer),
};

/** Null where no formula applies: with faults, on a disconnected overlay, or for an algorithm that has none. */
export function predict(
  scenario: Scenario,
  initiators: Id[],
  requests: Case['requests'] = {},
): Prediction | null {
  const { algorithm, events, mobility, overlay, params, delay } = scenario;
  const formula = isInCatalogue(algorithm) && !scenario.schedule && FORMULAS[algorithm.name];
  const falseTimeouts = (params.timeoutMs ?? Infinity) <= 2 * delay[1];
  const isCutOrLossy = scenario.until !== null || Object.values(scenario.network).some(Boolean);
  if (
    !formula ||
    isCutOrLossy ||
    events.some(({ request }) => !request) ||
    (scenario.down.length > 0 && semanticsOf(algorithm).fixedParticipants) ||
    mobility ||
    initiators.length === 0 ||
    falseTimeouts
  )
    return null;
  const live = must(Network.of(scenario).repaired()[0]);
  if (componentsOf(live).length > 1) return null;
  if (live.order.length === 1 && !semanticsOf(algorithm).survivesFaults)
    return exactly('a lone node', 0);
  return formula({
    order: live.order,
    listed: overlay.order,
    initiators,
    links: live.links.length,
    requests,
  });
}
