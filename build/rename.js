import { rename } from 'node:fs/promises';
import { setTimeout as sleep } from 'node:timers/promises';

const IN_USE = ['EPERM', 'EACCES', 'EBUSY'];
const PAUSES_MS = [10, 20, 50, 100, 200, 500, 1000, 2000];

/** Windows refuses a rename while a program has the file open, as virus scanners do for a moment. */
export async function renameWithRetry(from, to) {
  for (const pauseMs of PAUSES_MS) {
    try {
      return await rename(from, to);
    } catch (error) {
      if (!IN_USE.includes(error.code)) throw error;
      await sleep(pauseMs);
    }
  }
  return rename(from, to);
}
