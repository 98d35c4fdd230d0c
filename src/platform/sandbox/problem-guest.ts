// Runs inside the sandbox: calls the handlers of an instructor's own problem.
import { messageToJson } from '../../runtime/plain-data';
import type { Id } from '../../sdk/api';
import type { Run } from '../../sdk/problem';

export const PROBLEM_HANDLERS = [
  ...(['init', 'requests', 'required', 'accept', 'goal', 'isBusy'] as const),
  ...(['onRequest', 'onOutput', 'onDecide', 'onBoot', 'onCrash', 'onFault', 'onEnd'] as const),
];

export type ProblemHandler = (typeof PROBLEM_HANDLERS)[number];

interface NodeFacts {
  isUp: boolean;
  neighbours: readonly Id[];
  liveNeighbours: readonly Id[];
  nodeValue: number;
}

export interface ProblemCall {
  handler: ProblemHandler;
  args: unknown[];
  run: Omit<Run, keyof NodeFacts | 'label'>;
  nodes: Record<Id, NodeFacts | undefined>;
}

export function inspectProblem(problem: Record<string, unknown>): object {
  if (problem.goal === undefined || problem.init === undefined)
    throw new Error('it must export a problem: export default { name, properties, init, goal }');
  const handlers = PROBLEM_HANDLERS.filter((name) => problem[name] !== undefined);
  const wrong = handlers.find((name) => typeof problem[name] !== 'function');
  if (wrong) throw new Error(`${wrong} must be a function`);
  const { name, properties, outputs, settleMs } = problem;
  return { declared: { name, properties, outputs, settleMs }, fields: Object.keys(problem) };
}

export function callProblem(problem: Record<string, unknown>, call: ProblemCall): object {
  const asking =
    <Fact extends keyof NodeFacts>(fact: Fact) =>
    (id: Id) => {
      const facts = call.nodes[id];
      if (!facts) throw new Error(`run.${fact} was given ${id}, which is no node`);
      return facts[fact];
    };
  const run: Run = {
    ...call.run,
    isUp: asking('isUp'),
    neighbours: asking('neighbours'),
    liveNeighbours: asking('liveNeighbours'),
    nodeValue: asking('nodeValue'),
    // Such a problem always sees the whole run, so its counts differ already.
    label: (count) => count,
  };
  const handler = problem[call.handler] as (run: Run, ...args: unknown[]) => unknown;
  const result = handler.call(problem, run, ...call.args);
  const isInit = call.handler === 'init';
  return {
    result: messageToJson(isInit ? null : result, 'the result'),
    state: messageToJson(isInit ? result : run.state, 'state'),
  };
}
