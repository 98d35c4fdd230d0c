// The simulator's controls, each as a change to the scenario. The scenario is all the state there is.
import { algorithmNamed } from '../../src/algorithms/catalogue';
import { ascending } from '../../src/base/id';
import { Random } from '../../src/base/random';
import { OVERLAY_KINDS, overlayNamed } from '../../src/overlay/overlay';
import { pair, usualOverlay } from '../../src/overlay/pairing';
import type { RING_ORDERS } from '../../src/overlay/plan';
import { MODELS, type Model } from '../../src/sim/mobility';
import type { ScenarioFile } from '../../src/sim/scenario-file';

export type Order = (typeof RING_ORDERS)[number];

/** What the nodes can stand on: an overlay, or a field in which they move by a model. */
export const GROUNDS: readonly string[] = [
  ...OVERLAY_KINDS.filter((kind) => kind !== 'custom'),
  ...MODELS,
];

export function isModel(ground: string): ground is Model {
  return MODELS.some((model) => model === ground);
}

export function idsOf({ nodes }: ScenarioFile): number[] {
  return typeof nodes === 'number' ? Array.from({ length: nodes }, (_, at) => at + 1) : nodes;
}

export function groundOf(file: ScenarioFile): string {
  const algorithm = algorithmNamed(file.algorithm);
  const usual = file.edges && algorithm.overlay === 'any' ? 'custom' : usualOverlay(algorithm);
  return file.mobility?.model ?? overlayNamed(file.topology ?? usual);
}

export function orderOf(file: ScenarioFile): Order {
  const ids = idsOf(file);
  const sorted = ascending(ids);
  return ids.join() === sorted.join()
    ? 'ascending'
    : ids.join() === sorted.reverse().join()
      ? 'descending'
      : 'shuffled';
}

/** Without what was written for particular nodes and links, which a new shape may not have. */
function bare(file: ScenarioFile): ScenarioFile {
  const { description, edges, columns, events, down, topology, initiators, mobility, ...rest } =
    file;
  const ground = groundOf(file);
  return {
    ...rest,
    initiators: initiators === 'all' ? 'all' : 'random',
    ...(mobility
      ? { mobility: { ...mobility, positions: undefined } }
      : { topology: ground === 'custom' ? 'mesh' : ground }),
  };
}

export function withOrder(file: ScenarioFile, order: Order, ids = idsOf(file)): ScenarioFile {
  const sorted = ascending(ids);
  const nodes = {
    ascending: sorted,
    descending: sorted.toReversed(),
    shuffled: new Random(file.seed ?? 1).shuffle(sorted),
  }[order];
  return { ...file, description: undefined, nodes };
}

export function withSize(file: ScenarioFile, size: number): ScenarioFile {
  return withOrder(bare(file), orderOf(file), idsOf({ ...file, nodes: size }));
}

export function withGround(file: ScenarioFile, ground: string): ScenarioFile {
  const { topology, mobility, params, ...rest } = bare(file);
  const present = algorithmNamed(file.algorithm);
  if (isModel(ground)) {
    const algorithm = present.overlay === 'any' ? present.name : 'topology-aware';
    return {
      ...rest,
      algorithm,
      mobility: { range: 180, durationMs: 30_000, ...mobility, model: ground },
    };
  }
  const { algorithm } = pair({ algorithm: present.name, overlay: 'tree' }, { overlay: ground });
  return { ...rest, algorithm, topology: ground };
}

export function withAlgorithm(file: ScenarioFile, algorithm: string): ScenarioFile {
  const { params, description, ...rest } = file;
  const ground = groundOf(file);
  const present = isModel(ground) ? 'custom' : overlayNamed(ground);
  const { overlay } = pair({ algorithm, overlay: present }, { algorithm });
  if (overlay !== present) return withGround({ ...rest, algorithm }, overlay);
  return { ...rest, algorithm, ...(!file.mobility && { topology: present }) };
}
