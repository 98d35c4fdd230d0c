import { UserError } from '../base/errors';
import { algorithmNamed } from '../catalogue/built-ins';
import type { Traits } from '../sdk/traits';
import { kindOf, overlayNamed, type OverlayName } from './overlay';

const USUAL_ALGORITHM: Record<OverlayName, string> = {
  tree: 'tree',
  ring: 'chang-roberts',
  'managed-ring': 'chang-roberts',
  hypercube: 'hypercube',
  mesh: 'ghs',
  complete: 'bully',
  custom: 'ghs',
};

export interface Pairing {
  algorithm: string;
  overlay: OverlayName;
}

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

/** What is left of a cut ring or hypercube is no ring or hypercube; a cut tree is two trees. */
export function survivesCuts(algorithm: Traits): boolean {
  return algorithm.overlay === 'any' || algorithm.overlay === 'tree';
}

/** Applies a choice of algorithm, overlay or both. One chosen alone brings a partner if it must. */
export function pair(
  present: Pairing,
  wish: { algorithm?: string; overlay?: string },
  scripts: readonly Traits[] = [],
): Pairing {
  const algorithm = algorithmNamed(wish.algorithm ?? present.algorithm, scripts);
  const overlay = overlayNamed(wish.overlay ?? present.overlay);
  if (!runsOn(algorithm, overlay)) {
    if (wish.algorithm === undefined) return { algorithm: USUAL_ALGORITHM[overlay], overlay };
    if (wish.overlay === undefined)
      return { algorithm: algorithm.name, overlay: usualOverlay(algorithm) };
  }
  requireRunsOn(algorithm, overlay);
  return { algorithm: algorithm.name, overlay };
}
