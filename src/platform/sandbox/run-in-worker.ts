import type { Cancel } from '../../base/clock';
import { UserError } from '../../base/errors';
import type { Job, JobEvent } from '../../jobs/job';
import type { YieldOf } from '../../jobs/tasks';
import { ScriptError, type Script } from '../../runtime/script';
import { ScriptThread } from './thread';

/**
 * Has an order done on a thread of its own. If a script gets stuck, the order is done again, and
 * that call fails like any other. The work is deterministic, so the fault gets its node and its run.
 */
export function runInWorker(order: Job, tell: (jobEvent: JobEvent) => void): Cancel {
  let thread: ScriptThread;
  let told = 0;
  const attempt = (stuckAt: number) => {
    let results = 0;
    thread = new ScriptThread(
      (message) => {
        if (message.type === 'step' || (message.type === 'result' && ++results <= told)) return;
        told = Math.max(told, results);
        if (message.type === 'done' || message.type === 'failed') thread.end();
        tell(message);
      },
      (death) =>
        'stuckAt' in death
          ? attempt(death.stuckAt)
          : tell({ type: 'failed', message: death.cause }),
    );
    thread.post({ order, stuckAt });
  };
  attempt(Infinity);
  return () => thread.end();
}

/** Finds out what a source says of itself. What is wrong with it is thrown as a `ScriptError`. */
export function readScript(source: string): Promise<Script> {
  return new Promise((resolve, reject) => {
    runInWorker({ task: 'read', input: { source } }, (jobEvent) => {
      if (jobEvent.type === 'failed') reject(new UserError(jobEvent.message));
      if (jobEvent.type !== 'result') return;
      const reading = JSON.parse(jobEvent.json) as YieldOf<'read'>;
      if (reading.script) resolve(reading.script);
      else reject(new ScriptError(reading.fault));
    });
  });
}
