// Windows refuses to rename over a file that another program has open. These tests imitate that.
import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { beforeEach, describe, expect, it, onTestFinished, vi } from 'vitest';
import { Drafts } from '../../../src/app/drafts';
import { Signal } from '../../../src/base/signal';
import { writeText } from '../../../src/config/files';
import { readOptions } from '../../../src/config/setup';
import { LabFiles } from '../../../src/live-config/lab-files';
import { scratch, scratchFile } from '../../support/scratch';

/** The next `refusals` renames fail, and `meanwhile` is what the other program does. */
const other = vi.hoisted(() => ({
  refusals: 0,
  meanwhile: undefined,
  guard(rename) {
    return (from, to) => {
      if (this.refusals-- <= 0) return rename(from, to);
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
beforeEach(() => void Object.assign(other, { refusals: 0, meanwhile: undefined }));

const textOf = (file) => readFileSync(file, 'utf8');

it('an output file is replaced once the other program has closed it', () => {
  const file = scratchFile('sweep.csv', 'old');
  other.refusals = 3;
  writeText(file, 'new');
  expect(textOf(file)).toBe('new');
});

it('a file that stays open is left whole, and the error says why', () => {
  const file = scratchFile('sweep.csv', 'old');
  other.refusals = Infinity;
  expect(() => writeText(file, 'new')).toThrow('sweep.csv: another program has it open');
  expect([textOf(file), readdirSync(dirname(file))]).toEqual(['old', ['sweep.csv']]);
});

describe('a configuration', () => {
  function follow(config) {
    const lab = {
      events: new Signal(),
      executed: new Signal(),
      emit: vi.fn(),
      execute: () => Promise.resolve(),
      snapshot: () => ({ status: { id: 1 }, settings: {}, nodes: [], scripts: [] }),
    };
    const files = new LabFiles(lab, readOptions({ config }));
    files.follow();
    onTestFinished(() => files.close());
    lab.executed.emit({ type: 'value', value: 5 });
    return { lab, files };
  }

  it('is written back with no warning, and keeps what the other program saved', async () => {
    const config = scratchFile('lab.json', '{"value": 1}');
    other.refusals = 1;
    other.meanwhile = () => writeFileSync(config, '{"value": 1} // theirs');
    const { lab } = follow(config);
    await expect.poll(() => textOf(config)).toBe('{"value": 5} // theirs');
    expect(lab.emit).not.toHaveBeenCalled();
  });

  it('is written back when the node stops', () => {
    const config = scratchFile('lab.json', '{"value": 1}');
    other.refusals = 3;
    follow(config).files.close();
    expect(textOf(config)).toBe('{"value": 5}');
  });
});

describe('a draft', () => {
  async function open(folder) {
    const told = [];
    const drafts = new Drafts(folder, (changes) => told.push(changes));
    onTestFinished(() => drafts.close());
    await expect.poll(() => told).toHaveLength(1);
    return { drafts, told };
  }

  it('is saved once the other program has closed it', async () => {
    const file = scratchFile('a.ts', 'old');
    const { drafts } = await open(dirname(file));
    other.refusals = 3;
    await drafts.save({ file: 'a.ts', source: 'new' });
    expect([textOf(file), readdirSync(dirname(file))]).toEqual(['new', ['a.ts']]);
  });

  it('never replaces or deletes a file that the window has not seen', async () => {
    const folder = scratch();
    const { drafts, told } = await open(folder);
    const save = (source) => drafts.save({ file: 'a.ts', source });
    writeFileSync(join(folder, 'a.ts'), 'theirs');
    await expect(save('mine')).rejects.toThrow('another file is named a.ts');
    await expect.poll(() => told).toHaveLength(2);
    await expect(save('mine, again')).rejects.toThrow('another file is named a.ts');
    await save(null);
    expect(textOf(join(folder, 'a.ts'))).toBe('theirs');
    expect(told[2]).toEqual([{ file: 'a.ts', source: 'theirs' }]);
  });
});
