import type { ScenarioFile } from '../../src/scenario/scenario-file';

const files = import.meta.glob<ScenarioFile>('../../docs/examples/*.json', {
  eager: true,
  import: 'default',
});

/** The manual's scenarios, by name. */
export const EXAMPLES = new Map(
  Object.entries(files).map(([path, file]) => [path.replace(/^.*\/|\.json$/g, ''), file]),
);
