// The scripts that the options name, and the checks that can be made only once they are read.
import { must, UserError } from '../base/errors';
import { algorithmNamed, isReserved } from '../catalogue/built-ins';
import { requireElection } from '../catalogue/pairing';
import { checkField, usualName } from '../config/configuration';
import { checkOption, scriptFilesOf, type OptionSources } from '../config/option-sources';
import type { Options } from '../config/options';
import type { Script } from '../runtime/script';
import type { Traits } from '../sdk/traits';
import { overlayNamed } from '../topology/overlay';
import { requireRunsOn, requireTakesTable } from '../topology/requirements';
import { readScriptFile } from './script-watch';

/** By path. */
export type ScriptFiles = ReadonlyMap<string, Script>;

/** Reads the scripts that are not `known`, one at a time, since each needs a thread. */
export async function readScriptsOf(
  sources: OptionSources,
  known: ScriptFiles,
): Promise<ScriptFiles> {
  const scripts = new Map<string, Script>();
  for (const file of scriptFilesOf(sources)) {
    const script = known.get(file) ?? (await readScriptFile(file));
    const { name } = script;
    if (isReserved(name))
      throw new UserError(`${file}: ${name} is a built-in's name; give the script another`);
    const [otherFile] = [...scripts].find(([, other]) => other.name === name) ?? [];
    if (otherFile) throw new UserError(`${file}: the script in ${otherFile} is named ${name} too`);
    scripts.set(file, script);
  }

  const { config } = sources;
  for (const [at, entry] of config?.algorithms.entries() ?? []) {
    const { name } = must(scripts.get(entry.file_name));
    checkField(must(config), ['algorithms', at, 'name'], () => {
      if (entry.name !== undefined && entry.name !== name)
        throw new UserError(`the script in ${entry.file_name} calls itself "${name}"`);
    });
  }
  for (const key of Object.keys(config?.writtenRouting ?? {})) {
    const script = [...scripts.values()].find(({ name }) => name === usualName(key));
    if (script) checkField(must(config), ['routing', key], () => requireTakesTable(script));
  }
  return scripts;
}

/** Requires `election` to name a built-in or one of these scripts, and to run on the overlay. */
export function checkElection(
  sources: OptionSources,
  { election, overlay }: Options,
  scripts: readonly Traits[],
): void {
  if (election === undefined) return;
  checkOption(sources, 'election', () => {
    const algorithm = algorithmNamed(election, scripts);
    requireElection(algorithm);
    if (overlay !== undefined) requireRunsOn(algorithm, overlayNamed(overlay));
  });
}
