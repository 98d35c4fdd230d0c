import { describe, expect, it } from 'vitest';
import { parseJson } from '../../../src/base/json';
import { validate } from '../../../src/base/validate';
import { readOptions } from '../../../src/config/option-sources';
import { scenarioFileSchema } from '../../../src/scenario/scenario-file';
import { traceSchema } from '../../../src/trace/trace';
import firstVersion from '../../fixtures/version-1.trace.json?raw';
import { scratchFile } from '../../support/scratch';

it('a lab has the same name in Windows-1252 as in UTF-8', () => {
  const config = scratchFile('lab.json', Buffer.from('{"lab": "\x8akola\x962"}', 'latin1'));
  expect(readOptions({ config }).lab).toBe('Škola–2');
});

describe('nesting', () => {
  const nested = (depth) => '['.repeat(depth) + ']'.repeat(depth);

  it('that is too deep is refused with the file, the line and the cause', () => {
    expect(() =>
      readOptions({ config: scratchFile('lab.json', `{\n"peer": ${nested(1e5)}}`) }),
    ).toThrow('lab.json: line 2: lists and objects are nested more than 200 levels deep');
  });

  it('is not counted in strings and comments', () => {
    const brackets = '['.repeat(300);
    expect(
      parseJson(`// "${brackets}\n/* ${brackets} */ ["\\"${brackets}", ${nested(199)}]`),
    ).toHaveLength(2);
  });
});

describe('checking stops at the first bad item of', () => {
  const scenario = { algorithm: 'ring', nodes: 3 };
  const trace = JSON.parse(firstVersion);
  const { overlay } = trace;

  it.each([
    ['nodes[0]', scenarioFileSchema, (nodes) => ({ ...scenario, nodes })],
    ['edges[0]', scenarioFileSchema, (edges) => ({ ...scenario, edges })],
    ['down[0]', scenarioFileSchema, (down) => ({ ...scenario, down })],
    ['initiators[0]', scenarioFileSchema, (initiators) => ({ ...scenario, initiators })],
    ['events[0]', scenarioFileSchema, (events) => ({ ...scenario, events })],
    ['schedule[0]', scenarioFileSchema, (schedule) => ({ ...scenario, schedule })],
    [
      'schedule[0].partition[0][0]',
      scenarioFileSchema,
      (side) => ({ ...scenario, schedule: [{ partition: [side] }] }),
    ],
    [
      'mobility.positions[0]',
      scenarioFileSchema,
      (positions) => ({ ...scenario, mobility: { model: 'random-walk', positions } }),
    ],
    ['events[0]', traceSchema, (events) => ({ ...trace, events })],
    ['nodes[0]', traceSchema, (nodes) => ({ ...trace, nodes })],
    ['missing[0]', traceSchema, (missing) => ({ ...trace, missing })],
    ['overlay.order[0]', traceSchema, (order) => ({ ...trace, overlay: { ...overlay, order } })],
    ['overlay.links[0]', traceSchema, (links) => ({ ...trace, overlay: { ...overlay, links } })],
    [
      'events[0].points[0]',
      traceSchema,
      (points) => ({ ...trace, events: [{ time: 0, kind: 'positions', points }] }),
    ],
  ])('%s (%#)', (path, schema, holding) => {
    const read = new Set();
    const list = new Proxy(Array(1000).fill(0), {
      get(items, key) {
        if (typeof key === 'string' && /^\d+$/.test(key)) read.add(key);
        return items[key];
      },
    });
    expect(() => validate(schema, holding(list))).toThrow(`${path}: `);
    expect([...read]).toEqual(['0']);
  });

  it('params', () => {
    const params = Object.fromEntries(Array.from({ length: 1000 }, (_, at) => [`p${at}`, 'x']));
    expect(scenarioFileSchema.safeParse({ ...scenario, params }).error.issues).toMatchObject([
      { path: ['params', 'p0'] },
    ]);
  });
});
