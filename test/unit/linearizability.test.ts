import { describe, expect, it } from 'vitest';
import { Random } from '../../src/base/random';
import { readHistory } from '../../src/linearizability/history-file';
import { judge } from '../../src/linearizability/judge';
import { barsAsSvg, barsAsText } from '../../src/linearizability/picture';
import { isLinearizable } from '../../src/linearizability/search';
import { execute, randomHistory } from '../support/histories';

/** Tries every order, with no short cut. */
function byDefinition(operations, value = null) {
  if (operations.every(({ returnedAt }) => returnedAt === undefined)) return true;
  return operations.some((first) => {
    if (operations.some(({ returnedAt }) => returnedAt < first.calledAt)) return false;
    const [next, result] = execute(first, value);
    const rest = operations.filter((other) => other !== first);
    return (first.returnedAt === undefined || first.result === result) && byDefinition(rest, next);
  });
}

const lines = (...rows) =>
  rows
    .map(([process, type, f, fields]) => JSON.stringify({ process, type, f, key: 'x', ...fields }))
    .join('\n');
const whole = (process, f, asked, value = null) => [
  [process, 'invoke', f, asked],
  [process, 'ok', f, { ...asked, value }],
];
const STALE_READ = lines(
  ...whole(0, 'put', { value: 1 }),
  ...whole(1, 'get', {}, 1),
  ...whole(1, 'put', { value: '<b>' }),
  ...whole(2, 'get', {}, 1),
);

describe('the search', () => {
  it.each([
    ['distinct values', undefined],
    ['few values', ['a', 'b', 'ab']],
    ['values that look alike', [1, '1', '', null, '11']],
  ])('agrees with the definition, for %s', (_, values) => {
    const verdicts = { passed: 0, failed: 0 };
    for (let seed = 0; seed < 3000; seed++) {
      const random = new Random(seed);
      const types = random
        .shuffle(['get', 'get', 'put', 'append', 'cas'])
        .slice(random.integer(0, 2));
      const history = randomHistory(random, {
        clients: 3,
        operations: 8,
        types,
        values,
        lost: 0.15,
        wrong: 0.2,
      });
      const { verdict } = judge(history, 'client');
      expect(verdict, `seed ${seed}`).toBe(byDefinition(history) ? 'passed' : 'failed');
      verdicts[verdict]++;
    }
    expect(Math.min(verdicts.passed, verdicts.failed)).toBeGreaterThan(300);
  });

  it.each([[['get', 'put']], [['get', 'append']], [['get', 'put', 'append', 'cas']]])(
    'decides 2,000 operations of 50 clients on one key: %j',
    (types) => {
      const history = randomHistory(new Random(1), {
        clients: 50,
        operations: 2000,
        types,
        lost: 0.01,
      });
      expect(judge(history, 'client').verdict).toBe('passed');
      const reads = history.filter(({ type, result }) => type === 'get' && result);
      reads.at(-100).result = reads[100].result;
      const { verdict, conflict } = judge(history, 'client');
      expect(verdict).toBe('failed');
      expect(conflict).toContain(reads.at(-100));
      expect(conflict.length).toBeLessThan(6);
    },
  );

  it('does not guess when its work runs out', () => {
    const history = randomHistory(new Random(1), {
      clients: 5,
      operations: 100,
      types: ['get', 'put'],
    });
    expect(isLinearizable(history, { left: 110 })).toBeUndefined();
  });
});

describe('a failure', () => {
  const { message, conflict } = judge(readHistory(STALE_READ), 'process');

  it('is told by the few operations that conflict', () => {
    expect(message).toMatch(
      /put "x" 1 at process 0; then put "x" "<b>" at process 1; then get "x" → 1 at process 2$/,
    );
  });

  it('is drawn, and values stay text', () => {
    expect(barsAsText(conflict, 'process')[1]).toBe(
      'process 1          |---|            put "x" "<b>"',
    );
    expect(barsAsSvg(conflict, 'process')).toContain('&#60;b&#62;');
  });
});

describe('a history file', () => {
  const verdictOf = (...rows) => judge(readHistory(lines(...rows)), 'process').verdict;

  it('takes `fail` for no effect, and `info` or no answer for unknown', () => {
    const put = [0, 'invoke', 'put', { value: 1 }];
    const [seen, unseen] = [whole(1, 'get', {}, 1), whole(1, 'get', {}, null)];
    expect(verdictOf(put, [0, 'fail', 'put'], ...seen)).toBe('failed');
    expect(verdictOf(put, [0, 'info', 'put'], ...unseen, ...seen)).toBe('passed');
    expect(verdictOf(put, ...seen, ...unseen)).toBe('failed');
  });

  it.each([
    ['', 'the history is empty'],
    ['[]', 'line 1: must be a JSON object'],
    [lines([0, 'ok', 'get', { value: 1 }]), 'line 1: process 0 has invoked nothing'],
    [
      lines([0, 'invoke', 'get'], [0, 'invoke', 'get']),
      'line 2: process 0 has not completed its operation of line 1',
    ],
    [lines([0, 'invoke', 'get'], [0, 'ok', 'put']), 'line 2: process 0 invoked another operation'],
    [lines([0, 'invoke', 'get'], [0, 'ok', 'get']), 'line 2: value: '],
    [lines([0, 'invoke', 'gett']), 'did you mean "get"?'],
    [`${STALE_READ}\n{"process":`, /^line 9: (?!line)/],
  ])('refuses %j', (text, says) => {
    expect(() => readHistory(text)).toThrow(says);
  });
});
