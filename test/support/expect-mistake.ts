import { expect } from 'vitest';
import { checkScript, perform, simulateScript } from './tasks';

/** The check fails with a small case. `sim` repeats that, and `verify` finds it in the trace. */
export async function expectSmallFailure({ source, property }, effort) {
  const report = await checkScript(source, { effort });
  expect(report).toMatchObject({ verdict: 'failed', property });
  expect(report.scenario.nodes.length).toBeLessThanOrEqual(3);
  const { outcome, trace } = await simulateScript(source, report.scenario, true);
  expect(outcome.violation.property).toBe(property);
  expect(report.message).toContain(outcome.violation.message);
  expect(await perform('verify', { trace })).toEqual({
    verdict: 'failed',
    property,
    message: outcome.violation.message,
  });
  return report;
}
