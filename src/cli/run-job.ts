import { UserError } from '../base/errors';
import { needsSandbox, NO_SANDBOX, runJob, type JobEvent } from '../jobs/job';
import type { InputOf, Task, YieldOf } from '../jobs/tasks';
import { runInWorker } from '../platform/sandbox/run-in-worker';

const CLEAR_LINE = '\r\x1b[K';

/** Runs a job, and shows its progress: in place on a terminal, or else as a line now and then. */
export function runWithProgress<T extends Task>(
  task: T,
  input: InputOf<T>,
  onResult: (result: YieldOf<T>) => void,
): Promise<void> {
  const { isTTY } = process.stderr;
  let shownAt = -Infinity;
  const showProgress = (text: string) => {
    if (performance.now() - shownAt < (isTTY ? 100 : 2000)) return;
    shownAt = performance.now();
    process.stderr.write(isTTY ? CLEAR_LINE + text : `${text}\n`);
  };
  return new Promise((resolve, reject) => {
    const onEvent = (event: JobEvent) => {
      if (event.type === 'progress') return showProgress(event.text);
      if (isTTY) process.stderr.write(CLEAR_LINE);
      if (event.type === 'result') onResult(JSON.parse(event.json) as YieldOf<T>);
      else if (event.type === 'done') resolve();
      else reject(new UserError(event.message));
    };
    // A check starts further threads, which is done from a thread.
    if (task === 'check' || needsSandbox(task, input)) runInWorker({ task, input }, onEvent);
    else void runJob({ task, input }, { ...NO_SANDBOX, now: () => performance.now() }, onEvent);
  });
}
