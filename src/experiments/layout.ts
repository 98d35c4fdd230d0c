// What follows from an experiment's record. Every node works out the same.
import { algorithmNamed } from '../catalogue/built-ins';
import type { Controls, Experiment } from '../protocol/experiments';
import { DEFAULT_SETTINGS } from '../protocol/settings';
import type { Runnable } from '../runtime/program';
import type { Id } from '../sdk/api';
import type { Overlay } from '../topology/overlay';
import { plannedOverlay } from '../topology/plan';
import { usualOverlay } from '../topology/requirements';

export function algorithmIn({ algorithm, script }: Experiment): Runnable {
  return script ?? algorithmNamed(algorithm);
}

/** It is built once, and is never repaired. */
export function overlayOf(experiment: Experiment): Overlay {
  const algorithm = algorithmIn(experiment);
  const participants = experiment.participants.map((id) => ({ id, parent: null }));
  return plannedOverlay(algorithm, participants, {
    ...DEFAULT_SETTINGS,
    overlay: usualOverlay(algorithm),
  });
}

/** An experiment belongs to its participants, and to the node that started it. */
export function belongsTo({ participants, owner }: Experiment, node: Id): boolean {
  return node === owner || participants.includes(node);
}

export function areOnOneSide({ apart }: Controls, a: Id, b: Id): boolean {
  return apart.includes(a) === apart.includes(b);
}
