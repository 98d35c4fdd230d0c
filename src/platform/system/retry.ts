// Windows refuses to replace or delete a file while another program has it open. Editors, virus
// scanners and the other PCs on a network drive do that for a moment, so trying again helps.
import { setTimeout as sleep } from 'node:timers/promises';
import { errorCode } from '../../base/errors';

/** The pauses between attempts, about 1.3 s in all. */
const PAUSES_MS = [10, 20, 40, 80, 160, 320, 640];

/** Whether this error, or its cause, may mean that another program has the file open. */
export function isInUse(error: unknown): boolean {
  if (!(error instanceof Error)) return false;
  const { syscall = '', cause } = error as NodeJS.ErrnoException;
  return (
    (['rename', 'unlink'].includes(syscall) &&
      ['EPERM', 'EACCES', 'EBUSY'].includes(errorCode(error) ?? '')) ||
    isInUse(cause)
  );
}

export async function retryWhileInUse<T>(attempt: () => T | Promise<T>): Promise<T> {
  for (const pauseMs of PAUSES_MS) {
    try {
      return await attempt();
    } catch (error) {
      if (!isInUse(error)) throw error;
    }
    await sleep(pauseMs);
  }
  return attempt();
}

/** Blocks the thread while it waits. Use it only where the caller cannot wait for a promise. */
export function retryWhileInUseSync<T>(attempt: () => T): T {
  for (const pauseMs of PAUSES_MS) {
    try {
      return attempt();
    } catch (error) {
      if (!isInUse(error)) throw error;
    }
    Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, pauseMs);
  }
  return attempt();
}
