import type { Cancel } from '../base/clock';
import { UserError } from '../base/errors';
import type { JobContext } from './context';
import type { Job, JobEvent } from './job';

/** A job on another thread. It begins at once, and its results are read like a generator's. */
export class RemoteJob<Result> {
  readonly #events: Exclude<JobEvent, { type: 'progress' }>[] = [];
  readonly #cancel: Cancel;
  #wake: (() => void) | undefined;

  constructor(threads: NonNullable<JobContext['threads']>, job: Job, context: JobContext) {
    this.#cancel = threads.start(job, (event) => {
      if (event.type === 'progress') return this.#wake && context.progress(event.text);
      this.#events.push(event);
      this.#wake?.();
    });
  }

  async next(): Promise<{ value: Result | undefined }> {
    if (this.#events.length === 0) await new Promise<void>((resolve) => (this.#wake = resolve));
    this.#wake = undefined;
    const event = this.#events.shift();
    if (event?.type === 'failed') throw new UserError(event.message);
    return { value: event?.type === 'result' ? (JSON.parse(event.json) as Result) : undefined };
  }

  return(): void {
    this.#cancel();
  }
}
