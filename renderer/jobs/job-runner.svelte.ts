import type { Cancel } from '../../src/base/clock';
import { UserError } from '../../src/base/errors';
import { needsSandbox, type Job, type JobEvent } from '../../src/jobs/job';
import type { InputOf, Task, YieldOf } from '../../src/jobs/tasks';
import type { LabStore } from '../bridge/lab-store.svelte';
import TaskWorker from './worker?worker';

/**
 * Runs one job at a time off the main thread: in a web worker, or on the node if the job needs the
 * script sandbox. A new job cancels the previous one.
 */
export class JobRunner {
  busy = $state(false);
  /** The latest progress message. */
  progress = $state('');
  #worker: Worker | undefined;
  #cancel: Cancel | undefined;

  constructor(private readonly lab: LabStore) {}

  run<T extends Task>(
    task: T,
    input: InputOf<T>,
    onResult: (result: YieldOf<T>) => void,
  ): Promise<void> {
    this.stop();
    this.busy = true;
    this.progress = '';
    return new Promise((resolve, reject) => {
      const onEvent = (jobEvent: JobEvent) => {
        if (jobEvent.type === 'result') return onResult(JSON.parse(jobEvent.json) as YieldOf<T>);
        if (jobEvent.type === 'progress') return void (this.progress = jobEvent.text);
        this.busy = false;
        this.#cancel = undefined;
        if (jobEvent.type === 'done') resolve();
        else reject(new UserError(jobEvent.message));
      };
      const cancel = needsSandbox(task, input)
        ? this.lab.runJob({ task, input }, onEvent)
        : this.#inWorker({ task, input }, onEvent);
      this.#cancel = () => {
        cancel();
        resolve();
      };
    });
  }

  stop(): void {
    this.#cancel?.();
    this.#cancel = undefined;
    this.busy = false;
  }

  #inWorker(job: Job, onEvent: (jobEvent: JobEvent) => void): Cancel {
    const worker = (this.#worker ??= new TaskWorker());
    worker.onerror = () =>
      onEvent({ type: 'failed', message: 'the simulator could not be started' });
    worker.onmessage = ({ data }: MessageEvent<JobEvent>) => onEvent(data);
    worker.postMessage(job);
    return () => {
      worker.terminate();
      this.#worker = undefined;
    };
  }
}
