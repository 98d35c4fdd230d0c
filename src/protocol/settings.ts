import { z } from 'zod';
import { idSchema } from '../base/id';
import { wholeNumber } from '../base/validate';
import { scriptSchema } from '../runtime/script';
import { MAX_MEMBERS, planSchema } from '../topology/plan';
import { incarnationSchema } from './profile';

export const MAX_PACE_MS = 10_000;
export const MAX_NAMED_INITIATORS = 10;
export const PATIENCE = { least: 4, usual: 16, most: 1000 };

/** Who starts a run. In a component of the overlay that has none of them, the lowest id does. */
export const initiatorsSchema = z.union([
  z.literal('all'),
  z.array(idSchema).max(MAX_NAMED_INITIATORS),
]);
export type Initiators = z.infer<typeof initiatorsSchema>;

export const MAX_FAILURE_LENGTH = 500;

/** A script travels whole with the choice of it, so that a run can never mix two versions. */
const selectionSchema = z.object({
  algorithm: z.string().max(64),
  script: scriptSchema.nullable().default(null),
  overlay: planSchema.shape.overlay,
});
export type Selection = z.infer<typeof selectionSchema>;

export const USUAL_SELECTION: Selection = { algorithm: 'tree', script: null, overlay: 'tree' };

export const settingsSchema = planSchema.extend({
  ...selectionSchema.shape,
  /** What last worked. The lab returns to it if its script fails or is withdrawn. */
  fallback: selectionSchema.default(USUAL_SELECTION),
  /** Why it did return, until the next choice. Only the launches that were there report it. */
  failure: z
    .object({
      run: z.string().max(64),
      /** The digest of the text that failed. */
      script: z.string().max(64),
      message: z.string().max(MAX_FAILURE_LENGTH),
      witnesses: z.array(incarnationSchema).max(MAX_MEMBERS),
    })
    .nullable(),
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
      name: incarnationSchema,
      founders: z.array(incarnationSchema).max(MAX_MEMBERS),
      initiators: initiatorsSchema,
    })
    .nullable(),
});

/** What the lab has chosen. */
export type Settings = z.infer<typeof settingsSchema>;

export const DEFAULT_SETTINGS: Settings = {
  ...USUAL_SELECTION,
  fallback: USUAL_SELECTION,
  failure: null,
  params: {},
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

/** The settings as users see them, without the workings. */
export type ShownSettings = Omit<Settings, 'script' | 'fallback' | 'failure' | 'run'>;

export function shown({ script, fallback, failure, run, ...settings }: Settings): ShownSettings {
  return settings;
}

export function isSlowed({ paused, paceMs }: ShownSettings): boolean {
  return paused || paceMs > 0;
}

/** The settings that are kept for the next launch. Parsing drops the others. */
export const storedSettingsSchema = settingsSchema.omit({
  paused: true,
  steps: true,
  run: true,
  cuts: true,
  failure: true,
});
export type StoredSettings = z.infer<typeof storedSettingsSchema>;
