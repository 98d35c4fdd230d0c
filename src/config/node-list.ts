// The node list: a table of ids, addresses and ports.
import type { z } from 'zod';
import { Refusal, within } from '../base/errors';
import { idSchema, type Id } from '../base/id';
import { validate } from '../base/validate';
import { oneLine, shorten } from '../base/words';
import { USUAL_PORT } from '../lan/sockets';
import { MAX_MEMBERS } from '../overlay/plan';
import { portSchema } from '../protocol/profile';
import { MEGABYTE, readText } from './files';
import { contactText, splitAddress, type Contact } from './options';
import { readLines, type Line } from './table-text';

export interface Listed extends Contact {
  id: Id;
  clientPort?: number;
}

const ROLES = ['id', 'address', 'port', 'clientPort'] as const;
type Role = (typeof ROLES)[number];
type Columns = Partial<Record<Role, number>>;

/** What a column may be called, in lower-case letters alone. A name earlier in the list wins. */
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

/** Headings that must stay whole where spaces part the columns. */
const TWO_WORDS = /\b(node id|ip address|host name|(client|coordination) port)\b/gi;

const LABELS: Record<Role, string> = {
  id: 'id',
  address: 'address',
  port: 'port',
  clientPort: 'client port',
};

/** A spreadsheet may write 6011 as 6011.0; but 6.000 may mean six thousand. */
const isNumber = (cell = '') => /^\+?\d+([.,]00?)?$/.test(cell);
const isData = (cell: string) => /^[\d.,:+-]+$|:\d+\/?$/.test(cell);

/** For each role, the columns that have its best name. */
function named(cells: string[]): [Role, number[]][] {
  const names = cells.map((cell) =>
    (cell === '#' ? 'no' : cell.toLowerCase()).replace(/\(.*\)|[^a-z]/g, ''),
  );
  return ROLES.flatMap((role): [Role, number[]][] => {
    const heading = HEADINGS[role].find((one) => names.some((name) => one.test(name)));
    return heading ? [[role, [...names.keys()].filter((at) => heading.test(names[at] ?? ''))]] : [];
  });
}

const isHeader = (cells: string[]) => !cells.some(isData) && named(cells).length >= 2;

function looksLikeRow(cells: string[]): boolean {
  return cells.some(isNumber) && cells.some((cell) => splitAddress(cell) !== null);
}

function columnsOf({ cells }: Line, rows: Line[]): Columns {
  const columns: Columns = {};
  for (const [role, [at = 0, other]] of named(cells)) {
    if (other !== undefined)
      throw new Refusal(`columns ${at + 1} and ${other + 1} could both be the ${LABELS[role]}`);
    columns[role] = at;
  }
  if (columns.id === undefined) throw new Refusal('the header has no column "id"');
  if (columns.address === undefined) throw new Refusal('the header has no column "address"');
  if (columns.port !== undefined) return columns;

  const taken = Object.values(columns);
  const suspect = cells.find(
    (_, at) => !taken.includes(at) && rows.every((row) => Number(row.cells[at]) >= 1024),
  );
  if (suspect !== undefined && !rows.some((row) => row.cells[columns.address ?? 0]?.includes(':')))
    throw new Refusal(`the header has no column "port"; if "${suspect}" is that, rename it`);
  return columns;
}

/** Without a header: id, address, and as many ports as some row has. Text after them is a note. */
function usualColumns(rows: Line[]): Columns {
  const holdsPorts = (at: number) => rows.some(({ cells }) => /^\d/.test(cells[at] ?? ''));
  const joined = rows.every(({ cells }) => splitAddress(cells[1] ?? '')?.port !== undefined);
  const port = !joined && rows.some(({ cells }) => cells.length > 2) ? 2 : undefined;
  const next = joined ? 2 : 3;
  return { id: 0, address: 1, port, clientPort: holdsPorts(next) ? next : undefined };
}

function readRow({ cells }: Line, columns: Columns): Listed {
  const cell = (role: Role) => cells[columns[role] ?? -1] ?? '';
  const read = <T>(role: Role, parse: (written: string) => T) => {
    if (cell(role) === '') throw new Refusal(`the ${LABELS[role]} is missing`);
    return within(`${LABELS[role]} "${shorten(oneLine(cell(role)), 40)}"`, () => parse(cell(role)));
  };
  const number = (role: Role, schema: z.ZodType<number>) =>
    read(role, (written) => validate(schema, isNumber(written) ? parseInt(written) : written));

  const id = number('id', idSchema);
  const address = read('address', (written) => {
    const found = splitAddress(written);
    if (!found) throw new Refusal('must be a host name or an IPv4 address');
    return found;
  });
  const apart = columns.port !== undefined && (cell('port') !== '' || address.port === undefined);
  const port = apart ? number('port', portSchema) : (address.port ?? USUAL_PORT);
  if (address.port !== undefined && address.port !== port)
    throw new Refusal(`the address says port ${address.port}, but the column says ${port}`);
  const clientPort = cell('clientPort') === '' ? undefined : number('clientPort', portSchema);
  if (clientPort === port) throw new Refusal('the port and the client port must differ');
  return { id, host: address.host, port, clientPort };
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
  if (!header) return { columns: usualColumns(body), rows: body, width: Infinity };

  // Joined files repeat their header.
  const rows = body.filter(({ cells }) => cells.join() !== header.cells.join());
  if (rows.length === 0) return { columns: {}, rows, width: 0 };
  const columns = within(`line ${header.number}`, () => columnsOf(header, rows));
  return { columns, rows, width: header.cells.length };
}

export function parseNodeList(text: string): Listed[] {
  const lines = readLines(
    text.replace(TWO_WORDS, (heading) => heading.replace(' ', '_')),
    (cells) => cells.length > 1 && (isHeader(cells) || looksLikeRow(cells)),
  );
  const { columns, rows, width } = layoutOf(lines);
  if (rows.length === 0)
    throw new Refusal('there is no node in it; a line should look like "11,192.168.4.21,6011"');

  const lineOf = new Map<string, number>();
  return rows.map((row, index) =>
    within(`line ${row.number}`, () => {
      if (index === MAX_MEMBERS) throw new Refusal(`a lab has at most ${MAX_MEMBERS} nodes`);
      // Such as a port written 6,011.
      if (row.cells.slice(width).some(isNumber))
        throw new Refusal(`it has ${row.cells.length} cells, but the header has ${width}`);
      const node = readRow(row, columns);
      for (const key of [`id ${node.id}`, contactText(node)]) {
        const earlier = lineOf.get(key);
        if (earlier !== undefined) throw new Refusal(`${key} is on line ${earlier} too`);
        lineOf.set(key, row.number);
      }
      return node;
    }),
  );
}

export function readNodeList(file: string): Listed[] {
  const text = readText(file, MEGABYTE);
  return within(file, () => parseNodeList(text));
}
