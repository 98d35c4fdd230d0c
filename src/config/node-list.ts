// The node list: a table of ids, addresses and ports, or else a list of hosts with no ids.
import { UserError, within } from '../base/errors';
import { idSchema, type Id } from '../base/id';
import { addressText, portSchema, type Contact } from '../protocol/profile';
import { MAX_MEMBERS } from '../topology/plan';
import {
  isIniInventory,
  isYamlInventory,
  parseIniInventory,
  parseYamlInventory,
} from './ansible-inventory';
import {
  columnsOf,
  FIRST_USER_PORT,
  isData,
  isHeader,
  isMac,
  isNumber,
  named,
  readContact,
  readNumber,
  ROLES,
  withWholeHeadings,
  type Columns,
} from './columns';
import { MEGABYTE, readText } from './files';
import { parseHostList } from './host-list';
import { MAX_PEERS, splitAddress } from './options';
import { readLines, type Line } from './table-text';

/** In one list, every node has an id or none has. */
export interface Listed extends Contact {
  id?: Id;
  clientPort?: number;
}

function looksLikeRow(cells: string[]): boolean {
  return cells.some(isNumber) && cells.some((cell) => splitAddress(cell) !== null);
}

/** Without a header: id, address, and as many ports as some row has. Text after them is a note. */
function usualColumns(rows: Line[]): Columns {
  const holdsPorts = (at: number) => rows.some(({ cells }) => /^\d/.test(cells[at] ?? ''));
  const joined = rows.every(({ cells }) => splitAddress(cells[1] ?? '')?.port !== undefined);
  const port = !joined && rows.some(({ cells }) => cells.length > 2) ? 2 : undefined;
  const next = joined ? 2 : 3;
  return { id: 0, address: 1, port, clientPort: holdsPorts(next) ? next : undefined };
}

/** Some courses' lists give a node's neighbours after its port. They must not become a port. */
function requireNoNeighbours(rows: Line[], { clientPort }: Columns): void {
  if (clientPort === undefined) return;
  const ids = rows.map(({ cells }) => cells[0]);
  const filled = rows.filter(({ cells }) => cells[clientPort]);
  const crowded = rows.find(({ cells }) => isNumber(cells[clientPort + 1]));
  const linked = filled.every(
    ({ cells }) => cells[clientPort] !== cells[0] && ids.includes(cells[clientPort]),
  );
  const row = crowded ?? (linked ? filled[0] : undefined);
  if (!row) return;
  const cause = crowded
    ? 'it has too many numbers for an id, an address, a port and a client port'
    : `${row.cells[clientPort] ?? ''} could be a client port, or the id of a neighbour`;
  throw new UserError(
    `line ${row.number}: ${cause}; take the neighbours out, or add a header that names each column`,
  );
}

function readRow({ cells }: Line, columns: Columns): Listed & { id: Id } {
  const id = readNumber('id', cells[columns.id ?? -1] ?? '', idSchema);
  const contact = readContact(cells, columns);
  const cell = cells[columns.clientPort ?? -1] ?? '';
  const clientPort = cell === '' ? undefined : readNumber('clientPort', cell, portSchema);
  if (clientPort === contact.port) throw new UserError('the port and the client port must differ');
  return { id, ...contact, clientPort };
}

/** Where no header marks the top, a row with a slip in it must not pass for a title. */
function mayBeRow([first = '', ...rest]: string[]): boolean {
  if (rest.length === 0) return /^\d+[,;\t|]/.test(first);
  return rest.some(isData) || (/^\S*\d\S*$/.test(first) && splitAddress(rest[0] ?? '') !== null);
}

/** A header that is not understood may still show that the order is not the usual one. */
function isReordered(cells: string[]): boolean {
  const moved = named(cells).some(([role, [at]]) => at !== ROLES.indexOf(role));
  return moved && cells.length > 1 && !cells.some(isData);
}

