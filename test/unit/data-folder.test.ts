import { mkdirSync, utimesSync } from 'node:fs';
import { Server } from 'node:net';
import { join } from 'node:path';
import { describe, expect, it, onTestFinished, vi } from 'vitest';
import { claimDataFolder } from '../../src/platform/storage/data-folder';
import { isOnNetworkDisk } from '../../src/platform/storage/disk';
import { exclusively } from '../../src/platform/storage/folder-mutex';
import { findPcFolder } from '../../src/platform/storage/pc-folder';
import { openStorage } from '../../src/platform/storage/storage';
import { scratch } from '../support/scratch';

vi.mock('../../src/platform/storage/disk', { spy: true });

const LAB = { tag: 'abc', key: 'abc' };
const ENTRY = { kind: 'entry', id: 'e', from: 1, text: 'kept', place: 1, at: 0 };

function pretendDisk(onNetwork) {
  vi.mocked(isOnNetworkDisk).mockReturnValue(onNetwork);
  onTestFinished(() => vi.mocked(isOnNetworkDisk).mockReset());
}

describe("a PC's folder", () => {
  const folderOf = async (root, ...macAddresses) =>
    (await findPcFolder(root, { hostname: 'clone', macAddresses })).path;

  it('on a network disk goes by the adapters, as they come and go', async () => {
    pretendDisk(true);
    const root = scratch();
    expect(await folderOf(root, 'cable-1', 'virtualbox')).toBe(root);
    const second = await folderOf(root, 'cable-2', 'virtualbox');
    expect(second).not.toBe(root);
    expect(await folderOf(root, 'cable-2')).toBe(second);
    expect(await folderOf(root, 'cable-2', 'virtualbox', 'wifi')).toBe(second);
    expect(await folderOf(root, 'wifi')).toBe(second);
    expect(await folderOf(root, 'cable-1')).toBe(root);
    expect([root, second]).not.toContain(await folderOf(root));
  });

  it('on a local disk is the same whatever the adapters are', async () => {
    pretendDisk(false);
    const root = scratch();
    expect([await folderOf(root, 'wifi-at-home'), await folderOf(root, 'wifi-at-school')]).toEqual([
      root,
      root,
    ]);
  });

  it("leaves the user's own files where every PC finds them", async () => {
    pretendDisk(true);
    const root = scratch();
    await findPcFolder(root, { hostname: 'another', macAddresses: ['another'] });
    const folder = await claimDataFolder(root);
    folder.release();
    expect(folder.path).not.toBe(root);
    expect(folder.userPath).toBe(root);
  });
});

it.each(['EPERM', 'EOPNOTSUPP'])(
  'a disk that refuses sockets with %s stores, and is locked all the same',
  async (code) => {
    const root = scratch();
    const { listen } = Server.prototype;
    const spy = vi.spyOn(Server.prototype, 'listen').mockImplementation(function (path) {
      if (!path.startsWith(root)) return listen.call(this, path);
      process.nextTick(() => this.emit('error', Object.assign(new Error(code), { code })));
      return this;
    });
    onTestFinished(() => spy.mockRestore());
    const warn = vi.fn();
    const [first, second] = [
      await openStorage(root, LAB, warn),
      await openStorage(root, LAB, warn),
    ];
    expect([first.slot, second.slot]).toEqual([0, 1]);
    first.store.save('board', [ENTRY]);
    for (const storage of [first, second]) storage.close();

    const again = await openStorage(root, LAB, warn);
    expect(again.store.records('board')).toEqual([ENTRY]);
    again.close();
    expect(warn).not.toHaveBeenCalled();
  },
);

it("a mutex is not broken because the file server's clock is wrong", async () => {
  const folder = scratch();
  const order = [];
  let second;
  await exclusively(folder, async () => {
    utimesSync(join(folder, 'claiming'), 0, 0);
    second = exclusively(folder, () => order.push('second'));
    // The second tries several times meanwhile.
    await vi.waitUntil(() => order.push('first') > 5, { interval: 20 });
  });
  await second;
  expect(order.indexOf('second')).toBe(6);
});

it('a mutex that a crash left behind is taken over', async () => {
  const folder = scratch();
  mkdirSync(join(folder, 'claiming'));
  expect(await exclusively(folder, () => 'entered')).toBe('entered');
});
