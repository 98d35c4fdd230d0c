import { UserError } from '../base/errors';
import type { Traits } from '../sdk/traits';
import { kindOf, type OverlayName } from './overlay';

export function runsOn(algorithm: Traits, overlay: OverlayName): boolean {
  return algorithm.overlay === 'any' || algorithm.overlay === kindOf(overlay);
}

export function usualOverlay(algorithm: Traits): OverlayName {
  return algorithm.overlay === 'any' ? 'mesh' : algorithm.overlay;
}

export function requireRunsOn(algorithm: Traits, overlay: OverlayName): void {
  if (runsOn(algorithm, overlay)) return;
  throw new UserError(
    `${algorithm.name} needs the ${algorithm.overlay} overlay and cannot run on ${overlay}`,
  );
}

export function requireTakesTable({ name, overlay }: Traits): void {
  if (overlay === 'complete' || overlay === 'hypercube')
    throw new UserError(`${name} takes no routing table: the ${overlay} overlay fixes its links`);
}

/** A tree with a cut link is two trees, but a cut ring or hypercube has lost its shape. */
export function survivesCuts(algorithm: Traits): boolean {
  return algorithm.overlay === 'any' || algorithm.overlay === 'tree';
}
