// Lists that name hosts and give no ids: a host on each line, /etc/hosts, an MPI hostfile, and
// tables such as those of Veyon, a program for managing classrooms.
import { z } from 'zod';
import { UserError, within } from '../base/errors';
import { USUAL_PORT } from '../platform/net/sockets';
import type { Contact } from '../protocol/profile';
import {
  FIRST_USER_PORT,
  isData,
  isMac,
  isNumber,
  readAddress,
  readContact,
  readUnderHeader,
  rolesOf,
  type Columns,
} from './columns';
import { splitAddress } from './options';
import { readLines, readWords, type Line } from './table-text';

const [IPV4, IPV6] = [z.ipv4(), z.ipv6()];
const isIpv4 = (cell = '') => z.validate(IPV4, cell);
const isIpv6 = (cell = '') => z.validate(IPV6, cell.replace(/%.*/, ''));
const isAddress = (cell = '') => splitAddress(cell) !== null;

/** In /etc/hosts, these stand for the PC itself, a blocked name, multicast and broadcast. */
const NO_OTHER_PC = /^(127|0|22[4-9]|2[3-5]\d)\./;

/** A heading has no digits, so "pc-01" is not one. "server" and "pc" are likely to be hosts. */
function isHeading(cells: string[]): boolean {
  if (cells.some((cell) => /[\d.=@]/.test(cell.replace(/v4|\.$/i, '')))) return false;
  const headings = cells.filter((cell) => !/^(server|pc)$/i.test(cell));
  return rolesOf(headings).some(([role]) => role === 'address');
}

/** MPI writes `user@host`, and `host:4` or `host 4` for a host with four processes. */
function readHostLine([first = '', second]: string[]): Contact {
  const [written = '', inAddress] = first.includes('://')
    ? [first]
    : (/^(?:[\w.-]+@)?(.*?)(?::(\d+)(?::\w+=.*)?)?$/.exec(first)?.slice(1) ?? []);
  const number = inAddress ?? (isNumber(second) ? second : undefined);
  const isPort = parseInt(number ?? '') >= FIRST_USER_PORT;
  const { host, port } = readAddress(isPort ? `${written}:${parseInt(number ?? '')}` : written);
  return { host, port: port ?? USUAL_PORT };
}

/** An address, followed by the names that it has. */
function isHostsEntry([address, ...names]: string[]): boolean {
  const isName = (name: string) => isAddress(name) && !isData(name) && !isMac(name);
  return isIpv6(address) || (isIpv4(address) && names.length > 0 && names.every(isName));
}

/** A host, followed at most by a number and by settings such as `slots=4`. */
function isHostLine([host = '', ...rest]: string[]): boolean {
  const settings = isNumber(rest[0]) ? rest.slice(1) : rest;
  return /^[\w.@:/=-]+$/.test(host) && /^$|^[\w-]+ ?=/.test(settings.join(' '));
}

/** Drops the lines above the first row. "Room 4" is no row, unless every line ends in a number. */
function belowTitles(lines: Line[], isRow: (cells: string[]) => boolean): Line[] {
  const allNumbered = lines.every(({ cells }) => isNumber(cells[1]));
  const isTitle = (cells: string[]) => {
    const text = cells.join(' ');
    // A row with a mistyped IPv4 address must be reported, not skipped.
    if (/(^| )\d+\.\d+\.\d{1,3}\b/.test(text)) return false;
    if (/^\d+$|^sep=/.test(text)) return true;
    return (/^[a-z]+ \d+$/i.test(text) && !allNumbered) || !isRow(cells);
  };
  const top = lines.findIndex(({ cells }) => !isTitle(cells));
  return top < 0 ? [] : lines.slice(top);
}

function eachRow(rows: Line[], read: (cells: string[]) => Contact | null): Contact[] {
  return rows.flatMap(({ number, cells }) => within(`line ${number}`, () => read(cells)) ?? []);
}

const isEntry = (cells: string[]) => isHostsEntry(cells) || isHostLine(cells);

