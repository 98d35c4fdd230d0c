import { expect } from 'vitest';

/** Checks a log by the rules that ShiViz applies to it, and returns its events. */
export function expectValidShiviz(log) {
  const [pattern, gap, ...lines] = log.slice(0, -1).split('\n');
  expect([pattern, gap]).toEqual([String.raw`(?<host>\S*) (?<clock>{.*})\n(?<event>.*)`, '']);
  const events = [...lines.join('\n').matchAll(new RegExp(pattern, 'g'))].map(({ groups }) => ({
    ...groups,
    clock: JSON.parse(groups.clock),
  }));
  expect(events.length * 2).toBe(lines.length);
  const counters = {};
  for (const { host, clock } of events) {
    counters[host] = (counters[host] ?? 0) + 1;
    expect(clock[host]).toBe(counters[host]);
    for (const [other, time] of Object.entries(clock))
      expect(time).toBeLessThanOrEqual(counters[other]);
  }
  return events;
}
