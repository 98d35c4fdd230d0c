// The simulator's controls, each as a change to the scenario. The scenario is all the state there is.
import { must } from '../../src/base/errors';
import { ascending } from '../../src/base/id';
import { Random } from '../../src/base/random';
import { pair } from '../../src/catalogue/pairing';
import { MODELS, type MobilityModel } from '../../src/scenario/mobility';
import type { ScenarioFile } from '../../src/scenario/scenario-file';
import type { Traits } from '../../src/sdk/traits';
import { OVERLAY_KINDS, overlayNamed } from '../../src/topology/overlay';
import type { RING_ORDERS } from '../../src/topology/plan';
import { runsOn, usualOverlay } from '../../src/topology/requirements';
import type { Choice } from '../work/library';

export type Order = (typeof RING_ORDERS)[number];

/** What the nodes can stand on: an overlay, or a field in which they move by a model. */
export const GROUNDS: readonly string[] = [
  ...OVERLAY_KINDS.filter((kind) => kind !== 'custom'),
  ...MODELS,
];

export function isModel(ground: string): ground is MobilityModel {
  return MODELS.some((model) => model === ground);
}

export function idsOf({ nodes }: ScenarioFile): number[] {
  return typeof nodes === 'number' ? Array.from({ length: nodes }, (_, at) => at + 1) : nodes;
}

export function groundOf({ mobility, topology }: ScenarioFile): string {
  return mobility?.model ?? must(topology);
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
  const {
    description,
    edges,
    columns,
    events,
    schedule,
    down,
    topology,
    initiators,
    mobility,
    ...rest
  } = file;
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
  return { ...file, description: undefined, schedule: undefined, nodes };
}

export function withSize(file: ScenarioFile, size: number): ScenarioFile {
  return withOrder(bare(file), orderOf(file), idsOf({ ...file, nodes: size }));
}

/** `present` is the scenario's algorithm, which gives way to a built-in if it cannot stand there. */
export function withGround(file: ScenarioFile, present: Traits, ground: string): ScenarioFile {
  const { topology, mobility, params, source, ...rest } = bare(file);
  if (isModel(ground)) {
    return {
      ...rest,
      ...(present.overlay === 'any' ? { source } : { algorithm: 'topology-aware' }),
      mobility: { range: 180, durationMs: 30_000, ...mobility, model: ground },
    };
  }
  if (runsOn(present, overlayNamed(ground))) return { ...rest, source, topology: ground };
  const { algorithm } = pair({ algorithm: present.name, overlay: 'tree' }, { overlay: ground }, [
    present,
  ]);
  return { ...rest, algorithm, topology: ground };
}

export function withAlgorithm(file: ScenarioFile, { label, traits, source }: Choice): ScenarioFile {
  const { params, description, schedule, ...rest } = file;
  const chosen = { ...rest, algorithm: label, source };
  const ground = groundOf(file);
  const fits = runsOn(traits, isModel(ground) ? 'custom' : overlayNamed(ground));
  return fits ? chosen : withGround(chosen, traits, usualOverlay(traits));
}
