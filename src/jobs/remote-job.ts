import type { Cancel } from '../base/clock';
import { must, UserError } from '../base/errors';
import type { JobContext, Threads } from './context';
import type { Job, JobEvent } from './job';

/** A job on another thread. It begins at once, and keeps its results until they are taken. */
export class RemoteJob<Result> {
  readonly cancel: Cancel;
  readonly #events: Exclude<JobEvent, { type: 'progress' | 'done' }>[] = [];
  #wake: (() => void) | undefined;

  constructor(
    private readonly threads: Threads,
    job: Job,
    context: JobContext,
  ) {
    this.cancel = threads.start(job, (event) => {
      if (event.type === 'progress') return this.#wake && context.progress(event.text);
      if (event.type === 'done') return;
      this.#events.push(event);
      this.#wake?.();
    });
  }

  async hasResult(): Promise<boolean> {
    await this.threads.receive();
    return this.#events.length > 0;
  }

  /** The job must have another result to give. */
  async take(): Promise<Result> {
    if (this.#events.length === 0) await new Promise<void>((resolve) => (this.#wake = resolve));
    this.#wake = undefined;
    const event = must(this.#events.shift());
    if (event.type === 'failed') throw new UserError(event.message);
    return JSON.parse(event.json) as Result;
  }
}
