import { describe, expect, it } from 'vitest';
import { ELECTION_NAMES } from '../../src/catalogue/built-ins';
import { HOSTILE_LINE, scriptThat } from '../support/hostile-scripts';
import { patched } from '../support/sources';
import { checkScript, perform, simulateScript } from '../support/tasks';

const PAIR = { nodes: 2, initiators: 'all' };
const stopOf = async (deed) => (await simulateScript(scriptThat(deed), PAIR)).outcome.stopped;

/** What nodes 1 and 2 log when they do a deed. */
async function logsOf(deed, { before = '', seed = 1 } = {}) {
  const source = before + scriptThat(deed);
  const { outcome, trace } = await simulateScript(source, { ...PAIR, seed }, true);
  expect(outcome.stopped).toBeUndefined();
  const logs = trace.events.filter(({ kind }) => kind === 'log');
  return logs.sort((a, b) => a.node - b.node).map(({ text }) => text);
}

describe("a built-in's source under another name", () => {
  it.each(ELECTION_NAMES)('gives the trace of %s, through a crash and a split', async (name) => {
    const file = {
      nodes: [7, 30, 4, 112, 9, 58],
      initiators: [4, 9],
      seed: 5,
      ...(name === 'cel' && { params: { rho: 0.7 } }),
      events: [
        { at: 15, crash: 112 },
        { at: 900, partition: [[7, 30]] },
        { at: 2000, heal: true },
        { at: 2005, restart: 112 },
      ],
    };
    const own = await perform('simulate', { file: { ...file, algorithm: name }, trace: true });
    const script = await simulateScript(patched(name), file, true);
    expect(own.outcome.messages).toBeGreaterThan(20);
    expect(script.outcome).toEqual(own.outcome);
    const scenario = { ...own.trace.scenario, algorithm: 'mine.ts', source: expect.any(String) };
    expect(script.trace).toEqual({ ...own.trace, algorithm: 'mine', scenario });
  });

  it('gets the same verdict, bounds and all', async () => {
    const own = await perform('check', { algorithm: 'bully', effort: 0.01 });
    expect(await checkScript(patched('bully'), { effort: 0.01 })).toEqual({
      ...own,
      algorithm: 'mine',
    });
  });
});

