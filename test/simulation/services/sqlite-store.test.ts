import { expect, it, onTestFinished } from 'vitest';
import { openWithoutDisk } from '../../../src/platform/storage/database';
import { SqliteStore } from '../../../src/platform/storage/sqlite-store';

function readOnlyStore() {
  const database = openWithoutDisk();
  onTestFinished(() => database.close());
  const warnings = [];
  const store = new SqliteStore(database, (message) => warnings.push(message));
  return { store, warnings, makeRoom: () => database.exec('PRAGMA query_only = OFF') };
}

it('the store writes the latest value that the disk refused, once there is room', () => {
  const { store, warnings, makeRoom } = readOnlyStore();
  store.write('boot', 1);
  store.write('boot', 2);
  store.writeRing({ coordinator: 7, nodes: [] });
  store.retryWrites();
  expect(warnings).toEqual([expect.stringContaining('the boot could not be stored')]);
  makeRoom();
  store.retryWrites();
  expect([store.read('boot'), store.readRing()]).toEqual([2, { coordinator: 7, nodes: [] }]);
});

it('the store deletes just the records that are named', () => {
  const { store, makeRoom } = readOnlyStore();
  const receipt = (id) => ({
    kind: 'receipt',
    id,
    request: 'r',
    post: null,
    confirmed: true,
    at: 0,
  });
  expect(() => store.deleteRecords('posts', ['a'])).toThrow('full or read-only');
  makeRoom();
  store.save('posts', ['a', 'b', 'c'].map(receipt));
  store.deleteRecords('posts', ['a', 'c', 'absent']);
  expect(store.records('posts')).toEqual([receipt('b')]);
});
