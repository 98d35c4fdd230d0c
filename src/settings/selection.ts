import { ALGORITHM_NAMES, algorithmNamed, isBuiltIn } from '../catalogue/built-ins';
import type { Selection, StoredSettings } from '../protocol/settings';
import type { Runnable } from '../runtime/program';

export function algorithmOf({ algorithm, script }: Selection): Runnable {
  return script ?? algorithmNamed(algorithm);
}

/** Settings from the network or the disk must pass this before they are used. */
export function namesKnownAlgorithms(settings: StoredSettings): boolean {
  return [settings, settings.fallback].every(({ algorithm, script }) =>
    script
      ? script.name === algorithm && !isBuiltIn(algorithm)
      : ALGORITHM_NAMES.includes(algorithm),
  );
}
