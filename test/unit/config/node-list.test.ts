import { describe, expect, it } from 'vitest';
import { parseNodeList, readNodeList } from '../../../src/config/node-list';
import { scratchFile } from '../../support/scratch';

const PLAIN = 'nodeId,address,port\n11,192.168.4.21,6011\n12,lab-b,6012\n';
const NODES = [
  { id: 11, host: '192.168.4.21', port: 6011 },
  { id: 12, host: 'lab-b', port: 6012 },
];
const ROWS = PLAIN.slice(PLAIN.indexOf('\n') + 1);
const utf16 = (text) => Buffer.from(text, 'utf16le');

describe('a list reads the same', () => {
  it.each(
    Object.entries({
      'without a header': ROWS,
      'with a BOM and CRLF': `\ufeff${PLAIN.replaceAll('\n', '\r\n')}`,
      'with CR': PLAIN.replaceAll('\n', '\r'),
      'in UTF-16 with tabs': utf16(`\ufeff${PLAIN.replaceAll(',', '\t')}`),
      'in big-endian UTF-16': utf16(`\ufeff${ROWS}`).swap16(),
      'in Windows-1252': Buffer.from(`Salle d'été\n${PLAIN}`, 'latin1'),
      "with Excel's semicolons": `sep=;\n${PLAIN.replaceAll(',', ';')};;\n`,
      'lined up with spaces':
        'Node ID   IP address    Port\n 11  192.168.4.21  6011\n 12  lab-b  6012',
      'with quotes and spaces': '"11", "192.168.4.21" , "6011"\n 12 , LAB-B , 6012 ',
      'with comments': `# room 4, left\n\n${PLAIN.replace('6011', '6011 # door')}// 13,lab-c,6013\n`,
      'under a title': `Lab 3; autumn,2026\n2026\n\n${PLAIN}`,
      'under a title alone': `Room 4, second floor\n${ROWS}`,
      'under a year alone': `2026\n${PLAIN}`,
      'with other headings in another order':
        'PORT;Host;Node ID\n6011;192.168.4.21;11\n6012;lab-b;12',
      'with extra columns':
        'seat,id,note,ip,host,port\n1,11,"by the door,\nleft",192.168.4.21,a,6011\n2,12,,lab-b,b,6012',
      'with numbered rows': '#,id,host,port\n1,11,192.168.4.21,6011\n2,12,lab-b,6012',
      'with "#" for the id': `#,host,port\n${ROWS}`,
      'with a note and no header': ROWS.replace('6011', '6011,door'),
      'with the port in the address': 'id,url\n11,http://192.168.4.21:6011/\n12,lab-b:6012',
      "with a spreadsheet's decimals": 'id;ip;port\n11,0;192.168.4.21;6011,00\n12.0;lab-b;6012.0',
      'joined from two files': PLAIN.replace('12,', '\ufeffnodeId,address,port\n12,'),
    }),
  )('%s', (_, content) => {
    expect(readNodeList(scratchFile('nodes.csv', content))).toEqual(NODES);
  });
});

it.each([
  'nodeId,address,coordinationPort,clientPort\n11,lab-a,6011,9011',
  'Client Port,Coordination Port,id,host\n9011,6011,11,lab-a',
  '11,lab-a,6011,9011',
  '11,lab-a:6011,9011',
])('reads both ports of %j', (text) => {
  expect(parseNodeList(text)).toEqual([{ id: 11, host: 'lab-a', port: 6011, clientPort: 9011 }]);
});

it('gives the usual port to a list that names none', () => {
  expect(parseNodeList('1,lab-a')).toEqual([{ id: 1, host: 'lab-a', port: 27450 }]);
});

it.each([
  ['nodeId,address,port\n', 'there is no node in it'],
  [`${PLAIN}11,lab-c,6013`, 'line 4: id 11 is on line 2 too'],
  [`${PLAIN}\n# spare\n13,lab-b,6012`, 'line 6: lab-b:6012 is on line 3 too'],
  [`1l,lab-c,6013\n${ROWS}`, 'line 1: id "1l": must be an id'],
  [`#N/A,lab-c,6013\n${ROWS}`, 'line 1: id "#N/A": must be an id'],
  [`1l,lab-c\n${ROWS}`, 'line 1: id "1l": must be an id'],
  [`${PLAIN}13,192.168.4,6013`, 'line 4: address "192.168.4": must be a host name or an IPv4'],
  [`${PLAIN}13,192.168.4.021,6013`, 'line 4: address "192.168.4.021"'],
  [`${PLAIN}13,lab-c,70000`, 'line 4: port "70000": must be a whole number from 1 to 65535'],
  [`${PLAIN}13,lab-c,6.000`, 'line 4: port "6.000"'],
  [`${PLAIN}13,lab-c,6,013`, 'line 4: it has 4 cells, but the header has 3'],
  [`${PLAIN}13,lab-c`, 'line 4: the port is missing'],
  [`${PLAIN}13,lab-c:1,2`, 'line 4: the address says port 1, but the column says 2'],
  [`${PLAIN}13,"lab-c,6013\n14,lab-d,6014`, 'line 4: a closing " is missing'],
  ['id,note,host,port\n1,"two\nlines",a,1\n2,,b,x', 'line 4: port "x"'],
  ['id,host,port,port\n1,a,1,2', 'line 1: columns 3 and 4 could both be the port'],
  ['host,port,Kennung\nlab-a,6011,11', 'line 1: the header has no column "id"; if "Kennung"'],
  ['host,port,clientPort\nlab-a,6011,9011', 'line 1: the header has no column "id"'],
  ['Port,Rechner,Kennung\n6011,lab-a,11', 'line 1: the header has no column "id"'],
  ['id,host,Anschluss\n1,lab-a,6011', 'line 1: the header has no column "port"; if "Anschluss"'],
  [Array.from({ length: 129 }, (_, at) => `${at + 1},pc${at}`).join('\n'), 'line 129: a lab has'],
])('refuses a wrong or ambiguous list, %#', (text, cause) => {
  const file = scratchFile('nodes.csv', text);
  expect(() => readNodeList(file)).toThrow(`${file}: ${cause}`);
});

describe('a row whose neighbours follow the port', () => {
  it.each([
    ['89 198.18.0.1 3124 23 1043', 'line 1: it has too many numbers'],
    ['23,lab-a,3124,89\n89,lab-b,3124,23,1043', 'line 2: it has too many numbers'],
    ['89 lab-a:3124 23 1043', 'line 1: it has too many numbers'],
    ['89 lab-a 3124 23\n23 lab-b 3124 89', 'line 1: 23 could be a client port, or the id of a'],
  ])('is refused: %j', (text, cause) => expect(() => parseNodeList(text)).toThrow(cause));

  it('is read under a header, and a number in a note is no neighbour', () => {
    const node = { id: 89, host: 'lab-a', port: 3124 };
    expect(parseNodeList('id host port neighbour neighbour\n89 lab-a 3124 23 1043')).toEqual([
      node,
    ]);
    expect(parseNodeList('89 lab-a 3124 80 room 4')).toEqual([{ ...node, clientPort: 80 }]);
    expect(parseNodeList('[room-4]\n89 lab-a 3124')).toEqual([node]);
  });
});
