import { UserError } from '../base/errors';
import { unknown } from '../base/words';
import atomicCommit from '../problems/atomic-commit';
import causalBroadcast from '../problems/causal-broadcast';
import collection from '../problems/collection';
import consensus from '../problems/consensus';
import election from '../problems/election';
import fifoBroadcast from '../problems/fifo-broadcast';
import kv from '../problems/kv';
import mutex from '../problems/mutex';
import quorumElection from '../problems/quorum-election';
import reliableBroadcast from '../problems/reliable-broadcast';
import snapshot from '../problems/snapshot';
import totalOrderBroadcast from '../problems/total-order-broadcast';
import type { Problem } from '../sdk/problem';

/** In the order of a course. */
export const PROBLEMS: readonly Problem[] = [
  election,
  collection,
  mutex,
  reliableBroadcast,
  fifoBroadcast,
  causalBroadcast,
  totalOrderBroadcast,
  snapshot,
  atomicCommit,
  consensus,
  quorumElection,
  kv,
];

export const PROBLEM_NAMES = PROBLEMS.map(({ name }) => name);

export function problemNamed(name: string): Problem {
  const found = PROBLEMS.find((problem) => problem.name === name);
  if (found) return found;
  if (/[./\\]/.test(name))
    throw new UserError(
      `the problem is in the file ${name}, which only the commands check, sim and verify can read`,
    );
  throw new UserError(unknown('problem', name, PROBLEM_NAMES));
}
