import { describe, expect, it } from 'vitest';
import { ELECTION_NAMES } from '../../src/catalogue/built-ins';
import { messageLabel } from '../../src/trace/describe';
import { diagramSvg } from '../../src/trace/diagram-svg';
import { Timeline } from '../../src/trace/timeline';
import { traceOf } from '../support/simulate';
import { VirtualLab } from '../support/virtual-lab';

const transfersOf = (trace) => new Timeline(trace, 'logical').transfers;
const statuses = (trace, from, to) =>
  transfersOf(trace)
    .filter((transfer) => transfer.from === from && transfer.to === to)
    .map(({ message, status }) => `${message.type} ${status}`);

/** The elements of one name in an SVG, each with its attributes and its text. */
const elements = (svg, name) =>
  [...svg.matchAll(new RegExp(`<${name}( [^>]*)>([^<]*)`, 'g'))].map(([, attributes, text]) => ({
    text,
    ...Object.fromEntries(
      [...attributes.matchAll(/ ([\w-]+)="([^"]*)"/g)].map(([, key, value]) => [
        key,
        Number.isNaN(Number(value)) ? value : Number(value),
      ]),
    ),
  }));

describe('a message whose receipt is not in the trace', () => {
  async function afterRestart(downMs) {
    const lab = VirtualLab.of(4, { election: 'bully' });
    await lab.do(1, { type: 'elect' });
    lab.kill(3);
    lab.run(downMs);
    lab.start(3, { election: 'bully' });
    lab.run(5000);
    return lab;
  }

  it.each([
    [1, 3000],
    [1, 0],
    [3, 3000],
  ])('is not lost if a restart erased the receipt (node %i looks, %i ms down)', async (pc, ms) => {
    const trace = await (await afterRestart(ms)).do(pc, { type: 'trace' });
    expect(statuses(trace, 3, 1)).toContain('OK received');
    expect(statuses(trace, 1, 3)[0]).toBe('ELECTION unknown');
    expect(statuses(trace, 4, 3)).toContain('COORDINATOR unknown');
    expect(transfersOf(trace).filter(({ status }) => status === 'lost')).toEqual([]);
  });

  it('reaches its recipient before the answer leaves', async () => {
    const transfers = transfersOf(await (await afterRestart(3000)).do(1, { type: 'trace' }));
    const first = (a, b) => transfers.find(({ from, to }) => from === a && to === b);
    expect(first(3, 1).x0).toBeGreaterThanOrEqual(first(1, 3).x1);
  });

  it('is dashed in the export, where the lane is dotted until the restart', async () => {
    const svg = diagramSvg(await (await afterRestart(3000)).do(1, { type: 'trace' }));
    // The one cross is the crash.
    expect(elements(svg, 'path')).toHaveLength(1);
    const [dotted, ...others] = elements(svg, 'line').filter(
      (l) => l['stroke-dasharray'] === '2 5',
    );
    expect(others).toEqual([]);
    expect(elements(svg, 'line')).toContainEqual(
      expect.objectContaining({ x1: dotted.x2, y1: dotted.y1, y2: dotted.y1 }),
    );
  });

  it('is not lost if its recipient was switched off and on', async () => {
    const lab = VirtualLab.of(4, { election: 'bully' });
    await lab.do(1, { type: 'elect' });
    for (const on of [false, true]) await lab.do(1, { type: 'switch', id: 3, on }, 3000);
    expect(statuses(await lab.do(1, { type: 'trace' }), 1, 3)[0]).toBe('ELECTION unknown');
  });

  it('is not lost if its recipient died before the node that looks had joined', async () => {
    const lab = VirtualLab.of(3, { election: 'bully' });
    await lab.do(1, { type: 'elect' });
    lab.kill(2);
    lab.run(3000);
    lab.start(4, { election: 'bully' });
    lab.run(5000);
    expect(statuses(await lab.do(4, { type: 'trace' }), 1, 2)[0]).toBe('ELECTION unknown');
  });

  it('is lost if a simulated node crashed before it came, also in an unfinished run', () => {
    const events = [{ at: 1, crash: 3 }];
    const trace = traceOf({ algorithm: 'bully', nodes: 3, initiators: [1], events });
    for (const unfinished of [false, true])
      expect(statuses({ ...trace, unfinished }, 1, 3)[0]).toBe('ELECTION lost');
  });
});

describe('the exported diagram', () => {
  it.each([5, 11, 21])('ends a waiting arrow just before its recipient, of %i', async (size) => {
    const lab = VirtualLab.of(size, { election: 'bully' });
    await lab.do(1, { type: 'configure', paused: true });
    await lab.do(1, { type: 'elect' });
    const trace = await lab.do(1, { type: 'trace' });
    const transfers = transfersOf(trace);
    expect(transfers.map(({ status }) => status)).toEqual(Array(size - 1).fill('pending'));

    const lines = elements(diagramSvg(trace), 'line');
    const lanes = lines.filter(({ y1, y2 }) => y1 === y2).map(({ y1 }) => y1);
    expect(lines.filter(({ y1, y2 }) => y1 !== y2).map(({ y2 }) => y2)).toEqual(
      transfers.map(({ to }) => (lanes[to - 2] + lanes[to - 1]) / 2),
    );
  });

  it.each(ELECTION_NAMES)('of %s has no label that is small, clipped or covered', (algorithm) => {
    const svg = diagramSvg(
      traceOf({ algorithm, nodes: [3, 2_000_000_000, 1, 4], initiators: 'all' }),
    );
    const [{ width }] = elements(svg, 'svg');
    // No common font is narrower than half an em a letter.
    const boxes = elements(svg, 'text').map(({ text, x, y, ...style }) => {
      const size = style['font-size'] ?? 13;
      const length = text.length * size * 0.5;
      const left = style['text-anchor'] === 'middle' ? x - length / 2 : x;
      return { text, size, y, left, right: left + length };
    });
    expect(boxes.filter(({ text }) => /^leader/.test(text)).length).toBeGreaterThan(0);
    expect(boxes.filter(({ size, left, right }) => size < 11 || left < 0 || right > width)).toEqual(
      [],
    );
    const covers = (a, b) => a.left < b.right && b.left < a.right && Math.abs(a.y - b.y) < 11;
    expect(boxes.filter((a) => boxes.some((b) => a !== b && covers(a, b)))).toEqual([]);
  });
});

describe("a message's label", () => {
  it.each([
    [{ type: 'COORDINATOR', round: 1 }, 'COORDINATOR round 1'],
    [{ type: 'COORDINATOR', id: 5 }, 'COORDINATOR 5'],
    [{ type: 'ELECTION', ids: [1, 2] }, 'ELECTION [1 2]'],
    [{ type: 'VOTE', term: 2, leader: 7 }, 'VOTE 7'],
    [{ type: 'SUCCESSOR', successor: 4 }, 'SUCCESSOR 4'],
    [{ type: 'Known', known: { 1: {} } }, 'Known'],
    [{ type: 'Accept' }, 'Accept'],
  ])('of %j is %s', (message, label) => expect(messageLabel(message)).toBe(label));

  it.each(ELECTION_NAMES)('under %s has no bare number but an id', (algorithm) => {
    const nodes = [101, 102, 103, 104, 105];
    const transfers = transfersOf(traceOf({ algorithm, nodes, initiators: 'all' }));
    const bare = transfers.flatMap(
      ({ message }) => /^\S+ \[?(\d+)/.exec(messageLabel(message))?.[1] ?? [],
    );
    expect(transfers.length).toBeGreaterThan(0);
    expect(bare.filter((number) => !nodes.includes(Number(number)))).toEqual([]);
  });
});
