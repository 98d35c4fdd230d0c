import fc from 'fast-check';
import { expect, it } from 'vitest';
import { EventQueue } from '../../src/simulator/event-queue';
import { forAll } from '../support/simulate';

it('gives items by time, and those of one time in the order of adding', () => {
  const addOrTake = fc.option(fc.nat(12), { freq: 3 });
  forAll(fc.array(addOrTake, { maxLength: 200, size: 'max' }), 100, (steps) => {
    const agenda = new EventQueue();
    const sorted = [];
    for (const [serial, time] of [...steps, ...steps.map(() => null)].entries()) {
      if (time === null) {
        expect(agenda.take()?.serial).toBe(sorted.shift()?.serial);
      } else {
        const item = { at: time / 2, serial, next: null };
        agenda.add(item);
        sorted.push(item);
        sorted.sort((a, b) => a.at - b.at);
      }
      expect(agenda.size).toBe(sorted.length);
    }
  });
});
