// The configuration file: options, and optionally a whole lab.
import { dirname, resolve } from 'node:path';
import { z } from 'zod';
import { UserError, within } from '../base/errors';
import { ascending, idSchema, type Id } from '../base/id';
import { parseJson } from '../base/json';
import { BadField, failFast, fields, validate } from '../base/validate';
import { canonical } from '../base/words';
import { algorithmNamed, isReserved } from '../catalogue/built-ins';
import { valueSchema } from '../protocol/frames';
import { addressText } from '../protocol/profile';
import { scriptNameSchema } from '../runtime/script';
import { MAX_SCRIPTS } from '../services/script-library';
import { weightSchema } from '../topology/overlay';
import { MAX_MEMBERS, type RoutingTable } from '../topology/plan';
import { requireTakesTable } from '../topology/requirements';
import { MEGABYTE, readText } from './files';
import { lineOf, repeatedField, type Path } from './json-text';
import {
  contactSchema,
  flag,
  numeric,
  optionsSchema,
  parentSchema,
  text,
  withoutNegations,
  type SourceOptions,
} from './options';
import { isScriptPath } from './script-files';

function listOf<T>(item: z.ZodType<T>, max: number) {
  return failFast(
    z
      .array(item, { error: 'must be a list, as in [{"field": value}]' })
      .max(max, { error: `may have at most ${max} entries` }),
  );
}

const rowSchema = fields({
  id: numeric(idSchema),
  url: contactSchema.optional(),
  active: flag.default(true),
  is_participant: flag.default(true),
  parent: parentSchema.optional(),
  value: numeric(valueSchema).optional(),
});

/** A neighbour may be written as its id alone. */
const neighbourSchema = z.preprocess(
  (written) => (typeof written === 'object' ? written : { id: written }),
  fields({
    id: numeric(idSchema),
    weight: numeric(weightSchema).default(1),
    url: contactSchema.optional(),
  }),
);

const tableSchema = failFast(
  z.record(z.string(), listOf(neighbourSchema, MAX_MEMBERS), {
    error: 'must give each node\'s neighbours, as in {"11": [{"id": 12}]}',
  }),
);

const fileSchema = fields({
  ...optionsSchema.shape,
  nodes: listOf(rowSchema, MAX_MEMBERS).default([]),
  algorithms: listOf(
    fields({ name: scriptNameSchema.optional(), file_name: text }),
    MAX_SCRIPTS,
  ).default([]),
  routing: failFast(
    z.record(z.string(), tableSchema, { error: "must give a table for each algorithm's name" }),
  ).optional(),
});
type Written = z.infer<typeof fileSchema>;

export interface Configuration extends Pick<Written, 'nodes' | 'algorithms'> {
  file: string;
  text: string;
  options: SourceOptions;
  /** By the algorithm's name, as `usualName` spells it. */
  routing?: Record<string, RoutingTable>;
  /** As it is written, with the file's own spelling of names and ids. */
  writtenRouting: NonNullable<Written['routing']>;
}

/** Resolves a built-in's alias. Any other name may be that of a script that is not loaded yet. */
export function usualName(algorithm: string): string {
  return isReserved(algorithm) ? algorithmNamed(algorithm).name : canonical(algorithm);
}

/** Runs `action`, and turns a `UserError` into an error in this field. */
function inField<T>(path: Path, action: () => T): T {
  try {
    return action();
  } catch (error) {
    throw error instanceof UserError ? new BadField(path, error.message) : error;
  }
}

/** Runs `action`. An error gets the file's name, and the line of the field if it names one. */
function inFile<T>(file: string, text: string, action: () => T): T {
  return within(file, () => {
    try {
      return action();
    } catch (error) {
      if (!(error instanceof BadField)) throw error;
      const path = [
        ...error.path,
        ...(error.unknownField === undefined ? [] : [error.unknownField]),
      ];
      throw new UserError(`line ${lineOf(text, path as Path)}: ${error.message}`);
    }
  });
}

