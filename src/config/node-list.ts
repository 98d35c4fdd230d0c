// The node list: a table of ids, addresses and ports, or else a list of hosts with no ids.
import { UserError, within } from '../base/errors';
import { idSchema, type Id } from '../base/id';
import { addressText, portSchema, type Contact } from '../protocol/profile';
import { MAX_MEMBERS } from '../topology/plan';
import { parseIniInventory, parseYamlInventory } from './ansible-inventory';
import {
  FIRST_USER_PORT,
  isData,
  isHeader,
  isMac,
  isNumber,
  readContact,
  readNumber,
  readUnderHeader,
  ROLES,
  rolesOf,
  withWholeHeadings,
  type Columns,
} from './columns';
import { MEGABYTE, readText } from './files';
import { parseHostList } from './host-list';
import { MAX_PEERS, splitAddress } from './options';
import { readLines, type Line } from './table-text';

/** In one list, every node has an id or none has. */
export interface ListedNode extends Contact {
  id?: Id;
  clientPort?: number;
}

function looksLikeRow(cells: string[]): boolean {
  return cells.some(isNumber) && cells.some((cell) => splitAddress(cell) !== null);
}

/** Without a header: id, address, and as many ports as some row has. Text after them is a note. */
function usualColumns(rows: Line[]): Columns {
  const holdsPorts = (at: number) => rows.some(({ cells }) => /^\d/.test(cells[at] ?? ''));
  const portInAddress = rows.every(({ cells }) => splitAddress(cells[1] ?? '')?.port !== undefined);
  const port = !portInAddress && rows.some(({ cells }) => cells.length > 2) ? 2 : undefined;
  const next = portInAddress ? 2 : 3;
  return { id: 0, address: 1, port, clientPort: holdsPorts(next) ? next : undefined };
}

/**
 * Some courses' lists give a node's neighbours after its port. Do not read one as a client port.
 */
function requireNoNeighbours(rows: Line[], { clientPort }: Columns): void {
  if (clientPort === undefined) return;
  const ids = rows.map(({ cells }) => cells[0]);
  const filled = rows.filter(({ cells }) => cells[clientPort]);
  const tooLong = rows.find(({ cells }) => isNumber(cells[clientPort + 1]));
  const namesNeighbours = filled.every(
    ({ cells }) => cells[clientPort] !== cells[0] && ids.includes(cells[clientPort]),
  );
  const row = tooLong ?? (namesNeighbours ? filled[0] : undefined);
  if (!row) return;
  const cause = tooLong
    ? 'it has too many numbers for an id, an address, a port and a client port'
    : `${row.cells[clientPort] ?? ''} could be a client port, or the id of a neighbour`;
  throw new UserError(
    `line ${row.number}: ${cause}; take the neighbours out, or add a header that names each column`,
  );
}

function readRow({ cells }: Line, columns: Columns): ListedNode & { id: Id } {
  const id = readNumber('id', cells[columns.id ?? -1] ?? '', idSchema);
  const contact = readContact(cells, columns);
  const cell = cells[columns.clientPort ?? -1] ?? '';
  const clientPort = cell === '' ? undefined : readNumber('clientPort', cell, portSchema);
  if (clientPort === contact.port) throw new UserError('the port and the client port must differ');
  return { id, ...contact, clientPort };
}

/** Without a header, a row with a typing error must not be skipped as a title. */
function mayBeRow([first = '', ...rest]: string[]): boolean {
  if (rest.length === 0) return /^\d+[,;\t|]/.test(first);
  return rest.some(isData) || (/^\S*\d\S*$/.test(first) && splitAddress(rest[0] ?? '') !== null);
}

/** A header that is not understood may still show that the order is not the usual one. */
function isReordered(cells: string[]): boolean {
  const moved = rolesOf(cells).some(([role, [at]]) => at !== ROLES.indexOf(role));
  return moved && cells.length > 1 && !cells.some(isData);
}

function findColumns(lines: Line[]): { columns: Columns; rows: Line[]; width: number } {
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
  const { columns, rows } = readUnderHeader(header, body);
  if (rows.length > 0 && columns.id === undefined)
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
  const { id: [at] = [], port, clientPort } = Object.fromEntries(rolesOf(header));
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

function parseNodes(lines: Line[]): ListedNode[] {
  const { columns, rows, width } = findColumns(lines);
  const lineOf = new Map<string, number>();
  return rows.map((row, index) =>
    within(`line ${row.number}`, () => {
      if (index === MAX_MEMBERS) throw new UserError(`a lab has at most ${MAX_MEMBERS} nodes`);
      // This happens when a port is written as 6,011.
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

function parseAnyKind(text: string): ListedNode[] {
  const inventory = parseYamlInventory(text);
  if (inventory) return distinct(inventory);
  const table = withWholeHeadings(text);
  const lines = readLines(
    table,
    (cells) => cells.length > 1 && (isHeader(cells) || looksLikeRow(cells)),
  );
  if (hasIds(lines)) return parseNodes(lines);
  return distinct(parseIniInventory(text) ?? parseHostList(table));
}

export function parseNodeList(text: string): ListedNode[] {
  const nodes = parseAnyKind(text);
  if (nodes.length === 0) {
    throw new UserError(
      'there is no node in it; a line should look like "11,192.168.4.21,6011", or name one host',
    );
  }
  return nodes;
}

export function readNodeList(file: string): ListedNode[] {
  const text = readText(file, MEGABYTE);
  return within(file, () => parseNodeList(text));
}
