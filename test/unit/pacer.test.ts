import { expect, it } from 'vitest';
import { TimeSlices } from '../../src/base/time-slices';
import { Pacer } from '../../src/runs/pacer';
import { upTo } from '../support/virtual-lab';

/** Pacers on one thread, where each step takes a millisecond. `turn` is a turn of the event loop. */
function thread() {
  const handled = [];
  const immediate = [];
  const clock = {
    now: () => handled.length,
    after(ms, action) {
      if (ms === 0) immediate.push(action);
      return () => undefined;
    },
  };
  const slices = new TimeSlices(clock);
  const process = { timers: () => [], handle: ({ from }) => handled.push(from) };
  return {
    handled,
    newPacer: () => new Pacer(clock, slices, { paceMs: 0, paused: false }, process),
    turn: () => immediate.splice(0).forEach((action) => action()),
  };
}

it('an algorithm with much to do lets other work go between its steps', () => {
  const { handled, newPacer, turn } = thread();
  const pacer = newPacer();
  for (const from of upTo(100)) pacer.push({ kind: 'receive', from });
  expect(pacer.pending).toBe('messages');
  for (const turns of upTo(25)) {
    expect(handled).toEqual(upTo(4 * turns));
    turn();
  }
  expect(pacer.pending).toBe(null);
});

it('the nodes of one thread share each slice, and take turns', () => {
  const { handled, newPacer, turn } = thread();
  for (const [from, pacer] of upTo(3).map((id) => [id, newPacer()]))
    for (let count = 0; count < 12; count++) pacer.push({ kind: 'receive', from });
  const slices = upTo(6).map(() => {
    const before = handled.length;
    turn();
    return handled.slice(before).join('');
  });
  expect(slices).toEqual(['1111', '2222', '3333', '1111', '2222', '3333']);
});

it("an algorithm's time stands still while other nodes' steps wait for the thread", () => {
  const { handled, newPacer, turn } = thread();
  const [idle, busy] = [newPacer(), newPacer()];
  for (const from of upTo(100)) busy.push({ kind: 'receive', from });
  for (let count = 0; count < 30; count++) turn();
  expect([handled.length, idle.now()]).toEqual([100, 4]);
  busy.push({ kind: 'receive', from: 101 });
  expect(idle.now()).toBe(5);
});
