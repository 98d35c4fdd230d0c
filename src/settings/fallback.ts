import { USUAL_SELECTION, type Settings } from '../protocol/settings';
import { selecting } from './reducer';

/** The settings once the lab has left its script for what last worked. */
export function fallenBack(settings: Settings): Settings {
  return { ...selecting(settings, settings.fallback), fallback: USUAL_SELECTION };
}
