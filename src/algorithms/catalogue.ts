import { Refusal } from '../base/errors';
import { canonical, unknown } from '../base/words';
import type { Algorithm } from './api';
import bully from './bully';
import bullyDescending from './bully-descending';
import cel from './cel';
import changRoberts from './chang-roberts';
import ghs from './ghs';
import hirschbergSinclair from './hirschberg-sinclair';
import hypercube from './hypercube';
import ring from './ring';
import topologyAware from './topology-aware';
import tree from './tree';

export const ALGORITHMS: readonly Algorithm[] = [
  tree,
  ring,
  changRoberts,
  hirschbergSinclair,
  bully,
  bullyDescending,
  hypercube,
  ghs,
  topologyAware,
  cel,
];

export const ALGORITHM_NAMES = ALGORITHMS.map(({ name }) => name);

export function algorithmNamed(name: string): Algorithm {
  const wanted = canonical(name).replace(/^ring-based$/, 'ring');
  const algorithm = ALGORITHMS.find((candidate) => candidate.name === wanted);
  if (!algorithm) throw new Refusal(unknown('algorithm', name, ALGORITHM_NAMES));
  return algorithm;
}

export interface ParamFacts {
  label: string;
  least: number;
  most: number;
  step: number;
}

export const PARAMS: Readonly<Record<string, ParamFacts>> = {
  timeoutMs: { label: 'Time-out, ms', least: 1, most: 60_000, step: 1 },
  rebootMs: { label: 'Wait after a restart, ms', least: 0, most: 60_000, step: 1 },
  deltaMs: { label: 'Δ, ms between updates', least: 0, most: 60_000, step: 1 },
  rho: { label: 'ρ, chance to gossip', least: 0, most: 1, step: 0.01 },
};

/** The algorithm's parameters, with the user's overrides checked and applied. */
export function paramsOf(
  algorithm: Algorithm,
  overrides: Readonly<Record<string, number>> = {},
): Record<string, number> {
  const names = Object.keys(algorithm.params ?? {});
  for (const [name, value] of Object.entries(overrides)) {
    if (!names.includes(name)) {
      throw new Refusal(unknown(`parameter of ${algorithm.name}`, name, names));
    }
    const facts = PARAMS[name];
    if (facts && (value < facts.least || value > facts.most)) {
      throw new Refusal(`${name} must be from ${facts.least} to ${facts.most}`);
    }
  }
  return { ...algorithm.params, ...overrides };
}
