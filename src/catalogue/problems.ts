import { UserError } from '../base/errors';
import { unknown } from '../base/words';
import election from '../problems/election';
import mutex from '../problems/mutex';
import type { Problem } from '../sdk/problem';

/** In the order of a course. */
export const PROBLEMS: readonly Problem[] = [election, mutex];

export const PROBLEM_NAMES = PROBLEMS.map(({ name }) => name);

export function problemNamed(name: string): Problem {
  const found = PROBLEMS.find((problem) => problem.name === name);
  if (found) return found;
  if (/[./\\]/.test(name))
    throw new UserError(
      `the problem is in the file ${name}, which only the commands check and sim can read`,
    );
  throw new UserError(unknown('problem', name, PROBLEM_NAMES));
}
