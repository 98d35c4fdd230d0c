import { describe, expect, it } from 'vitest';
import { undoCommands, withChange } from '../../renderer/lab/drawing-history';
import { readTable } from '../../renderer/lab/routing-text';
import { VirtualLab } from '../support/virtual-lab';

const rows = (text) => readTable(text.replaceAll(';', '\n'));

describe("a ring's routing table", () => {
  const route = (lab, text) =>
    lab.do(1, { type: 'route', algorithm: 'chang-roberts', table: rows(text) });

  it.each([
    ['1: 2; 2: 1; 3: 4; 4: 3', 'the way round from node 1 never reaches node 3'],
    ['1: 2; 2: 3; 3: 4; 4: 2', 'nodes 1 and 4 both have the successor 2'],
    ['1: 2; 2: 3; 3: 4; 4:', 'node 4 has no successor'],
    ['', 'it has no rows'],
  ])('"%s" is refused, since %s', async (text, reason) => {
    const lab = VirtualLab.of(4, { election: 'chang-roberts' });
    await expect(route(lab, text)).rejects.toThrow(`chang-roberts is not a ring: ${reason}`);
    expect(lab.node(1).snapshot().settings.routing).toEqual({});
  });

  it.each([
    ['1: 3; 3: 2; 2: 4; 4: 1', [1, 3, 2, 4]],
    ['1: 4, 2; 4: 2, 1; 2: 1, 4', [1, 4, 2, 3]],
    ['1:', [1, 2, 3, 4]],
  ])('"%s" is accepted', async (text, order) => {
    const lab = VirtualLab.of(4, { election: 'chang-roberts' });
    await route(lab, text);
    expect(lab.node(2).snapshot().overlay.order).toEqual(order);
  });

  it('that is no ring still opens from the options, is stored, and opens again', async () => {
    const routing = { ring: rows('1: 3; 3: 1; 2: 4; 4: 2') };
    const lab = VirtualLab.of(4, { election: 'ring', routing });
    await lab.do(1, { type: 'configure', patience: 20 });
    for (const pc of lab.all()) lab.kill(pc);
    for (const pc of [1, 2, 3, 4]) lab.start(pc);
    lab.run(5000);
    expect(lab.node(1).snapshot().settings).toMatchObject({ routing, patience: 20 });
    expect(lab.leaders()).toEqual([4, 4, 4, 4]);
    expect(lab.events(1, 'warning')).toMatchObject([
      { message: expect.stringContaining('the routing table of ring is not a ring') },
    ]);
  });
});

describe('undo', () => {
  /** A lab with a window on node 1, while node 2 gives the commands. */
  function watchedLab() {
    const lab = VirtualLab.of(4);
    const settings = () => lab.node(1).snapshot().settings;
    let history = [];
    async function give(...commands) {
      const before = settings();
      for (const command of commands) await lab.do(2, command);
      history = withChange(history, before, settings());
    }
    const undo = () => give(...undoCommands(history.at(-1), lab.node(1).snapshot()));
    return { settings, give, undo, steps: () => history.length };
  }

  it('brings back a drawing that a link on another overlay replaced, step by step', async () => {
    const { settings, give, undo, steps } = watchedLab();
    const atFirst = settings();
    await give({ type: 'link', a: 3, b: 4, weight: 9 });
    await give({ type: 'configure', overlay: 'ring' });
    const onRing = settings();
    await give({ type: 'link', a: 1, b: 3, weight: 2 });
    await give({ type: 'unlink', a: 1, b: 2 });
    expect(settings().edges).not.toContainEqual([3, 4, 9]);

    await undo();
    await undo();
    expect(settings()).toEqual(onRing);
    await undo();
    expect([settings(), steps()]).toEqual([atFirst, 0]);
  });

  it('brings back the routing table that a drawn link removed', async () => {
    const { settings, give, undo } = watchedLab();
    await give({ type: 'route', algorithm: 'ghs', table: rows('1: 2 (5); 2: 3; 3: 4; 4:') });
    const before = settings();
    await give({ type: 'link', a: 3, b: 4, weight: 9 });
    expect(settings().routing).toEqual({});
    await undo();
    expect(settings()).toEqual(before);
  });

  it.each([
    [[[1, 1, 1]], 'a link needs two different nodes'],
    [
      [
        [1, 2, 1],
        [2, 1, 5],
      ],
      'the link 2-1 is listed twice',
    ],
  ])('refuses the drawing %j', async (edges, reason) => {
    await expect(watchedLab().give({ type: 'configure', edges })).rejects.toThrow(reason);
  });
});
