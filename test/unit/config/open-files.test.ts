// Windows refuses to rename over a file that another program has open. These tests imitate that.
import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { beforeEach, describe, expect, it, onTestFinished, vi } from 'vitest';
import { Drafts } from '../../../src/app/drafts';
import { Signal } from '../../../src/base/signal';
import { writeText } from '../../../src/config/files';
import { readOptions } from '../../../src/config/option-sources';
import { LabFiles } from '../../../src/live-config/lab-files';
import { scratch, scratchFile } from '../../support/scratch';

/** The next `failures` renames fail, and `meanwhile` is what the other program does. */
const other = vi.hoisted(() => ({
  failures: 0,
  meanwhile: undefined,
  guard(rename) {
    return (from, to) => {
      if (this.failures-- <= 0) return rename(from, to);
      this.meanwhile?.();
      throw Object.assign(new Error('EPERM'), { code: 'EPERM', syscall: 'rename' });
    };
  },
}));
vi.mock('node:fs', async (original) => {
  const fs = await original();
  return { ...fs, renameSync: other.guard(fs.renameSync) };
});
vi.mock('node:fs/promises', async (original) => {
  const fs = await original();
  return { ...fs, rename: other.guard(fs.rename) };
});
beforeEach(() => void Object.assign(other, { failures: 0, meanwhile: undefined }));

const textOf = (file) => readFileSync(file, 'utf8');

it('an output file is replaced once the other program has closed it', () => {
  const file = scratchFile('sweep.csv', 'old');
  other.failures = 3;
  writeText(file, 'new');
  expect(textOf(file)).toBe('new');
});

it('a file that stays open is left whole, and the error says why', () => {
  const file = scratchFile('sweep.csv', 'old');
  other.failures = Infinity;
  expect(() => writeText(file, 'new')).toThrow('sweep.csv: another program has it open');
  expect([textOf(file), readdirSync(dirname(file))]).toEqual(['old', ['sweep.csv']]);
});

describe('a configuration', () => {
  function follow(config) {
    const lab = {
      events: new Signal(),
      executed: new Signal(),
      execute: () => Promise.resolve(),
      snapshot: () => ({ status: { id: 1 }, settings: {}, nodes: [], scripts: [] }),
    };
    vi.spyOn(lab.events, 'emit');
    const files = new LabFiles(lab, readOptions({ config }));
    files.follow();
    onTestFinished(() => files.close());
    lab.executed.emit({ type: 'value', value: 5 });
    return { lab, files };
  }

  it('is written back with no warning, and keeps what the other program saved', async () => {
    const config = scratchFile('lab.json', '{"value": 1}');
    other.failures = 1;
    other.meanwhile = () => writeFileSync(config, '{"value": 1} // theirs');
    const { lab } = follow(config);
    await expect.poll(() => textOf(config)).toBe('{"value": 5} // theirs');
    expect(lab.events.emit).not.toHaveBeenCalled();
  });

  it('is written back when the node stops', () => {
    const config = scratchFile('lab.json', '{"value": 1}');
    other.failures = 3;
    follow(config).files.close();
    expect(textOf(config)).toBe('{"value": 5}');
  });
});

describe('a draft', () => {
  async function open(folder) {
    const reported = [];
    const drafts = new Drafts(folder, (changes) => reported.push(changes));
    onTestFinished(() => drafts.close());
    await expect.poll(() => reported).toHaveLength(1);
    return { drafts, reported };
  }

  it('is saved once the other program has closed it', async () => {
    const file = scratchFile('a.ts', 'old');
    const { drafts } = await open(dirname(file));
    other.failures = 3;
    await drafts.save({ file: 'a.ts', source: 'new' });
    expect([textOf(file), readdirSync(dirname(file))]).toEqual(['new', ['a.ts']]);
  });

  it('never replaces or deletes a file that the window has not seen', async () => {
    const folder = scratch();
    const { drafts, reported } = await open(folder);
    const save = (source) => drafts.save({ file: 'a.ts', source });
    writeFileSync(join(folder, 'a.ts'), 'theirs');
    await expect(save('mine')).rejects.toThrow('another file is named a.ts');
    await expect.poll(() => reported).toHaveLength(2);
    await expect(save('mine, again')).rejects.toThrow('another file is named a.ts');
    await save(null);
    expect(textOf(join(folder, 'a.ts'))).toBe('theirs');
    expect(reported[2]).toEqual([{ file: 'a.ts', source: 'theirs' }]);
  });
});