describe('a script', () => {
  it('has no files, network or process, by any way to the global object', async () => {
    const names = 'process fetch std os Buffer WebSocket Worker WebAssembly performance crypto';
    const deed = `for (const scope of [globalThis, node.send.constructor('return this')()])
      console.log(${JSON.stringify([...names.split(' '), 'Math'])}.filter((name) => name in scope));`;
    expect(await logsOf(deed)).toEqual(Array(4).fill('["Math"]'));
  });

  it('has a clock that stands still', async () => {
    const deed = 'console.log(Date.now(), +new Date(), +new (new Date(5).constructor)(), Date());';
    expect(await logsOf(deed)).toEqual(Array(2).fill('0 0 0 1970-01-01T00:00:00.000Z'));
  });

  it('has random numbers that the seed and the node decide', async () => {
    const draw = (seed) => logsOf('node.log(Math.random()); node.log(node.random());', { seed });
    const [first, again, other] = [await draw(1), await draw(1), await draw(2)];
    expect(again).toEqual(first);
    expect(new Set([...first, ...other]).size).toBe(8);
  });

  it.each([
    ['a variable of the file', 'const box = {};', 'box'],
    ['the global object', '', 'globalThis'],
    ['the algorithm', '', 'this'],
    ['its parameters', '', 'node.params'],
    ['the real global object', '', "(0, eval)('this')"],
    ['a built-in', '', 'Math'],
    ['a prototype', '', 'Object.prototype'],
    ['a hidden prototype', '', 'Object.getPrototypeOf([].values())'],
    ['the node', '', 'node'],
    ['a method of the node', '', 'node.send'],
    ['a getter of the node', '', "Object.getOwnPropertyDescriptor(node, 'id').get"],
    ['the console', '', 'console'],
    ['the library', "import { distances } from 'ringleader';", 'distances'],
    ['require', '', 'require'],
    [
      'an error of ours',
      'const caught = (f) => { try { f(); } catch (e) { return e; } };',
      'caught(() => node.decide()).constructor',
    ],
  ])('cannot share a value through %s', async (_, before, place) => {
    const deed = `const place = ${place}; node.log(place.note); try { place.note = 1; } catch {}`;
    expect(await logsOf(deed, { before })).toEqual(['undefined', 'undefined']);
  });

  it.each([
    ["require('node:fs');", 'it imports "node:fs"'],
    ['throw new Error();', 'it threw an error with no message'],
    ['node.id = 5;', 'node.id cannot be changed'],
    ['node.sendDirect(0, message);', 'sent GO to 0, which is no node'],
    ["node.setTimer('t', NaN);", 'set a timer for NaN ms'],
    ['node.setTimer(100);', 'set a timer for undefined ms'],
    ['node.send(message);', 'send was given {"type":"GO"} where an id belongs'],
    ['Array.prototype.last = 1;', 'TypeError: object is not extensible'],
    ["'x'.repeat(2 ** 27);", 'it used more than the limit of 64 MB'],
    ["/(a+)+$/.test('a'.repeat(40) + 'b');", 'it ran too long'],
    ["JSON.parse('['.repeat(100000));", 'SyntaxError: stack overflow'],
  ])('is stopped at the line of %s', async (deed, cause) => {
    expect(await stopOf(deed)).toContain(`line ${HOSTILE_LINE}: ${cause}`);
  });

  it.each([
    ['throw null;', 'it threw null'],
    ["import('node:fs');", 'it left work to a promise'],
    ['node.state.self = node.state;', 'is nested too deeply, or holds itself'],
    ["node.state = 'x'.repeat(2 ** 20);", 'its state is larger than the limit of 1024 kB'],
    ['return { ok: true };', 'onMessage returned {"ok":true}, but a message must be'],
    ['node.sendDirect(9, message);', 'sent GO to 9, which is no node'],
    [
      "node.send(from, Object.defineProperty(message, 'toJSON', { value: () => 5 }));",
      'line 7: it sent 5, but a message must be an object',
    ],
  ])('is stopped at %s', async (deed, cause) => {
    const stopped = await stopOf(deed);
    expect(stopped).toMatch(/^hostile failed on node \d: /);
    expect(stopped).toContain(cause);
  });
});

describe('reading a script', () => {
  const ring = (...change) => patched('chang-roberts', change);
  const IMPORT = "import type { Algorithm, Id, Node } from 'ringleader';";

  it.each([
    ['an empty file', '', undefined, 'it must export an algorithm'],
    ['a named export', ring('export default', 'export const a ='), undefined, 'it must export'],
    ['a syntax error', ring('type State =', 'type State'), 10, 'syntax error'],
    ['an unused import', ring(IMPORT, "import fs from 'fs';"), 8, 'it imports "fs"'],
    ['a namespace', ring(IMPORT, 'namespace a { }'), 8, 'cannot have a namespace'],
    ['chance at load', ring(IMPORT, 'Math.random();'), 8, 'only inside a handler'],
    ['an async handler', ring('onStart', 'async onStart'), undefined, 'not async'],
    ['a missing handler', ring('onStart', 'start'), undefined, 'onStart must be a function'],
    ['a misspelt handler', ring('init:', 'onNeighbor() {}, init:'), undefined, '"onNeighbour"?'],
    ['a misspelt promise', ring('elects:', 'elect:'), undefined, 'did you mean "elects"?'],
    ['an unknown overlay', ring("'ring'", "'rng'"), undefined, 'did you mean "ring"?'],
    ['a missing overlay', ring("overlay: 'ring',", ''), undefined, 'overlay: '],
    ['a name with markup', ring("'mine'", "'<b>'"), undefined, 'name: must be a word'],
    ['text as a parameter', ring('init:', "params: { t: '1' }, init:"), undefined, 'params.t: '],
  ])('refuses %s', async (_, source, line, cause) => {
    const { fault } = await perform('read', { source });
    expect(fault.cause).toContain(cause);
    expect(fault.line).toBe(line);
  });

  it('keeps the lines of a file from Windows, with a shebang and an enum', async () => {
    const source = `#!/usr/bin/env node\nenum A {\n  B,\n}\nthrow new Error('here');`;
    const { fault } = await perform('read', { source: source.replaceAll('\n', '\r\n') });
    expect(fault).toEqual({ line: 5, cause: 'here' });
  });
});
