import { expect, it } from 'vitest';
import { PathMtu } from '../../../src/platform/net/path-mtu';

const ADDRESS = { host: '192.0.2.1', port: 47_800 };

/** A path on which only probes of these sizes are answered. */
function pathThatPasses(...sizes) {
  const sent = [];
  const paths = new PathMtu(({ host }, size) => {
    sent.push(size);
    if (sizes.includes(size)) queueMicrotask(() => paths.answered(host, size));
  });
  paths.heardFrom(ADDRESS);
  return { paths, sent };
}

it('a host that answers only small probes is a black hole', async () => {
  const { paths } = pathThatPasses('small');
  await paths.test(ADDRESS.host);
  expect(paths.isBlackHole(ADDRESS.host)).toBe(true);
  paths.close();
});

it('a host that is behind with its work gets few probes, and is no black hole', async () => {
  const { paths, sent } = pathThatPasses();
  await paths.test(ADDRESS.host);
  expect(sent).toHaveLength(14);
  expect(paths.isBlackHole(ADDRESS.host)).toBe(false);
});

it('a path that has just passed a large probe is not tested again', async () => {
  const { paths, sent } = pathThatPasses('small', 'large');
  await paths.test(ADDRESS.host);
  await paths.test(ADDRESS.host);
  expect(sent).toEqual(['large', 'small']);
});
