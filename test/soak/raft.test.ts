import { expect, it } from 'vitest';
import { compileScript } from '../../src/platform/sandbox/compile';
import { builtInProgram } from '../../src/runtime/program';
import { KNOWN_MISS, RAFT_MISTAKES } from '../support/course-mistakes';
import { perform, simulateScript } from '../support/tasks';

/** Runs our own script outside the sandbox, where it takes the same steps five times as fast. */
async function open(source) {
  const exported = {};
  (0, eval)(compileScript(source))(exported);
  return builtInProgram(exported.default);
}

/** Whether the check finds the mistake. If so, `sim` must repeat it in the sandbox. */
async function isFound({ source }, effort) {
  const report = await perform(
    'check',
    { algorithm: { label: 'mine.ts', source }, effort },
    { open },
  );
  if (report.verdict !== 'failed') return false;
  const { outcome } = await simulateScript(source, report.scenario);
  expect(outcome.violation.property).toBe(report.property);
  return true;
}

it('four in five mistakes in Raft are found at the default effort, and all but one at effort 10', async () => {
  const missed = [];
  for (const mistake of RAFT_MISTAKES) if (!(await isFound(mistake, 1))) missed.push(mistake);
  console.log(
    `Of ${RAFT_MISTAKES.length}, the default effort misses:`,
    missed.map(({ name }) => name),
  );
  expect(missed.length).toBeLessThanOrEqual(RAFT_MISTAKES.length / 5);
  for (const mistake of missed.filter(({ name }) => name !== KNOWN_MISS))
    expect.soft(await isFound(mistake, 10), mistake.name).toBe(true);
});
