import { chmodSync, lstatSync, readdirSync, readFileSync, statSync, symlinkSync } from 'node:fs';
import { dirname, join } from 'node:path';
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { parseJson } from '../../../src/base/json';
import { parseConfiguration } from '../../../src/config/configuration';
import { rewriteText } from '../../../src/config/files';
import { withoutField, withValue } from '../../../src/config/json-text';
import { edited } from '../../../src/config/write-back';
import { scratch, scratchFile } from '../../support/scratch';

const after = (text, ...edits) =>
  edited(parseConfiguration('lab.json', text), edits, { id: 11, fixed: true }).text;
const crlf = (text) => text.replaceAll('\n', '\r\n');

it('changes only what was chosen, and keeps comments, layout and line ends', () => {
  const before = `{
\t"election": "bully", // for week 1
\t"nodes": [{"id": "11", "url": "lab-a"}, // door
\t          {"id": 12, "active": true}],
\t"routing": {"Ring_Based": {
\t\t"11": [{"id": "12"}], // stays
\t\t"12": [{"id": 11, "url": "lab-a:1"}],
\t\t"14": [],
\t}},
\t"peer": "lab-x" // the server
}`;
  const table = [
    { id: 11, neighbours: [{ id: 12, weight: 1 }] },
    { id: 12, neighbours: [{ id: 11, weight: 5 }] },
  ];
  expect(
    after(
      crlf(before),
      { field: 'election', value: 'ring' },
      { field: 'manual', value: true },
      { field: 'value', id: 11, value: 5 },
      { field: 'active', id: 12, value: false },
      { field: 'active', id: 15, value: true },
      { field: 'is_participant', id: 13, value: false },
      { field: 'routing', algorithm: 'ring', table },
      { field: 'peer', contact: { host: 'lab-y', port: 2 } },
    ),
  ).toBe(
    crlf(`{
\t"election": "ring", // for week 1
\t"nodes": [{"id": "11", "url": "lab-a", "value": 5}, // door
\t          {"id": 12, "active": false},
\t          {"id": 13, "is_participant": false}],
\t"routing": {"Ring_Based": {
\t\t"11": [{"id": "12"}], // stays
\t\t"12": [{"id": 11, "weight": 5, "url": "lab-a:1"}],
\t}},
\t"peer": ["lab-x:27450", "lab-y:2"], // the server
\t"manual": true
}`),
  );
});

it("a node's own file keeps its parent at the top", () => {
  const parent = (value) => ({ field: 'parent', id: 11, value });
  expect(after('{"id": 11, "parent": 2}', parent(3))).toBe('{"id": 11, "parent": 3}');
  expect(after('{"id": 11, "parent": 2}', parent(undefined))).toBe('{"id": 11}');
  expect(after('{\n  "parent": 2, // why\n}', parent(undefined))).toBe('{\n  // why\n}');
});

it('any field can be set or removed among any comments and commas', () => {
  const gap = fc.constantFrom('', ' ', '\n  ', '\r\n', ' /* a, } */ ', ' // b, }\n');
  const names = ['a', 'b', 'c', 'd'];
  const comments = (text) => text.match(/\/\*.*?\*\/|\/\/.*/g);
  fc.assert(
    fc.property(
      fc.array(fc.tuple(gap, gap), { maxLength: 3 }),
      gap,
      fc.boolean(),
      fc.constantFrom(...names),
      (gaps, last, trailing, name) => {
        const fields = gaps.map(([before, behind], at) => `${before}"${names[at]}": [1]${behind}`);
        const text = `{${fields.join(',')}${trailing && gaps.length > 0 ? ',' : ''}${last}}`;
        const { [name]: old = [], ...others } = parseJson(text);
        const [longer, shorter] = [withValue(text, [name, 1], 2), withoutField(text, [name])];
        expect(parseJson(longer)).toEqual({ ...others, [name]: [...old, 2] });
        expect(parseJson(shorter)).toEqual(others);
        expect([comments(longer), comments(shorter)]).toEqual([comments(text), comments(text)]);
      },
    ),
    { seed: 1, numRuns: 1000 },
  );
});

describe('rewriting a file', () => {
  it.each(
    Object.entries({
      'UTF-8': (text) => Buffer.from(text),
      'UTF-8 with a mark': (text) => Buffer.from(`\ufeff${text}`),
      'UTF-16': (text) => Buffer.from(`\ufeff${text}`, 'utf16le'),
      'big-endian UTF-16 without a mark': (text) => Buffer.from(text, 'utf16le').swap16(),
      'Windows-1252': (text) => Buffer.from(text, 'latin1'),
    }),
  )('keeps %s', (_, encode) => {
    const file = scratchFile('lab.json', encode('{} // été'));
    expect(rewriteText(file, '{} // été', '{ } // été')).toBe(true);
    expect(readFileSync(file)).toEqual(encode('{ } // été'));
    expect(readdirSync(dirname(file))).toEqual(['lab.json']);
  });

  it('keeps the letters that Windows-1252 has and Latin-1 lacks, and writes new ones', () => {
    const file = scratchFile('lab.json', Buffer.from('\x8a\x96', 'latin1'));
    expect(rewriteText(file, 'Š–', 'Š–€')).toBe(true);
    expect([...readFileSync(file)]).toEqual([0x8a, 0x96, 0x80]);
  });

  it('leaves one alone that somebody has changed', () => {
    const file = scratchFile('lab.json', 'theirs');
    expect(rewriteText(file, 'read earlier', 'ours')).toBe(false);
    expect(readFileSync(file, 'utf8')).toBe('theirs');
  });

  it.skipIf(process.platform === 'win32')('keeps its permissions and a link to it', () => {
    const [file, link] = [scratchFile('lab.json', 'old'), join(scratch(), 'link.json')];
    chmodSync(file, 0o660);
    symlinkSync(file, link);
    rewriteText(link, 'old', 'new');
    expect(readFileSync(file, 'utf8')).toBe('new');
    expect([lstatSync(link).isSymbolicLink(), statSync(file).mode & 0o777]).toEqual([true, 0o660]);
  });
});
