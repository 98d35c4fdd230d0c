// The five records that hold the lab's settings: how they combine, and who may write each.
import { digest } from '../base/digest';
import type { Incarnation } from '../protocol/profile';
import { DEFAULT_SETTINGS, type Settings, type SettingsRecords } from '../protocol/settings';
import { fallBack } from './selection';

/** Whether a node that does not hold the lock may make this change to a record. */
type WriteRule = (before: Settings, after: Settings, holder: Incarnation) => boolean;

/** The rules while the lab is locked. Without a lock, every node may write every record. */
export const OTHERS_MAY_WRITE: Record<keyof SettingsRecords, WriteRule> = {
  choices: () => false,
  sources: () => false,
  steps: () => false,
  // Anyone may start a run, but only the failure of its script may replace a paused one.
  run: (before, after) =>
    !after.paused || (before.manual && !before.run) || after.failure?.run !== before.failure?.run,
  // A failure counts only if the holder was a member when it happened.
  failure: (_, { failure }, holder) => failure?.witnesses.includes(holder) === true,
};

/** A failure does not rewrite the choices. Instead, every node applies the fallback here. */
export function settingsOf({ choices, sources, ...others }: SettingsRecords): Settings {
  const chosen: Settings = { ...DEFAULT_SETTINGS, ...choices, ...sources, ...others };
  const failed = chosen.failure?.scripts ?? [];
  let settings = chosen;
  for (const script of failed)
    if (settings.script && digest(settings.script.source) === script) settings = fallBack(settings);
  // After a partition heals, the failure may be about a script that the lab has not chosen.
  return failed.length > 0 && settings === chosen ? { ...chosen, failure: null } : settings;
}

/**
 * What a new choice writes: all five records, under one version. The choices and the source text
 * therefore always win or lose together, and no older run or failure can apply to them.
 */
export function recordsOf(settings: Settings): SettingsRecords {
  const { script, fallback, steps, run, failure, ...choices } = settings;
  const sources = { script, fallback };
  return { choices, sources, steps, run, failure: failure && { ...failure, scripts: [] } };
}
