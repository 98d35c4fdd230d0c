// Combines the application's options from the command line, the configuration and the node list.
import { resolve } from 'node:path';
import { UserError, within } from '../base/errors';
import { validate } from '../base/validate';
import { list as inWords, shorten } from '../base/words';
import { algorithmNamed, isReserved } from '../catalogue/built-ins';
import { addressText, type Contact } from '../protocol/profile';
import type { Traits } from '../sdk/traits';
import { overlayNamed } from '../topology/overlay';
import { requireRunsOn, runsOn } from '../topology/requirements';
import { checkField, readConfiguration, usualName, type Configuration } from './configuration';
import { readNodeList, type ListedNode } from './node-list';
import {
  checkFlags,
  optionsSchema,
  withoutNegations,
  type Options,
  type SourceOptions,
} from './options';
import { isScriptPath } from './script-files';

/** Where the options come from. Each file is as it was last read. */
export interface OptionSources {
  flags: SourceOptions;
  config?: Configuration;
  list?: { file: string; nodes: ListedNode[] };
}

/** Options that remember their sources, so that the files can be watched. */
export type ResolvedOptions = Options & { sources?: OptionSources };

/** A node list that is given as `earlier` is not read again, since a pipe can be read only once. */
export function readSources(
  flags: SourceOptions,
  config?: Configuration,
  earlier?: OptionSources['list'],
): OptionSources {
  const file = flags.list ?? config?.options.list;
  if (file === undefined) return { flags, config };
  const list = earlier?.file === file ? earlier : { file, nodes: readNodeList(file) };
  const id = flags.id ?? config?.options.id;
  const ids = list.nodes.flatMap((node) => node.id ?? []);
  if (id !== undefined && ids.length > 0 && !ids.includes(id))
    throw new UserError(
      `${file}: node ${id} is not in the list, which has ${shorten(inWords(ids), 200)}`,
    );
  return { flags, config, list };
}

/** Runs a check of an option. An error names the flag or the line that gave the option. */
export function checkOption<T>(
  { flags, config }: OptionSources,
  key: 'election' | 'overlay' | 'parent',
  check: () => T,
): T {
  return config && flags[key] === undefined
    ? checkField(config, [key], check)
    : within(`--${key}`, check);
}

/** The script files that the sources name, in `algorithms` and in `election`. */
export function scriptFilesOf({ flags, config }: OptionSources): string[] {
  const election = flags.election ?? config?.options.election ?? '';
  const files = config?.algorithms.map((entry) => entry.file_name) ?? [];
  return [...new Set(isScriptPath(election) ? [...files, resolve(election)] : files)];
}

function contactsOf({ flags, config, list }: OptionSources, own?: number): Contact[] {
  const neighbours = Object.values(config?.writtenRouting ?? {}).flatMap((table) =>
    Object.values(table).flat(),
  );
  const listed = list?.nodes.map(({ id, host, port }) => ({ id, url: { host, port } })) ?? [];
  const others = [...listed, ...(config?.nodes ?? []), ...neighbours].flatMap(({ id, url }) =>
    id !== undefined && id === own ? [] : (url ?? []),
  );
  const all = [...(flags.peer ?? []), ...(config?.options.peer ?? []), ...others];
  return [...new Map(all.map((contact) => [addressText(contact), contact])).values()];
}

/**
 * If the algorithm cannot run on the overlay, the one from the command line wins over the file's.
 */
function electionAndOverlay(
  sources: OptionSources,
  scripts: ReadonlyMap<string, Traits>,
): Pick<SourceOptions, 'election' | 'overlay'> {
  const { flags, config } = sources;
  const merged = { ...config?.options, ...flags };
  const { election: word, overlay: written } = merged;
  const overlay = written && checkOption(sources, 'overlay', () => overlayNamed(written));
  if (word === undefined) return { overlay };
  const election = isScriptPath(word)
    ? (scripts.get(resolve(word))?.name ?? word)
    : usualName(word);
  const algorithm = isReserved(election)
    ? algorithmNamed(election)
    : [...scripts.values()].find(({ name }) => name === election);
  if (!overlay || !algorithm || runsOn(algorithm, overlay)) return { election, overlay };
  if (flags.election === undefined && flags.overlay !== undefined)
    return { election: undefined, overlay };
  if (flags.overlay !== undefined || flags.election === undefined)
    checkOption(sources, 'overlay', () => requireRunsOn(algorithm, overlay));
  return { election, overlay: undefined };
}

/**
 * In order of priority: the command line, the node's row in the list, its row in `nodes`, and the
 * rest of the configuration. `scripts` are those that have been read, by their paths.
 */
export function optionsOf(
  sources: OptionSources,
  scripts: ReadonlyMap<string, Traits> = new Map(),
): ResolvedOptions {
  const { flags, config, list } = sources;
  const fromFile = config?.options ?? {};
  const id = flags.id ?? fromFile.id;
  const row = config?.nodes.find((node) => node.id === id);
  const listed = id === undefined ? undefined : list?.nodes.find((node) => node.id === id);
  const parent = flags.parent ?? row?.parent ?? fromFile.parent;
  if (parent !== undefined && parent === id) {
    checkOption(sources, 'parent', () => {
      throw new UserError(`node ${parent} cannot be its own parent`);
    });
  }
  return {
    ...fromFile,
    ...flags,
    ...electionAndOverlay(sources, scripts),
    parent,
    value: flags.value ?? row?.value ?? fromFile.value,
    port: flags.port ?? listed?.port ?? row?.url?.port ?? fromFile.port,
    clientPort: flags.clientPort ?? listed?.clientPort ?? fromFile.clientPort,
    peer: contactsOf(sources, id),
    observer: row?.is_participant === false,
    off: row?.active === false,
    routing: config?.routing,
    sources,
  };
}

/** Checks the command line's flags, and reads the files that they name. */
export function readOptions(commandLine: { config?: string }): ResolvedOptions {
  const { config, ...given } = commandLine;
  const flags = checkFlags(() => withoutNegations(validate(optionsSchema, given)));
  return optionsOf(
    readSources(flags, config === undefined ? undefined : readConfiguration(config)),
  );
}
