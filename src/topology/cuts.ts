import { pairKey } from '../base/id';
import type { Overlay, Pair } from './overlay';

export function withoutLinks(overlay: Overlay, cuts: readonly Pair[]): Overlay {
  if (cuts.length === 0) return overlay;
  const cut = new Set(cuts.map(([a, b]) => pairKey(a, b)));
  return { ...overlay, links: overlay.links.filter(([a, b]) => !cut.has(pairKey(a, b))) };
}
