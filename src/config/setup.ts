// Puts a launch's options together from the command line, the configuration and the node list.
import { resolve } from 'node:path';
import { UserError, within } from '../base/errors';
import { validate } from '../base/validate';
import { list as inWords, shorten } from '../base/words';
import { algorithmNamed, isBuiltIn } from '../catalogue/built-ins';
import { addressText, type Contact } from '../protocol/profile';
import type { Traits } from '../sdk/traits';
import { overlayNamed } from '../topology/overlay';
import { requireRunsOn, runsOn } from '../topology/requirements';
import { checkField, readConfiguration, usualName, type Configuration } from './configuration';
import { readNodeList, type Listed } from './node-list';
import { checkFlags, optionsSchema, withoutNegations, type Given, type Options } from './options';
import { isScriptPath } from './script-files';

/** The sources of a launch's options, each as it was last read. */
export interface Setup {
  flags: Given;
  config?: Configuration;
  list?: { file: string; nodes: Listed[] };
}

/** `earlier` spares a file that has not changed a second reading, which a pipe would not survive. */
export function readSetup(flags: Given, config?: Configuration, earlier?: Setup['list']): Setup {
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

/** Runs a check of an option, and blames the source that gave it. */
export function checkOption<T>(
  { flags, config }: Setup,
  key: 'election' | 'overlay' | 'parent',
  check: () => T,
): T {
  return config && flags[key] === undefined
    ? checkField(config, [key], check)
    : within(`--${key}`, check);
}

/** The script files that a setup names: those of `algorithms`, and that of `election`. */
export function scriptFilesOf({ flags, config }: Setup): string[] {
  const election = flags.election ?? config?.options.election ?? '';
  const files = config?.algorithms.map((entry) => entry.file_name) ?? [];
  return [...new Set(isScriptPath(election) ? [...files, resolve(election)] : files)];
}

function contactsOf({ flags, config, list }: Setup, own?: number): Contact[] {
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

/** Where one of an impossible pair is on the command line, it overrides the file's other. */
function pairOf(
  setup: Setup,
  scripts: ReadonlyMap<string, Traits>,
): Pick<Given, 'election' | 'overlay'> {
  const { flags, config } = setup;
  const wish = { ...config?.options, ...flags };
  const { election: word, overlay: written } = wish;
  const overlay = written && checkOption(setup, 'overlay', () => overlayNamed(written));
  if (word === undefined) return { overlay };
  const election = isScriptPath(word)
    ? (scripts.get(resolve(word))?.name ?? word)
    : usualName(word);
  const algorithm = isBuiltIn(election)
    ? algorithmNamed(election)
    : [...scripts.values()].find(({ name }) => name === election);
  if (!overlay || !algorithm || runsOn(algorithm, overlay)) return { election, overlay };
  if (flags.election === undefined && flags.overlay !== undefined)
    return { election: undefined, overlay };
  if (flags.overlay !== undefined || flags.election === undefined)
    checkOption(setup, 'overlay', () => requireRunsOn(algorithm, overlay));
  return { election, overlay: undefined };
}

/**
 * The command line beats the node's row in the list, that beats its row in `nodes`, and that the
 * rest of the configuration. `scripts` are those that have been read, by their files.
 */
export function optionsOf(setup: Setup, scripts: ReadonlyMap<string, Traits> = new Map()): Options {
  const { flags, config, list } = setup;
  const filed = config?.options ?? {};
  const id = flags.id ?? filed.id;
  const row = config?.nodes.find((node) => node.id === id);
  const listed = id === undefined ? undefined : list?.nodes.find((node) => node.id === id);
  const parent = flags.parent ?? row?.parent ?? filed.parent;
  if (parent !== undefined && parent === id) {
    checkOption(setup, 'parent', () => {
      throw new UserError(`node ${parent} cannot be its own parent`);
    });
  }
  return {
    ...filed,
    ...flags,
    ...pairOf(setup, scripts),
    parent,
    value: flags.value ?? row?.value ?? filed.value,
    port: flags.port ?? listed?.port ?? row?.url?.port ?? filed.port,
    clientPort: flags.clientPort ?? listed?.clientPort ?? filed.clientPort,
    peer: contactsOf(setup, id),
    observer: row?.is_participant === false,
    off: row?.active === false,
    routing: config?.routing,
    setup,
  };
}

/** A launch's options, from what the command line gave. */
export function readOptions({
  config,
  ...given
}: { config?: string } & Record<string, unknown>): Options {
  const flags = checkFlags(() => withoutNegations(validate(optionsSchema, given)));
  return optionsOf(readSetup(flags, config === undefined ? undefined : readConfiguration(config)));
}
