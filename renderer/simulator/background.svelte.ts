import type { Bulletin } from '../../src/work/orders';
import type { InputOf, Task, YieldOf } from '../../src/work/tasks';
import TaskWorker from './worker?worker';

/** A worker that does one task at a time. A new task ends the one before it. */
export class Background {
  busy = $state(false);
  #worker: Worker | undefined;
  #abandon: (() => void) | undefined;

  run<T extends Task>(
    task: T,
    input: InputOf<T>,
    take: (result: YieldOf<T>) => void,
  ): Promise<void> {
    this.stop();
    this.busy = true;
    const worker = (this.#worker ??= new TaskWorker());
    return new Promise((resolve, reject) => {
      this.#abandon = resolve;
      const finish = (failure?: string) => {
        this.busy = false;
        if (failure === undefined) resolve();
        else reject(new Error(failure));
      };
      worker.onerror = () => finish('the simulator could not be started');
      worker.onmessage = ({ data: bulletin }: MessageEvent<Bulletin>) => {
        if (bulletin.type === 'result') take(JSON.parse(bulletin.json) as YieldOf<T>);
        else if (bulletin.type === 'done') finish();
        else if (bulletin.type === 'failed') finish(bulletin.message);
      };
      worker.postMessage({ task, input });
    });
  }

  stop(): void {
    if (!this.busy) return;
    this.#worker?.terminate();
    this.#worker = undefined;
    this.busy = false;
    this.#abandon?.();
  }
}
