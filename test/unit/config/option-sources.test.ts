import { writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { expect, it } from 'vitest';
import { readOptions } from '../../../src/config/option-sources';
import { scratchFile } from '../../support/scratch';

const read = (content, flags = {}) =>
  readOptions({ ...flags, config: scratchFile('lab.json', content) });

const LAB = `\ufeff{
  // Both kinds of id.
  "port": 5000,
  "nodes": [{"id": "11", "url": "lab-a:6011", "is_participant": false, "value": 7},
            {"id": 12, "url": "http://lab-b", "active": false},],
  "routing": {"Ring_Based": {"12": [{"id": "11", "weight": 3}, {"id": 13, "url": "lab-c:1"}]}},
}`;

it('a node takes its own row, and the others as contacts', () => {
  expect(read(LAB, { id: '11' })).toMatchObject({
    port: 6011,
    value: 7,
    observer: true,
    off: false,
    peer: [
      { host: 'lab-b', port: 27450 },
      { host: 'lab-c', port: 1 },
    ],
  });
  expect(read(LAB, { id: '12' })).toMatchObject({ port: 27450, observer: false, off: true });
  expect(read(LAB, { id: '14' }).port).toBe(5000);
  expect(read(LAB, { id: '11', port: '7000', value: '1' })).toMatchObject({ port: 7000, value: 1 });
});

it('a routing table gets the usual name, and a row for every node in it', () => {
  const neighbours = [
    { id: 11, weight: 3 },
    { id: 13, weight: 1 },
  ];
  expect(read(LAB).routing).toEqual({
    ring: [
      { id: 11, neighbours: [] },
      { id: 12, neighbours },
      { id: 13, neighbours: [] },
    ],
  });
});

it('paths are taken from the folder of the configuration', () => {
  const config = scratchFile('lab.json', { list: '.\\nodes.csv', dataDir: 'data', noMdns: true });
  const folder = dirname(config);
  writeFileSync(join(folder, 'nodes.csv'), '11,lab-a,6011,9011\n12,lab-b,6012,9012');
  expect(readOptions({ config, id: '12' })).toMatchObject({
    port: 6012,
    clientPort: 9012,
    mdns: false,
    dataDir: join(folder, 'data'),
    peer: [{ host: 'lab-a', port: 6011 }],
  });
  expect(() => readOptions({ config, id: '13' })).toThrow(
    'nodes.csv: node 13 is not in the list, which has 11 and 12',
  );
});

it("the command line's algorithm or overlay overrides a partner that it cannot have", () => {
  const filed = { election: 'bully', overlay: 'complete' };
  expect(read(filed, { election: 'ring' })).toMatchObject({ election: 'ring', overlay: undefined });
  expect(read(filed, { overlay: 'ring' })).toMatchObject({ election: undefined, overlay: 'ring' });
  expect(() => read(filed, { election: 'ring', overlay: 'mesh' })).toThrow('cannot run on mesh');
});

it.each([
  ['"id": 1\n"port": 2', 'line 3: comma expected'],
  ['"id": 1,\n"prot": 2', 'line 3: unknown field "prot"; did you mean "port"?'],
  ['"id": 1,\n"id": 2', 'line 3: the field "id" is given twice'],
  ['"id": 1,\n"parent": 1', 'line 3: parent: node 1 cannot be its own parent'],
  ['"election": "bully",\n"overlay": "ring"', 'line 3: overlay: bully needs the complete overlay'],
  ['"nodes": [{"id": 1},\n{"id": "1"}]', 'line 3: nodes[1].id: 1 is listed twice'],
  ['"nodes": [\n{"url": "a"}]', 'line 3: nodes[0].id: must be an id'],
  ['"nodes": [{"id": 1,\n"url": "a:0"}]', 'line 3: nodes[0].url: "a:0" is not HOST or HOST:PORT'],
  ['"nodes": [{"id": 1,\n"activ": true}]', 'line 3: nodes[0]: unknown field "activ"'],
  ['"routing": {\n"bully": {}}', 'line 3: routing.bully: bully takes no routing table'],
  ['"routing": {"ghs": {\n"x": []}}', 'line 3: routing.ghs.x: must be an id'],
  ['"routing": {"ghs": {"1": [2,\n1]}}', 'line 3: routing.ghs.1[1]: node 1 lists itself'],
])('refuses %j with its line and field', (fields, cause) => {
  expect(() => read(`{\n${fields}\n}`)).toThrow(`lab.json: ${cause}`);
});
