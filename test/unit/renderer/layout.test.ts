import { describe, expect, it } from 'vitest';
import { captionsOf } from '../../../renderer/picture/captions';
import { around, isInside, overlap, transformed } from '../../../renderer/picture/geometry';
import { CIRCLE, idLabel, labelOf, labelWidths } from '../../../renderer/picture/labels';
import { figureOf, layOut, styleOf } from '../../../renderer/picture/layout';
import { outsideOverlay, replayScene } from '../../../renderer/picture/scene';
import { Random } from '../../../src/base/random';
import { OVERLAY_KINDS } from '../../../src/topology/overlay';
import { graph, shape } from '../../../src/topology/shapes';
import { stateAt } from '../../../src/trace/run-state';
import { Timeline } from '../../../src/trace/timeline';
import { randomGraph } from '../../support/simulate';
import { hostOf, upTo, VirtualLab } from '../../support/virtual-lab';

/** The picture's room in three windows, with the drawer closed. */
const PROJECTORS = {
  '1024x768': { width: 730, height: 600, zoom: 13 / 15 },
  '1280x720': { width: 940, height: 540, zoom: 1 },
  '1920x1080': { width: 1410, height: 810, zoom: 1.5 },
};

function overlayOf(kind, ids) {
  return kind === 'custom'
    ? graph(kind, ids, randomGraph(new Random(ids.length), ids, 2.5 / ids.length))
    : shape(kind, ids);
}

function sceneOf(overlay, size, more = {}) {
  const nodes = upTo(size).map((id) => ({ id, name: `pc-${id}`, address: hostOf(id), note: '' }));
  return { shape: overlay, links: overlay.links, nodes, messages: [], largest: null, ...more };
}

/** Lays a scene out, and checks that all of its text is legible, whole and clear of other text. */
function expectLegible(scene, screen) {
  const contents = {
    figures: [scene.shape, scene.otherSide ?? []].flat().map(figureOf),
    largest: scene.largest && figureOf(scene.largest),
    others: outsideOverlay(scene),
    widths: labelWidths(scene.nodes),
  };
  const layout = layOut(contents, screen, screen.zoom);
  const { weights, messages } = captionsOf(scene, layout, screen);
  const texts = [...weights, ...messages.flatMap(({ caption }) => caption ?? [])].map(
    (caption) => ({
      ...around(caption, caption),
      font: caption.font,
    }),
  );
  for (const node of scene.nodes.filter(({ id }) => layout.positions.has(id))) {
    const [{ x, y, side }, style] = [layout.positions.get(node.id), styleOf(layout, node.id)];
    const centre = { x: x * layout.scale, y: y * layout.scale };
    const add = (box, font) =>
      texts.push({ ...transformed(box, style.scale, centre), font: font * style.scale, of: node });
    const [id, label] = [idLabel(node.id, style.scale), labelOf(node, side, style)];
    expect(id.text).toBe(String(node.id));
    add(
      label.lines.length > 0 ? CIRCLE : around({ x: 0, y: 0 }, { width: 38, height: 38 }),
      id.font,
    );
    if (label.lines.length > 0) add(label.box, label.font);
  }
  const isLabel = ({ width, height }) => width !== height;
  const crossed = (a) =>
    isLabel(a) && texts.some((b) => a !== b && !(a.of && a.of === b.of) && overlap(a, b));
  const faulty = texts.filter(
    (text) => text.font < 10.999 || !isInside(text, screen) || crossed(text),
  );
  expect(faulty, `${scene.nodes.length} nodes`).toEqual([]);
  return { ...layout, messages };
}

describe.each(Object.entries(PROJECTORS))('at %s', (_, screen) => {
  it.each(OVERLAY_KINDS)('a %s of 1 to 30 nodes is labelled and legible', (kind) => {
    for (const n of upTo(30)) {
      const { positions, lines } = expectLegible(sceneOf(overlayOf(kind, upTo(n)), n), screen);
      expect(positions.size).toBe(n);
      expect(lines, `${n} nodes`).toBeGreaterThanOrEqual(n <= 12 ? 2 : 1);
    }
  });

  it.each(OVERLAY_KINDS)('a %s of 24 is legible above an open drawer, and when split', (kind) => {
    const low = { ...screen, height: screen.height / 2 };
    expect(expectLegible(sceneOf(overlayOf(kind, upTo(24)), 24), low).positions.size).toBe(24);
    for (const apart of [1, 5, 12]) {
      const otherSide = overlayOf(kind, upTo(apart));
      const scene = sceneOf(overlayOf(kind, upTo(24).slice(apart)), 24, { otherSide });
      const { positions, scale, divider } = expectLegible(scene, screen);
      const left = [...positions.values()]
        .filter(({ x }) => x * scale < divider)
        .map(({ id }) => id);
      expect([positions.size, left.sort((a, b) => a - b)]).toEqual([24, upTo(apart)]);
    }
  });

  it.each([1, 8, 23, 90])('%i dead nodes take one strip', (dead) => {
    const { strip } = expectLegible(sceneOf(shape('tree', [1]), 1 + dead), screen);
    expect(screen.height - strip.top).toBeLessThan(screen.height / 12);
    expect(strip.positions.length + strip.more).toBe(dead);
    expect(strip.more > 0).toBe(dead > 23);
  });
});

it.each([
  ['chang-roberts', 5],
  ['bully', 5],
  ['ghs', 24],
  ['tree', 24],
  ['topology-aware', 12],
])('every step of %s on %i nodes is legible, at one zoom', async (election, size) => {
  const lab = VirtualLab.of(size, { election, name: 'a-long-name-in-room-204' });
  await lab.do(1, { type: 'elect' });
  if (lab.node(1).snapshot().algorithm.dynamic) for (const pc of [size, size - 1]) lab.kill(pc);
  lab.run(2000);
  const timeline = new Timeline(await lab.do(1, { type: 'trace' }), 'logical');
  const zooms = new Set();
  let captions = 0;
  for (let x = 0; x <= timeline.length; x += 0.5) {
    const scene = replayScene(timeline, stateAt(timeline, x), x);
    const { scale, lines, messages } = expectLegible(scene, PROJECTORS['1024x768']);
    zooms.add(`${scale} ${lines}`);
    captions += messages.filter(({ caption }) => caption).length;
  }
  expect(zooms.size).toBe(1);
  expect(captions).toBeGreaterThan(size);
});
