import type { z } from 'zod';
import { messageOf } from '../base/errors';
import { validate } from '../base/validate';
import { INPUTS, TASKS, type InputOf, type JobContext, type Task } from './tasks';

const PROGRESS_GAP_MS = 100;

export interface Job {
  task: Task;
  input: unknown;
}

/** From whoever does the work. A result is JSON, which a node passes on without reading it. */
export type JobEvent =
  | { type: 'result'; json: string }
  | { type: 'progress'; text: string }
  | { type: 'done' }
  | { type: 'failed'; message: string };

/** Whether a task runs a script, and so needs a sandbox on a thread that can be ended. */
export function needsSandbox<T extends Task>(task: T, input: InputOf<T>): boolean {
  const {
    file,
    algorithm,
    algorithms = [algorithm ?? ''],
  } = input as { file?: { source?: string }; algorithm?: unknown; algorithms?: unknown[] };
  return (
    task === 'read' ||
    file?.source !== undefined ||
    algorithms.some((one) => typeof one !== 'string')
  );
}

/** Does a task. The last jobEvent is `done` or `failed`. */
export async function runJob(
  { task, input }: Job,
  tools: Omit<JobContext, 'progress'>,
  tell: (jobEvent: JobEvent) => void,
): Promise<void> {
  let toldAt = -Infinity;
  const progress = (text: string) => {
    if (tools.now() - toldAt < PROGRESS_GAP_MS) return;
    toldAt = tools.now();
    tell({ type: 'progress', text });
  };
  try {
    const given = validate(INPUTS[task] as z.ZodType, input) as never;
    for await (const result of TASKS[task](given, { ...tools, progress }))
      tell({ type: 'result', json: JSON.stringify(result) });
    tell({ type: 'done' });
  } catch (error) {
    tell({ type: 'failed', message: messageOf(error) });
  }
}

/** For work with no script in it. */
export function noSandbox(): Promise<never> {
  return Promise.reject(new Error('a script cannot run here'));
}
