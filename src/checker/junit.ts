import { element, Markup } from '../base/markup';
import type { Report } from './report';

/** A report, with the file that it is about if it is a script's. */
export type Filed = Report & { file?: string };

export type Timed = Filed & { elapsedMs: number };

const LINE_BREAK = new Markup('\n');

const seconds = (ms: number) => (ms / 1000).toFixed(3);

/** The verdicts for a grading server. An inconclusive one is an error there, so that it is seen. */
export function junit(reports: readonly Timed[]): string {
  const tally = (verdict: Report['verdict']) =>
    reports.filter((report) => report.verdict === verdict).length;
  const totals = {
    name: 'ringleader check',
    tests: reports.length,
    failures: tally('failed'),
    errors: tally('inconclusive'),
    time: seconds(reports.reduce((sum, { elapsedMs }) => sum + elapsedMs, 0)),
  };
  const cases = reports.map(
    ({ algorithm, file, verdict, property, message, scenario, elapsedMs }) =>
      element(
        'testcase',
        { name: file ?? algorithm, classname: algorithm, time: seconds(elapsedMs) },
        verdict === 'passed'
          ? element('system-out', {}, message)
          : element(
              verdict === 'failed' ? 'failure' : 'error',
              { type: property ?? verdict, message },
              // GitLab shows only the element's text, and other readers only the attribute.
              message,
              scenario && [LINE_BREAK, JSON.stringify(scenario)],
            ),
      ),
  );
  return `<?xml version="1.0" encoding="UTF-8"?>\n${element('testsuites', totals, element('testsuite', totals, cases)).text}\n`;
}
