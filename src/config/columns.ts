// The columns of a node list: what they may be called, and how their cells are read.
import type { z } from 'zod';
import { UserError, within } from '../base/errors';
import { validate } from '../base/validate';
import { oneLine, shorten } from '../base/words';
import { USUAL_PORT } from '../platform/net/sockets';
import { portSchema, type Contact } from '../protocol/profile';
import { splitAddress } from './options';
import type { Line } from './table-text';

export const ROLES = ['id', 'address', 'port', 'clientPort'] as const;
export type Role = (typeof ROLES)[number];
export type Columns = Partial<Record<Role, number>>;

/** The headings of each column, reduced to lower-case letters. An earlier pattern wins. */
const HEADINGS: Record<Role, RegExp[]> = {
  id: [/^node(id|number|no|nr)$/, /^(peer|process)?(id|identifier)$/, /^(node|number|no|nr)$/],
  address: [
    /^(node|host)?ip(v)?(add?r(ess?e?)?)?$/,
    /^(node|host)?(add?r(ess?e?)?|url)$/,
    /^(node)?host(name)?$/,
    /^(computer|machine|server|pc)(name)?$/,
  ],
  port: [
    /^(coord(ination|inator)?|election|node|peer|server)port$/,
    /^(tcp|udp)?port(number|no|nr)?$/,
  ],
  clientPort: [/^(client|http|web)port(number|no|nr)?$/],
};

/** Headings of two words, which must not be split when spaces separate the columns. */
const TWO_WORDS = /\b(node id|ip address|(host|computer) name|(client|coordination) port)\b/gi;

export function withWholeHeadings(text: string): string {
  return text.replace(TWO_WORDS, (heading) => heading.replace(' ', '_'));
}

/** Lower ports belong to the system's own services. */
export const FIRST_USER_PORT = 1024;

const labelOf = (role: Role) => (role === 'clientPort' ? 'client port' : role);

/** A spreadsheet may write 6011 as 6011.0; but 6.000 may mean six thousand. */
export const isNumber = (cell = '') => /^\+?\d+([.,]00?)?$/.test(cell);
export const isMac = (cell = '') => /^[\da-f]{2}([:-][\da-f]{2}){5}$/i.test(cell);
export const isData = (cell: string) => /^[\d.,:+-]+$|:\d+\/?$/.test(cell);

/** For each role, the columns whose heading fits it best. */
export function rolesOf(cells: string[]): [Role, number[]][] {
  const names = cells.map((cell) =>
    (cell === '#' ? 'no' : cell.toLowerCase()).replace(/\(.*\)|[^a-z]/g, ''),
  );
  return ROLES.flatMap((role): [Role, number[]][] => {
    const heading = HEADINGS[role].find((one) => names.some((name) => one.test(name)));
    return heading ? [[role, [...names.keys()].filter((at) => heading.test(names[at] ?? ''))]] : [];
  });
}

export const isHeader = (cells: string[]) => !cells.some(isData) && rolesOf(cells).length >= 2;

/** The rows of a table without its header, which concatenated files repeat, and their columns. */
export function readUnderHeader(header: Line, lines: Line[]): { columns: Columns; rows: Line[] } {
  const rows = lines.filter(({ cells }) => cells.join() !== header.cells.join());
  if (rows.length === 0) return { columns: {}, rows };
  return { columns: within(`line ${header.number}`, () => columnsOf(header, rows)), rows };
}

/** The column of each role that a header names. Rejects a header that leaves the port unclear. */
function columnsOf({ cells }: Line, rows: Line[]): Columns {
  const columns: Columns = {};
  for (const [role, [at = 0, other]] of rolesOf(cells)) {
    if (other !== undefined)
      throw new UserError(`columns ${at + 1} and ${other + 1} could both be the ${labelOf(role)}`);
    columns[role] = at;
  }
  const findUnnamed = (isLike: (cell?: string) => boolean) =>
    cells.find(
      (_, at) => !Object.values(columns).includes(at) && rows.every((row) => isLike(row.cells[at])),
    );
  const requireNone = (role: Role, heading: string | undefined) => {
    if (columns[role] === undefined && heading !== undefined)
      throw new UserError(`the header has no column "${role}"; if "${heading}" is that, rename it`);
  };
  const portInAddress = rows.some((row) => row.cells[columns.address ?? 0]?.includes(':'));
  // A node finds its own port by its id.
  if (columns.port !== undefined || portInAddress) requireNone('id', findUnnamed(isNumber));
  if (columns.address === undefined) throw new UserError('the header has no column "address"');
  const isPort = (cell?: string) => Number(cell) >= FIRST_USER_PORT;
  if (!portInAddress) requireNone('port', findUnnamed(isPort));
  return columns;
}

function readCell<T>(role: Role, cell: string, parse: () => T): T {
  if (cell === '') throw new UserError(`the ${labelOf(role)} is missing`);
  return within(`${labelOf(role)} "${shorten(oneLine(cell), 40)}"`, parse);
}

export function readNumber(role: Role, cell: string, schema: z.ZodType<number>): number {
  return readCell(role, cell, () => validate(schema, isNumber(cell) ? parseInt(cell) : cell));
}

export function readAddress(cell: string): { host: string; port?: number } {
  return readCell('address', cell, () => {
    const address = splitAddress(cell);
    if (!address) throw new UserError('must be a host name or an IPv4 address');
    return address;
  });
}

/** A row's host, and its port from the address or from the column of ports. */
export function readContact(cells: string[], columns: Columns): Contact {
  const { host, port: inAddress } = readAddress(cells[columns.address ?? -1] ?? '');
  const cell = cells[columns.port ?? -1] ?? '';
  const apart = columns.port !== undefined && (cell !== '' || inAddress === undefined);
  const port = apart ? readNumber('port', cell, portSchema) : (inAddress ?? USUAL_PORT);
  if (inAddress !== undefined && inAddress !== port)
    throw new UserError(`the address says port ${inAddress}, but the column says ${port}`);
  return { host, port };
}