function layoutOf(lines: Line[]): { columns: Columns; rows: Line[]; width: number } {
  const header =
    lines.find(({ cells }) => isHeader(cells)) ?? lines.find(({ cells }) => isReordered(cells));
  const isTitle = ({ cells }: Line) =>
    header ? !isNumber(cells[0]) || cells.length === 1 : !mayBeRow(cells);
  const top = lines.findIndex((line) => line === header || !isTitle(line));
  const body = top < 0 ? [] : lines.slice(top);
  if (!header) {
    const columns = usualColumns(body);
    requireNoNeighbours(body, columns);
    return { columns, rows: body, width: Infinity };
  }

  // Joined files repeat their header.
  const rows = body.filter(({ cells }) => cells.join() !== header.cells.join());
  if (rows.length === 0) return { columns: {}, rows, width: 0 };
  const columns = within(`line ${header.number}`, () => columnsOf(header, rows));
  if (columns.id === undefined)
    throw new UserError(`line ${header.number}: the header has no column "id"`);
  return { columns, rows, width: header.cells.length };
}

function startsWithId([first, second = '', third]: string[]): boolean {
  const address = splitAddress(second);
  // Before a host and a port there can only be an id, even if it is written wrongly.
  if (!isNumber(first))
    return address !== null && !isNumber(second) && Number(third) >= FIRST_USER_PORT;
  // Veyon writes a name, a host and a MAC address, and the name may be a number.
  return second !== '' && (!isMac(third) || address?.port !== undefined);
}

/** Whether the table has ids, or needs them and should be refused if they are missing or wrong. */
function hasIds(lines: Line[]): boolean {
  const last = lines.at(-1)?.cells ?? [];
  const header = lines.find(({ cells }) => isHeader(cells))?.cells ?? [];
  const { id: [at] = [], port, clientPort } = Object.fromEntries(named(header));
  // "Node 1" reads like the heading "Node", but is more likely the name of a computer.
  const hasIdColumn = at !== undefined && (!/\d/.test(header[at] ?? '') || isNumber(last[at]));
  if (hasIdColumn || clientPort) return true;
  // The numbers are ports, or the computers' names in Veyon's list of users.
  if (port || lines.some(({ cells }) => /^computer_name$/i.test(cells[0] ?? ''))) return false;
  return (
    startsWithId(last) ||
    2 * lines.filter(({ cells }) => startsWithId(cells)).length >= lines.length
  );
}

function parseNodes(lines: Line[]): Listed[] {
  const { columns, rows, width } = layoutOf(lines);
  const lineOf = new Map<string, number>();
  return rows.map((row, index) =>
    within(`line ${row.number}`, () => {
      if (index === MAX_MEMBERS) throw new UserError(`a lab has at most ${MAX_MEMBERS} nodes`);
      // Such as a port written 6,011.
      if (row.cells.slice(width).some(isNumber))
        throw new UserError(`it has ${row.cells.length} cells, but the header has ${width}`);
      const node = readRow(row, columns);
      for (const key of [`id ${node.id}`, addressText(node)]) {
        const earlier = lineOf.get(key);
        if (earlier !== undefined) throw new UserError(`${key} is on line ${earlier} too`);
        lineOf.set(key, row.number);
      }
      return node;
    }),
  );
}

/** A host may be named many times, as in several groups of an inventory. */
function distinct(contacts: Contact[]): Contact[] {
  const kept = new Map(contacts.map((contact) => [addressText(contact), contact]));
  if (kept.size > MAX_PEERS) throw new UserError(`a list may have at most ${MAX_PEERS} hosts`);
  return [...kept.values()];
}

function parseAnyKind(text: string): Listed[] {
  if (isYamlInventory(text)) return distinct(parseYamlInventory(text));
  const table = withWholeHeadings(text);
  const lines = readLines(
    table,
    (cells) => cells.length > 1 && (isHeader(cells) || looksLikeRow(cells)),
  );
  if (hasIds(lines)) return parseNodes(lines);
  return distinct(isIniInventory(text) ? parseIniInventory(text) : parseHostList(table));
}

export function parseNodeList(text: string): Listed[] {
  const nodes = parseAnyKind(text);
  if (nodes.length === 0) {
    throw new UserError(
      'there is no node in it; a line should look like "11,192.168.4.21,6011", or name one host',
    );
  }
  return nodes;
}

export function readNodeList(file: string): Listed[] {
  const text = readText(file, MEGABYTE);
  return within(file, () => parseNodeList(text));
}
