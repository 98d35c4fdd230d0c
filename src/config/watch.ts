import { stat } from 'node:fs/promises';
import type { Cancel } from '../base/clock';

const POLL_MS = 150;

/** Changes whenever the file may have changed. Null for a pipe, which cannot be read twice. */
async function stampOf(file: string): Promise<string | null> {
  const stats = await stat(file, { bigint: true }).catch(() => null);
  if (!stats) return 'missing';
  const { ino, size, mtimeNs, ctimeNs, mode } = stats;
  return stats.isFile() ? [ino, size, mtimeNs, ctimeNs, mode].join() : null;
}

/**
 * Calls back once at the start, and then whenever the file has changed and stayed the same for a
 * moment. It polls, because the system's notifications fail on network drives and when an editor
 * saves by renaming.
 */
export function watchFile(file: string, changed: () => void): Cancel {
  let [seen, reported]: (string | null)[] = [null, null];
  let timer: NodeJS.Timeout | undefined;
  let stopped = false;
  const poll = async () => {
    const stamp = await stampOf(file);
    if (stopped) return;
    timer = setTimeout(() => void poll(), POLL_MS).unref();
    const isStable = stamp === seen;
    seen = stamp;
    if (!isStable || stamp === reported || stamp === null) return;
    reported = stamp;
    changed();
  };
  void poll();
  return () => {
    stopped = true;
    clearTimeout(timer);
  };
}