/** Runs a check that needs more than the file. An error names the file, the line and the field. */
export function checkField<T>({ file, text }: Configuration, path: Path, action: () => T): T {
  return inFile(file, text, () => inField(path, action));
}

function requireDistinct(keys: (string | number | undefined)[], pathTo: (at: number) => Path) {
  const at = keys.findIndex((key, index) => key !== undefined && keys.indexOf(key) !== index);
  if (at >= 0) throw new BadField(pathTo(at), `${keys[at] ?? ''} is listed twice`);
}

/** Sorts the rows by id. A node that appears only as a neighbour gets an empty row. */
function tableOf(algorithm: string, written: z.infer<typeof tableSchema>): RoutingTable {
  const path = ['routing', algorithm];
  inField(path, () => {
    validate(scriptNameSchema, algorithm);
    if (isReserved(algorithm)) requireTakesTable(algorithmNamed(algorithm));
  });
  const rows = new Map<Id, RoutingTable[number]['neighbours']>();
  for (const [key, neighbours] of Object.entries(written)) {
    const id = inField([...path, key], () => validate(numeric(idSchema), key));
    const ids = neighbours.map((neighbour) => neighbour.id);
    if (rows.has(id)) throw new BadField([...path, key], `node ${id} has two rows`);
    if (ids.includes(id))
      throw new BadField([...path, key, ids.indexOf(id)], `node ${id} lists itself`);
    requireDistinct(ids, (at) => [...path, key, at]);
    const links = neighbours.map(({ url, ...neighbour }) => neighbour);
    rows.set(id, links);
  }
  const ids = new Set([...rows.keys(), ...[...rows.values()].flat().map(({ id }) => id)]);
  if (ids.size > MAX_MEMBERS) throw new BadField(path, `may have at most ${MAX_MEMBERS} nodes`);
  return ascending(ids).map((id) => ({ id, neighbours: rows.get(id) ?? [] }));
}

function requireConsistent({ nodes, algorithms, routing = {} }: Written): void {
  const columns = [
    ['nodes', 'id', nodes.map(({ id }) => id)],
    ['nodes', 'url', nodes.map(({ url }) => url && addressText(url))],
    ['algorithms', 'name', algorithms.map(({ name }) => name)],
  ] as const;
  for (const [list, field, keys] of columns) requireDistinct(keys, (at) => [list, at, field]);
  const names = Object.keys(routing);
  requireDistinct(names.map(usualName), (at) => ['routing', ...names.slice(at, at + 1)]);
  const loop = nodes.findIndex(({ id, parent }) => id === parent);
  if (loop >= 0) throw new BadField(['nodes', loop, 'parent'], 'a node cannot be its own parent');
}

export function parseConfiguration(file: string, text: string): Configuration {
  return inFile(file, text, () => {
    const written = validate(fileSchema, parseJson(text));
    const repeated = repeatedField(text);
    if (repeated)
      throw new UserError(`line ${repeated.line}: the field "${repeated.name}" is given twice`);
    requireConsistent(written);

    // The file may have been written on Windows, with backslashes in its paths.
    const fromFolder = (path: string) => resolve(dirname(file), path.replaceAll('\\', '/'));
    const { nodes, algorithms, routing, ...rest } = written;
    const options = withoutNegations(rest);
    if (options.dataDir) options.dataDir = fromFolder(options.dataDir);
    if (options.list) options.list = fromFolder(options.list);
    if (options.election && isScriptPath(options.election))
      options.election = fromFolder(options.election);
    const tables = Object.entries(routing ?? {}).map(
      ([name, table]) => [usualName(name), tableOf(name, table)] as const,
    );
    return {
      file,
      text,
      options,
      nodes,
      algorithms: algorithms.map((entry) => ({ ...entry, file_name: fromFolder(entry.file_name) })),
      routing: routing && Object.fromEntries(tables),
      writtenRouting: routing ?? {},
    };
  });
}

export function readConfiguration(file: string): Configuration {
  return parseConfiguration(file, readText(file, MEGABYTE));
}
