import type { Cancel } from '../../base/clock';
import { UserError } from '../../base/errors';
import type { Job, JobEvent } from '../../jobs/job';
import type { InputOf, Task, YieldOf } from '../../jobs/tasks';
import { ScriptError, type Script } from '../../runtime/script';
import { ScriptThread } from './thread';

/**
 * Runs a job on a thread of its own. If a script gets stuck, the job is run again with that call made
 * to fail. Jobs are deterministic, so the error is then reported with its node and its run.
 */
export function runInWorker(job: Job, emit: (event: JobEvent) => void): Cancel {
  let thread: ScriptThread;
  let resultsSent = 0;
  const attempt = (stuckAt: number) => {
    let results = 0;
    thread = new ScriptThread(
      (message) => {
        if (message.type === 'step' || (message.type === 'result' && ++results <= resultsSent))
          return;
        resultsSent = Math.max(resultsSent, results);
        if (message.type === 'done' || message.type === 'failed') thread.end();
        emit(message);
      },
      (exit) =>
        'stuckAt' in exit ? attempt(exit.stuckAt) : emit({ type: 'failed', message: exit.cause }),
    );
    thread.post({ job, stuckAt });
  };
  attempt(Infinity);
  return () => thread.end();
}

/** Runs a job that has one result. */
export function resultOf<T extends Task>(task: T, input: InputOf<T>): Promise<YieldOf<T>> {
  return new Promise((resolve, reject) => {
    runInWorker({ task, input }, (event) => {
      if (event.type === 'failed') reject(new UserError(event.message));
      if (event.type === 'result') resolve(JSON.parse(event.json) as YieldOf<T>);
    });
  });
}

/** Loads a script to read what it declares. What is wrong with it is thrown as a `ScriptError`. */
export async function readScript(source: string): Promise<Script> {
  const reading = await resultOf('read', { source });
  if (!reading.script) throw new ScriptError(reading.fault);
  return reading.script;
}
