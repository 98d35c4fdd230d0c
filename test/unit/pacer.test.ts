import { expect, it } from 'vitest';
import { Pacer } from '../../src/runs/pacer';
import { VirtualClock } from '../support/virtual-clock';
import { upTo } from '../support/virtual-lab';

it('an algorithm with much to do lets other work go between its steps', () => {
  const timers = new VirtualClock();
  const handled = [];
  // Each step takes a millisecond.
  const clock = { now: () => handled.length, after: (ms, action) => timers.after(ms, action) };
  const process = { timers: () => [], handle: ({ from }) => handled.push(from) };
  const pacer = new Pacer(clock, { paceMs: 0, paused: false }, process);

  for (const from of upTo(100)) pacer.push({ kind: 'receive', from });
  expect(handled).toEqual(upTo(4));
  expect(pacer.pending).toBe('messages');
  timers.advance(1);
  expect(handled).toEqual(upTo(100));
});
