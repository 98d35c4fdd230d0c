import { z } from 'zod';
import { idSchema } from '../base/id';
import { wholeNumber } from '../base/validate';
import { scriptSchema } from '../runtime/script';
import { MAX_MEMBERS, planSchema } from '../topology/plan';
import { incarnationSchema } from './profile';

const MAX_PACE_MS = 10_000;
export const MAX_NAMED_INITIATORS = 10;
export const PATIENCE = { least: 4, usual: 16, most: 1000 };

/** Who starts a run. In a connected component with none of these nodes, the lowest id starts. */
export const initiatorsSchema = z.union([
  z.literal('all'),
  z.array(idSchema).max(MAX_NAMED_INITIATORS),
]);
export type Initiators = z.infer<typeof initiatorsSchema>;

export const MAX_FAILURE_LENGTH = 500;

/** An algorithm, its source text if it is a script, and the overlay that it runs on. */
const selectionSchema = z.object({
  algorithm: z.string().max(64),
  script: scriptSchema.nullable().default(null),
  overlay: planSchema.shape.overlay,
});
export type Selection = z.infer<typeof selectionSchema>;

export const USUAL_SELECTION: Selection = { algorithm: 'tree', script: null, overlay: 'tree' };

export const choicesSchema = planSchema.extend({
  algorithm: selectionSchema.shape.algorithm,
  /** For each algorithm, the parameters that differ from its defaults. */
  params: z.record(z.string().max(64), z.record(z.string().max(64), z.number())),
  manual: z.boolean(),
  /** γ: how many probes must go unanswered before a member counts as dead. */
  patience: wholeNumber(PATIENCE.least, PATIENCE.most),
  paceMs: wholeNumber(0, MAX_PACE_MS),
  paused: z.boolean(),
  /** If set, the nodes that any other node has added on its PC only watch the lab's election. */
  onlyAddedBy: idSchema.nullable().default(null),
});

const sourcesSchema = z.object({
  script: selectionSchema.shape.script,
  /** The last selection that worked. The lab returns to it if the script fails or is withdrawn. */
  fallback: selectionSchema.default(USUAL_SELECTION),
});

/** The settings as they are replicated: five records, each with its own version. */
export const settingsRecordsSchema = z.object({
  choices: choicesSchema,
  sources: sourcesSchema,
  /** Rises by one for each single step of a paused lab. */
  steps: z.int().min(0),
  /** The dynamic run that a node started, and its founders: the members at that time. */
  run: z
    .object({
      name: incarnationSchema,
      founders: z.array(incarnationSchema).max(MAX_MEMBERS),
      initiators: initiatorsSchema,
    })
    .nullable(),
  /** Why the lab left a script. Only the witnesses, the members at that time, report it. */
  failure: z
    .object({
      run: z.string().max(64),
      /** Digests of the texts that failed since the last choice: the script, then its fallback. */
      scripts: z.array(z.string().max(64)).max(2),
      message: z.string().max(MAX_FAILURE_LENGTH),
      witnesses: z.array(incarnationSchema).max(MAX_MEMBERS),
    })
    .nullable(),
});
export type SettingsRecords = z.infer<typeof settingsRecordsSchema>;

/** The settings as users see them. */
export type ShownSettings = SettingsRecords['choices'] & Pick<SettingsRecords, 'steps'>;

/** The settings in effect: all five records combined. */
export type Settings = ShownSettings &
  SettingsRecords['sources'] &
  Pick<SettingsRecords, 'run' | 'failure'>;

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
  onlyAddedBy: null,
  steps: 0,
  run: null,
};

export function shown({ script, fallback, failure, run, ...settings }: Settings): ShownSettings {
  return settings;
}

export function isSlowed({ paused, paceMs }: Pick<Settings, 'paused' | 'paceMs'>): boolean {
  return paused || paceMs > 0;
}

/** The settings that are kept across a restart. Parsing drops the other fields. */
export const storedSettingsSchema = choicesSchema
  .omit({ paused: true, cuts: true })
  .extend(sourcesSchema.shape);
export type StoredSettings = z.infer<typeof storedSettingsSchema>;