function readEntries(lines: Line[]): Contact[] {
  const body = belowTitles(lines, isEntry);
  const [top] = body;
  const heading = top && isHeading(top.cells) ? top.cells.join() : null;
  return eachRow(body, (cells) => {
    const [first = ''] = cells;
    // Files that were concatenated repeat their heading.
    if (cells.join() === heading) return null;
    if (isHostsEntry(cells))
      return isIpv6(first) || NO_OTHER_PC.test(first) ? null : { host: first, port: USUAL_PORT };
    const contact = readHostLine(cells);
    if (isHostLine(cells)) return contact;
    throw new UserError('it should name one host; begin a note with #');
  });
}

/** Without a header, the hosts come before the MAC addresses, as Veyon writes them. */
function guessHostColumn(lines: Line[]): number {
  const beforeMac = lines.map(({ cells }) => cells.findIndex(isMac) - 1).find((at) => at >= 0);
  if (beforeMac !== undefined) return beforeMac;

  // Otherwise they are in the column that looks most like addresses.
  const likeness = (cell = '') =>
    isIpv4(cell) ? 3 : !isAddress(cell) ? 0 : /[\d.]/.test(cell) ? 2 : 1;
  const width = Math.max(...lines.map(({ cells }) => cells.length));
  const scores = Array.from({ length: width }, (_, at) =>
    lines.reduce((sum, { cells }) => sum + likeness(cells[at]), 0),
  );
  const best = [...scores.keys()].filter((at) => scores[at] === Math.max(...scores));
  if (best.length === 1) return best[0] ?? 0;
  // A computer's name often looks like its host name, which follows it.
  if (best.includes(1) && lines.length > 1) return 1;
  throw new UserError(
    'it is not clear which column has the hosts; put one host on each line, or add a header with a column "host"',
  );
}

/** A header is above every MAC address. Veyon may also begin each row with the word "computer". */
function headerOf(lines: Line[]): Line | undefined {
  const at = lines.findIndex(
    ({ cells }) => (cells.length > 1 && isHeading(cells)) || cells.some(isMac),
  );
  const line = lines[at];
  if (!line || line.cells.some(isMac)) return undefined;
  const startsRows = lines.some(
    ({ cells }) =>
      cells[0] !== '' &&
      cells[0] === line.cells[0] &&
      cells.length > 1 &&
      cells.join() !== line.cells.join(),
  );
  return startsRows ? undefined : line;
}

function findColumns(lines: Line[]): { columns: Columns; rows: Line[] } {
  const header = headerOf(lines);
  if (header) return readUnderHeader(header, lines.slice(lines.indexOf(header)));
  const address = guessHostColumn(lines);
  const rows = belowTitles(lines, (cells) => isAddress(cells[address]) || cells.some(isMac));
  const hasPorts = rows.some(({ cells }) => isNumber(cells[address + 1]));
  const tooLong = hasPorts && rows.find(({ cells }) => isNumber(cells[address + 2]));
  if (tooLong)
    throw new UserError(
      `line ${tooLong.number}: it has too many numbers; add a header that names each column`,
    );
  return { columns: { address, port: hasPorts ? address + 1 : undefined }, rows };
}

function readTable(lines: Line[]): Contact[] {
  const { columns, rows } = findColumns(lines);
  return eachRow(rows, (cells) => {
    // Veyon also gives a row to each room, with no host in it.
    const isRoom =
      !cells[columns.address ?? 0] &&
      !cells.some((cell) => isData(cell) || isMac(cell) || /[,;|\t]/.test(cell));
    return isRoom ? null : readContact(cells, columns);
  });
}

export function parseHostList(text: string): Contact[] {
  const hasDelimiter = (cell: string) => /[;|\t]|,(?! )/.test(cell);
  const table = readLines(text, (cells) => cells.some(isAddress) && !cells.some(hasDelimiter));
  if (headerOf(table)) return readTable(table);
  const lines = readWords(text);
  if (2 * lines.filter(({ cells }) => isEntry(cells)).length >= lines.length)
    return readEntries(lines);
  // A spreadsheet may have quoted a single column, or put empty cells after it.
  return table.every(({ cells }) => cells.length === 1) ? readEntries(table) : readTable(table);
}
