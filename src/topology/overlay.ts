import { z } from 'zod';
import { UserError } from '../base/errors';
import { idSchema, type Id } from '../base/id';
import { canonical, unknown } from '../base/words';

export const OVERLAY_KINDS = ['tree', 'ring', 'hypercube', 'mesh', 'complete', 'custom'] as const;
export type OverlayKind = (typeof OVERLAY_KINDS)[number];

/** The overlays that a lab can use. In a managed ring, a coordinator keeps the order. */
export const OVERLAY_NAMES = [
  'tree',
  'ring',
  'managed-ring',
  'hypercube',
  'mesh',
  'complete',
  'custom',
] as const;
export type OverlayName = (typeof OVERLAY_NAMES)[number];

export function kindOf(name: OverlayName): OverlayKind {
  return name === 'managed-ring' ? 'ring' : name;
}

export const weightSchema = z.number({ error: 'must be a weight: a number' });
export const linkSchema = z.tuple([idSchema, idSchema, weightSchema]);

/** Two ends and a weight. In a tree the parent comes first. */
export type Link = z.infer<typeof linkSchema>;
export type Pair = [Id, Id];

export const overlaySchema = z.object({
  kind: z.enum(OVERLAY_KINDS),
  /** The nodes in order: around a ring, by address in a hypercube, or row by row in a mesh. */
  order: z.array(idSchema),
  links: z.array(linkSchema),
  /** Only for a mesh. */
  columns: z.int().positive().optional(),
});

/** The logical graph on a lab's members. */
export type Overlay = z.infer<typeof overlaySchema>;

export function overlayNamed(name: string): OverlayName {
  const found = OVERLAY_NAMES.find((candidate) => candidate === canonical(name));
  if (!found) throw new UserError(unknown('overlay', name, OVERLAY_NAMES));
  return found;
}

export function joins([a, b]: Link | Pair, [c, d]: Link | Pair): boolean {
  return (a === c && b === d) || (a === d && b === c);
}
