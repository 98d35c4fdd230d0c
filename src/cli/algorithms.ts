import { group } from 'd3-array';
import { ALGORITHMS } from '../catalogue/built-ins';
import { FACTS } from '../catalogue/facts';
import { PROBLEM_NAMES } from '../catalogue/problems';
import { isElection, problemOf, semanticsOf } from '../runtime/semantics';
import { FAULT_KINDS } from '../trace/fault-kinds';
import type { Traits } from '../sdk/traits';
import { print, printJson, table } from './output';

function describe(algorithm: Traits) {
  const { name, overlay, elects = 'any', dynamic = false, params = {}, tolerates = [] } = algorithm;
  const [problem, messages] = [problemOf(algorithm), FACTS[name]?.cost ?? null];
  return { name, overlay, elects, dynamic, params, messages, problem, tolerates };
}

function describeParams({ params = {} }: Traits): string {
  return Object.entries(params)
    .map((entry) => entry.join('='))
    .join(' ');
}

function describeFaults(algorithm: Traits): string {
  const { faults } = semanticsOf(algorithm);
  const lacking = FAULT_KINDS.filter((kind) => !faults.has(kind));
  if (lacking.length > 1) return [...faults].join(', ');
  return lacking.length === 0 ? 'every fault' : `all but ${lacking.join()}`;
}

export function runAlgorithms({ json }: { json?: boolean }): void {
  if (json) return ALGORITHMS.map(describe).forEach(printJson);
  const elections = ALGORITHMS.filter(isElection).map((algorithm) => {
    const { name, overlay, elects, dynamic, messages } = describe(algorithm);
    return [
      name,
      overlay,
      elects,
      dynamic ? 'own rules' : 'starts afresh',
      messages,
      describeParams(algorithm),
    ];
  });
  const byProblem = group(
    ALGORITHMS.filter((algorithm) => !isElection(algorithm)),
    problemOf,
  );
  const others = [...byProblem].flatMap(([problem, algorithms]) =>
    algorithms.map((algorithm, at) => {
      const { name, overlay, messages } = describe(algorithm);
      return [
        at === 0 ? problem : '',
        name,
        overlay,
        describeFaults(algorithm),
        messages,
        describeParams(algorithm),
      ];
    }),
  );
  const unsolved = PROBLEM_NAMES.filter(
    (name) => !ALGORITHMS.some((one) => problemOf(one) === name),
  );
  print('The problem election:\n');
  print(
    table(['algorithm', 'overlay', 'elects', 'on a failure', 'messages', 'parameters'], elections),
  );
  print('\nOther problems:\n');
  print(table(['problem', 'algorithm', 'overlay', 'tolerates', 'messages', 'parameters'], others));
  print(`\nWith no built-in algorithm: ${unsolved.join(', ')}.`);
  print(
    'n nodes, m links, k initiators; h ids above the winner, b below it, j initiators besides it.',
  );
}
