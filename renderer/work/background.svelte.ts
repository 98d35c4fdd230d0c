import type { Cancel } from '../../src/base/clock';
import { UserError } from '../../src/base/errors';
import { needsSandbox, type Job, type JobEvent } from '../../src/jobs/job';
import type { InputOf, Task, YieldOf } from '../../src/jobs/tasks';
import type { Lab } from '../bridge/lab.svelte';
import TaskWorker from './worker?worker';

/**
 * Does one task at a time, off the window's thread: in a worker, or by the node if it runs a script.
 * A new task ends the one before it.
 */
export class Background {
  busy = $state(false);
  /** How far the task has come. */
  progress = $state('');
  #worker: Worker | undefined;
  #abandon: Cancel | undefined;

  constructor(private readonly lab: Lab) {}

  run<T extends Task>(
    task: T,
    input: InputOf<T>,
    take: (result: YieldOf<T>) => void,
  ): Promise<void> {
    this.stop();
    this.busy = true;
    this.progress = '';
    return new Promise((resolve, reject) => {
      const hear = (jobEvent: JobEvent) => {
        if (jobEvent.type === 'result') return take(JSON.parse(jobEvent.json) as YieldOf<T>);
        if (jobEvent.type === 'progress') return void (this.progress = jobEvent.text);
        this.busy = false;
        this.#abandon = undefined;
        if (jobEvent.type === 'done') resolve();
        else reject(new UserError(jobEvent.message));
      };
      const cancel = needsSandbox(task, input)
        ? this.lab.runJob({ task, input }, hear)
        : this.#inWorker({ task, input }, hear);
      this.#abandon = () => {
        cancel();
        resolve();
      };
    });
  }

  stop(): void {
    this.#abandon?.();
    this.#abandon = undefined;
    this.busy = false;
  }

  #inWorker(order: Job, hear: (jobEvent: JobEvent) => void): Cancel {
    const worker = (this.#worker ??= new TaskWorker());
    worker.onerror = () => hear({ type: 'failed', message: 'the simulator could not be started' });
    worker.onmessage = ({ data }: MessageEvent<JobEvent>) => hear(data);
    worker.postMessage(order);
    return () => {
      worker.terminate();
      this.#worker = undefined;
    };
  }
}
