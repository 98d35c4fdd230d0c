// Every release keeps working: today's build may add to what one did, and may change none of it.
import { cpSync, readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { inCheckout } from '../../build/paths.js';
import { scratch } from '../support/scratch';
import { contentsOf, flagsOf, run, sessionOf, simulationOf } from './observe.js';

const PROGRAM = inCheckout('dist/ringleader.js');
const RELEASES = inCheckout('test/fixtures/releases');

const missing = (released, present) => released.filter((one) => !present.includes(one));

describe.each(readdirSync(RELEASES))('of release %s', (release) => {
  const folder = join(RELEASES, release);
  const golden = JSON.parse(readFileSync(join(folder, 'golden.json'), 'utf8'));

  it('every flag and export is still there', async () => {
    const flags = flagsOf(PROGRAM);
    for (const [command, released] of Object.entries(golden.flags))
      expect(missing(released, flags[command]), command).toEqual([]);
    const api = await import(inCheckout('dist/api.js'));
    expect(missing(golden.exports, Object.keys(api))).toEqual([]);
  });

  it('every console command, route, and field of their answers is still there', async () => {
    const { usages, fields } = await sessionOf(PROGRAM, scratch(), join(folder, 'mine.ts'));
    expect(missing(golden.usages, usages)).toEqual([]);
    // A field that was null may have a value in another run.
    const nullable = fields.map((field) => field.replace(/\w+$/, 'null'));
    expect(missing(golden.fields, [...fields, ...nullable])).toEqual([]);
  });

  it.each(Object.keys(golden.simulations))('the scenario %s has the same outcome', (name) => {
    const { status, outcome } = simulationOf(PROGRAM, join(folder, 'scenarios', name));
    const released = golden.simulations[name];
    const releasedPart = Object.keys(released.outcome).map((key) => [key, outcome[key]]);
    expect({ status, outcome: Object.fromEntries(releasedPart) }).toEqual(released);
  });

  it.each(Object.keys(golden.traces))('%s opens, and exports the same', (name) => {
    for (const [format, lines] of Object.entries(golden.traces[name])) {
      const { stdout } = run(PROGRAM, 'export', join(folder, name), '--format', format);
      expect(stdout.split('\n')).toEqual(lines);
    }
  });

  it('a data folder opens whole', async () => {
    const dataDir = scratch();
    cpSync(join(folder, 'data'), dataDir, { recursive: true });
    expect(await contentsOf(PROGRAM, dataDir)).toMatchObject(golden.data);
  });
});
