// Writes what somebody chose in the running lab into the text of the configuration.
import { isDeepStrictEqual } from 'node:util';
import type { Id } from '../base/id';
import { addressText, type Contact } from '../protocol/profile';
import type { RoutingTable } from '../topology/plan';
import { parseConfiguration, usualName, type Configuration } from './configuration';
import { withoutField, withValue, type Path } from './json-text';

/** A value that is undefined is taken out of the file. */
export type Edit =
  | { field: 'election' | 'overlay' | 'manual'; value: string | boolean | undefined }
  | { field: 'active' | 'is_participant'; id: Id; value: boolean }
  | { field: 'parent' | 'value'; id: Id; value: number | undefined }
  | { field: 'routing'; algorithm: string; table: RoutingTable | undefined }
  | { field: 'peer'; contact: Contact };

/** The node that writes. It finds its row after a restart only if an option has `fixed` its id. */
interface Writer {
  id: Id;
  fixed: boolean;
}

/** Two edits have the same key if the later one replaces the earlier. */
export function keyOf(edit: Edit): string {
  if (edit.field === 'peer') return `peer ${addressText(edit.contact)}`;
  if (edit.field === 'routing') return `routing ${edit.algorithm}`;
  return 'id' in edit ? `${edit.field} ${edit.id}` : edit.field;
}

function put(text: string, path: Path, value: unknown): string {
  return value === undefined ? withoutField(text, path) : withValue(text, path, value);
}

function withNodeField(
  config: Configuration,
  edit: Extract<Edit, { id: Id }>,
  writer: Writer,
): string {
  const { text, nodes, options } = config;
  const { field, id, value } = edit;
  const at = nodes.findIndex((row) => row.id === id);
  const mayBeAtTop = field === 'parent' || field === 'value';
  const inRow = mayBeAtTop ? nodes[at]?.[field] : (nodes[at]?.[field] ?? true);
  let before = text;
  if (mayBeAtTop && id === writer.id) {
    // A file with rows and no id may be shared by PCs, and a top-level field would apply to them
    // all.
    const shared = writer.fixed && nodes.length > 0 && options.id === undefined;
    if (!shared && inRow === undefined)
      return options[field] === value ? text : put(text, [field], value);
    // Remove the top-level field too, or it would apply in place of the row's.
    if (value === undefined) before = withoutField(text, [field]);
  }
  if (inRow === value) return before;
  return at < 0
    ? withValue(before, ['nodes', nodes.length], { id, [field]: value })
    : put(before, ['nodes', at, field], value);
}

/** Touches only the rows that differ, and keeps the neighbours' addresses. */
function withTable(config: Configuration, algorithm: string, table?: RoutingTable): string {
  const { writtenRouting } = config;
  const name = Object.keys(writtenRouting).find((key) => usualName(key) === algorithm) ?? algorithm;
  const path = ['routing', name];
  if (!table) return withoutField(config.text, path);

  const written = Object.hasOwn(writtenRouting, name) ? writtenRouting[name] : undefined;
  const known = Object.values(written ?? {}).flat();
  const entries = (neighbours: RoutingTable[number]['neighbours']) =>
    neighbours.map(({ id, weight }) => {
      const url = known.find((other) => other.id === id && other.url)?.url;
      return { id, ...(weight !== 1 && { weight }), ...(url && { url: addressText(url) }) };
    });
  if (!written) {
    const rows = table.map(({ id, neighbours }) => [id, entries(neighbours)]);
    return withValue(config.text, path, Object.fromEntries(rows));
  }

  let { text } = config;
  const keys = new Map(Object.keys(written).map((key) => [Number(key), key]));
  for (const { id, neighbours } of table) {
    const old = config.routing?.[algorithm]?.find((row) => row.id === id)?.neighbours;
    if (!isDeepStrictEqual(old, neighbours))
      text = withValue(text, [...path, keys.get(id) ?? String(id)], entries(neighbours));
    keys.delete(id);
  }
  return [...keys.values()].reduce((rest, key) => withoutField(rest, [...path, key]), text);
}

function withPeer({ text, options }: Configuration, contact: Contact): string {
  const peers = (options.peer ?? []).map(addressText);
  if (peers.includes(addressText(contact))) return text;
  // One peer alone need not be written as a list.
  return peers.length === 1
    ? withValue(text, ['peer'], [...peers, addressText(contact)])
    : withValue(text, ['peer', peers.length], addressText(contact));
}

function textAfter(config: Configuration, edit: Edit, writer: Writer): string {
  if (edit.field === 'peer') return withPeer(config, edit.contact);
  if (edit.field === 'routing') return withTable(config, edit.algorithm, edit.table);
  if ('id' in edit) return withNodeField(config, edit, writer);
  const { field, value } = edit;
  return config.options[field] === value ? config.text : put(config.text, [field], value);
}

/** Parses the text again after each edit, so that it never returns a text that is invalid. */
export function edited(
  config: Configuration,
  edits: Iterable<Edit>,
  writer: Writer,
): Configuration {
  return [...edits].reduce(
    (before, edit) => parseConfiguration(before.file, textAfter(before, edit, writer)),
    config,
  );
}
