import { element } from '../base/markup';
import type { Report } from './report';

/** A report, with the file that it is about if it is a script's. */
export type Filed = Report & { file?: string };

/** The verdicts for a grading server. An inconclusive one is an error there, so that it is seen. */
export function junit(reports: readonly Filed[]): string {
  const tally = (verdict: Report['verdict']) =>
    reports.filter((report) => report.verdict === verdict).length;
  const totals = {
    name: 'ringleader check',
    tests: reports.length,
    failures: tally('failed'),
    errors: tally('inconclusive'),
  };
  const cases = reports.map(({ algorithm, file, verdict, property, message, scenario }) =>
    element(
      'testcase',
      { name: file ?? algorithm, classname: algorithm },
      verdict === 'passed'
        ? element('system-out', {}, message)
        : element(
            verdict === 'failed' ? 'failure' : 'error',
            { type: property ?? verdict, message },
            scenario && JSON.stringify(scenario),
          ),
    ),
  );
  return `<?xml version="1.0" encoding="UTF-8"?>\n${element('testsuites', totals, element('testsuite', totals, cases)).text}\n`;
}
