import { mkdirSync, rmSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { errorCode } from '../../base/errors';

/** An action takes milliseconds. A mutex that one process holds this long was left by a crash. */
const ABANDONED_MS = 5000;
const RETRY_MS = 10;

/**
 * Runs a short action while no other process, on any PC, runs one on this folder.
 * The mutex is a subfolder, because `mkdir` is atomic on every network file system.
 */
export async function exclusively<T>(folder: string, action: () => T | Promise<T>): Promise<T> {
  const mutex = join(folder, 'claiming');
  const remove = () => rmSync(mutex, { recursive: true, force: true });
  // A file server's clock may be wrong. So the file's time only tells one holder from the next.
  let seen = { madeAt: NaN, since: 0 };
  while (!tryToMake(mutex)) {
    const madeAt = statSync(mutex, { throwIfNoEntry: false })?.mtimeMs ?? NaN;
    if (madeAt !== seen.madeAt) seen = { madeAt, since: performance.now() };
    else if (performance.now() - seen.since > ABANDONED_MS) remove();
    await sleep(RETRY_MS);
  }
  try {
    return await action();
  } finally {
    remove();
  }
}

function tryToMake(folder: string): boolean {
  try {
    mkdirSync(folder);
    return true;
  } catch (error) {
    if (errorCode(error) === 'EEXIST') return false;
    throw error;
  }
}
