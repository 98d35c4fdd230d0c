// An Ansible inventory, as INI or as YAML. Only its hosts are read: its ports are those of SSH.
import { DEFAULT_SCHEMA, load, Type, YAMLException } from 'js-yaml';
import { UserError, within } from '../base/errors';
import { USUAL_PORT } from '../platform/net/sockets';
import type { Contact } from '../protocol/profile';
import { readAddress } from './columns';
import { MAX_PEERS } from './options';
import { readWords, type Line } from './table-text';

const SECTION = /^\[[\w.-]+(?::(\w+))?\]$/;
const RANGE = /\[(\d*|[a-z]):(\d+|[a-z])(?::([1-9]\d*))?\]/i;
const ADDRESS_VARIABLES = ['ansible_host', 'ansible_ssh_host'];

/** Values with a tag, such as `!vault`, are read as plain text. */
const SCHEMA = DEFAULT_SCHEMA.extend(new Type('!', { kind: 'scalar', multi: true }));

/** A host's name in the inventory, and the address that a variable gives it. */
type Hosts = Map<string, string | undefined>;

function isInventoryLine({ cells: [first = '', ...rest] }: Line): boolean {
  return (
    SECTION.test(first) || RANGE.test(first) || rest.some((word) => /^ansible_\w+=/.test(word))
  );
}

/** `pc-[08:10]` is pc-08, pc-09 and pc-10. A range may be of letters, and may have a step. */
function* expand(pattern: string): Generator<string> {
  const range = RANGE.exec(pattern);
  if (!range) {
    yield pattern;
    return;
  }
  const [written, from = '', to = '', step = '1'] = range;
  const isNumeric = /^\d+$/.test(to);
  const valueOf = (end: string) => (isNumeric ? Number(end) : end.charCodeAt(0));
  const [first, last] = [valueOf(from), valueOf(to)];
  if (!(first <= last) || last > Number.MAX_SAFE_INTEGER)
    throw new UserError(`the range ${written} must run from a lower end to a higher one`);
  for (let value = first; value <= last; value += Number(step)) {
    const part = isNumeric ? String(value).padStart(from.length, '0') : String.fromCharCode(value);
    yield* expand(pattern.replace(written, part));
  }
}

/** A host may be in several groups, and have its address in only one of them. */
function addHosts(hosts: Hosts, pattern: string, address: string | undefined): void {
  for (const written of expand(pattern)) {
    const name = written.replace(/:\d+$/, '');
    hosts.set(name, address === undefined ? hosts.get(name) : readAddress(address).host);
    if (hosts.size > MAX_PEERS) throw new UserError(`a list may have at most ${MAX_PEERS} hosts`);
  }
}

function contactsOf(hosts: Hosts): Contact[] {
  return [...hosts].map(([name, address]) => ({
    host: address ?? readAddress(name).host,
    port: USUAL_PORT,
  }));
}

/** Null if the text has no groups, ranges or variables. It is then a plain list of hosts. */
export function parseIniInventory(text: string): Contact[] | null {
  const lines = readWords(text);
  if (!lines.some(isInventoryLine)) return null;
  const hosts: Hosts = new Map();
  let listsHosts = true;
  for (const { number, cells } of lines) {
    const [first = '', ...variables] = cells;
    const section = SECTION.exec(first);
    // The other sections, `:vars` and `:children`, hold variables and the names of groups.
    if (section) listsHosts = (section[1] ?? 'hosts') === 'hosts';
    if (section || !listsHosts || first.startsWith(';')) continue;
    const [, address] =
      variables
        .map((word) => word.split('='))
        .find(([key = '']) => ADDRESS_VARIABLES.includes(key)) ?? [];
    within(`line ${number}`, () => {
      if (variables[0]?.includes('=') === false)
        throw new UserError('it should name one host, followed only by variables such as a=b');
      addHosts(hosts, first, address?.replace(/^["']|["']$/g, ''));
    });
  }
  return contactsOf(hosts);
}

function fieldsOf(value: unknown): Map<string, unknown> {
  return new Map(typeof value === 'object' && value !== null ? Object.entries(value) : []);
}

function parseYaml(text: string): unknown {
  try {
    // Text that was copied from a web page may have no-break spaces.
    return load(text.normalize('NFKC'), { schema: SCHEMA });
  } catch (error) {
    if (!(error instanceof YAMLException)) throw error;
    const { line } = (error.mark as { line: number } | undefined) ?? {};
    throw new UserError(line === undefined ? error.reason : `line ${line + 1}: ${error.reason}`);
  }
}

/** Null if the text is no YAML inventory. */
export function parseYamlInventory(text: string): Contact[] | null {
  if (!/^[ \t]+(hosts|children):/m.test(text)) return null;
  const hosts: Hosts = new Map();
  // A set also visits what is added while it is walked, and visits a repeated group only once.
  const groups = new Set(fieldsOf(parseYaml(text)).values());
  for (const group of groups) {
    const fields = fieldsOf(group);
    for (const child of fieldsOf(fields.get('children')).values()) groups.add(child);
    const listed = fields.get('hosts');
    if (Array.isArray(listed))
      throw new UserError('under "hosts", write each host as "NAME:", with no dash before it');
    const entries = fieldsOf(typeof listed === 'string' ? { [listed]: null } : listed);
    for (const [pattern, variables] of entries) {
      const address = ADDRESS_VARIABLES.map((key) => fieldsOf(variables).get(key)).find(
        (value) => typeof value === 'string',
      );
      addHosts(hosts, pattern, address);
    }
  }
  return contactsOf(hosts);
}
