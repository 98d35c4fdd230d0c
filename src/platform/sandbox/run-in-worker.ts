import type { Cancel } from '../../base/clock';
import { UserError } from '../../base/errors';
import type { Job, JobEvent } from '../../jobs/job';
import type { YieldOf } from '../../jobs/tasks';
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

/** Loads a script to read what it declares. What is wrong with it is thrown as a `ScriptError`. */
export function readScript(source: string): Promise<Script> {
  return new Promise((resolve, reject) => {
    runInWorker({ task: 'read', input: { source } }, (event) => {
      if (event.type === 'failed') reject(new UserError(event.message));
      if (event.type !== 'result') return;
      const reading = JSON.parse(event.json) as YieldOf<'read'>;
      if (reading.script) resolve(reading.script);
      else reject(new ScriptError(reading.fault));
    });
  });
}
