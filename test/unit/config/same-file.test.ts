import { expect, it } from 'vitest';
import { readOptions } from '../../../src/config/option-sources';
import { scratchFile } from '../../support/scratch';
import { upTo, VirtualLab } from '../../support/virtual-lab';

it('24 PCs with one file settle, and latecomers undo neither settings nor faults', async () => {
  const config = scratchFile('lab.json', {
    election: 'chang-roberts',
    nodes: upTo(26).map((id) => ({
      id,
      active: ![23, 24, 26].includes(id),
      is_participant: id !== 22,
    })),
    routing: { 'chang-roberts': Object.fromEntries(upTo(26).map((id) => [id, [id - 1 || 26]])) },
  });
  const lab = new VirtualLab();
  const start = (id) => lab.start(id, readOptions({ config, id }));
  const views = (ids) => ids.map(lab.status).map(({ members, leader }) => ({ members, leader }));

  upTo(24).forEach(start);
  lab.run(3000);
  expect(views(upTo(22))).toEqual(upTo(22).map(() => ({ members: upTo(22), leader: 21 })));
  expect(lab.status(5).next).toBe(4);

  await lab.do(1, { type: 'route', algorithm: 'chang-roberts', table: null });
  await lab.do(1, { type: 'switch', id: 2, on: false });
  [25, 26].forEach(start);
  await lab.do(24, { type: 'switch', id: 24, on: true });
  lab.run(12_000);
  const members = [1, ...upTo(22).slice(2), 24, 25];
  expect(views(members)).toEqual(members.map(() => ({ members, leader: 25 })));
  expect(lab.status(5).next).toBe(6);
});
