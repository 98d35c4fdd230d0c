import { UserError } from '../base/errors';
import { needsSandbox, noSandbox, runJob, type JobEvent } from '../jobs/job';
import type { InputOf, Task, YieldOf } from '../jobs/tasks';
import { runInWorker } from '../platform/sandbox/run-in-worker';
import { Progress } from './output';

/** Does a task, and shows how far it has come. */
export function work<T extends Task>(
  task: T,
  input: InputOf<T>,
  take: (result: YieldOf<T>) => void,
): Promise<void> {
  const progress = new Progress();
  return new Promise((resolve, reject) => {
    const hear = (jobEvent: JobEvent) => {
      if (jobEvent.type === 'progress') return progress.show(jobEvent.text);
      progress.end();
      if (jobEvent.type === 'result') take(JSON.parse(jobEvent.json) as YieldOf<T>);
      else if (jobEvent.type === 'done') resolve();
      else reject(new UserError(jobEvent.message));
    };
    if (needsSandbox(task, input)) runInWorker({ task, input }, hear);
    else void runJob({ task, input }, { open: noSandbox, now: () => performance.now() }, hear);
  });
}
