import { expect, it } from 'vitest';
import { arrangementOf } from '../../renderer/picture/arrangements';
import { labelBox, layOut, RADIUS } from '../../renderer/picture/layout';
import { Random } from '../../src/base/random';
import { OVERLAY_KINDS } from '../../src/overlay/overlay';
import { graph, shape } from '../../src/overlay/shapes';
import { randomGraph } from '../support/simulate';
import { upTo } from '../support/virtual-lab';

/** The picture in a window of 1280 by 720, with labels as long as "198.18.0.24". */
const SIZE = { width: 940, height: 540 };
const LABEL = { width: 90, height: 32 };

it.each(OVERLAY_KINDS)(
  'a %s of 1 to 30 nodes is labelled, inside the picture, and nothing overlaps',
  (kind) => {
    for (const n of upTo(30)) {
      const overlay =
        kind === 'custom'
          ? graph(kind, upTo(n), randomGraph(new Random(n), upTo(n), 2.5 / n))
          : shape(kind, upTo(n));
      const { spots, scale, labelled } = layOut(
        arrangementOf(overlay),
        [],
        SIZE,
        { characters: 12, lines: 2 },
        1,
      );
      expect([labelled, spots.size], `${n} nodes`).toEqual([true, n]);

      const labels = [...spots.values()].map(({ x, y, side }) => {
        const box = labelBox(side, LABEL);
        return { ...box, x: x + box.x, y: y + box.y };
      });
      const circles = [...spots.values()].map(({ x, y }) => ({
        x: x - RADIUS,
        y: y - RADIUS,
        width: 2 * RADIUS,
        height: 2 * RADIUS,
      }));
      const meet = (a, b) =>
        a.x < b.x + b.width && b.x < a.x + a.width && a.y < b.y + b.height && b.y < a.y + a.height;
      for (const [at, label] of labels.entries()) {
        expect(
          [...labels, ...circles].filter((other, index) => index % n !== at && meet(label, other)),
          `${n} nodes`,
        ).toEqual([]);
        expect(
          Math.min(
            label.x,
            label.y,
            SIZE.width / scale - label.x - label.width,
            SIZE.height / scale - label.y - label.height,
          ),
          `${n} nodes`,
        ).toBeGreaterThanOrEqual(0);
      }
    }
  },
);
