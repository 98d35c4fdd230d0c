import { z } from 'zod';
import { ALGORITHM_NAMES } from '../algorithms/catalogue';
import { idSchema } from '../base/id';
import { wholeNumber } from '../base/validate';
import { MAX_MEMBERS, planSchema } from '../overlay/plan';
import { tokenSchema } from './profile';

export const MAX_PACE_MS = 10_000;
export const MAX_NAMED_INITIATORS = 16;
export const PATIENCE = { least: 4, usual: 16, most: 1000 };

/** Who starts a run. In a piece of the overlay that has none of them, the lowest id does. */
export const initiatorsSchema = z.union([
  z.literal('all'),
  z.array(idSchema).max(MAX_NAMED_INITIATORS),
]);
export type Initiators = z.infer<typeof initiatorsSchema>;

export const settingsSchema = planSchema.extend({
  algorithm: z.enum(ALGORITHM_NAMES),
  /** By algorithm, the parameters that differ from its defaults. */
  params: z.record(z.string().max(64), z.record(z.string().max(64), z.number())),
  manual: z.boolean(),
  /** γ: how many probes must go unanswered before a member counts as dead. */
  patience: wholeNumber(PATIENCE.least, PATIENCE.most),
  paceMs: wholeNumber(0, MAX_PACE_MS),
  paused: z.boolean(),
  /** Rises by one for each single step. */
  steps: z.int().min(0),
  /** The run of a dynamic algorithm that someone began. It outlives epochs, so it lives here. */
  run: z
    .object({
      name: tokenSchema,
      founders: z.array(tokenSchema).max(MAX_MEMBERS),
      initiators: initiatorsSchema,
    })
    .nullable(),
});

/** What the lab has chosen. */
export type Settings = z.infer<typeof settingsSchema>;

export const DEFAULT_SETTINGS: Settings = {
  algorithm: 'tree',
  params: {},
  overlay: 'tree',
  ringOrder: 'ascending',
  shuffleSeed: 0,
  meshColumns: null,
  edges: [],
  cuts: [],
  routing: {},
  manual: false,
  patience: PATIENCE.usual,
  paceMs: 0,
  paused: false,
  steps: 0,
  run: null,
};

export function isSlowed({ paused, paceMs }: Settings): boolean {
  return paused || paceMs > 0;
}

/** The settings that are kept for the next launch. Parsing drops the others. */
export const storedSettingsSchema = settingsSchema.omit({
  paused: true,
  steps: true,
  run: true,
  cuts: true,
});
export type StoredSettings = z.infer<typeof storedSettingsSchema>;
