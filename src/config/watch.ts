import { stat } from 'node:fs/promises';
import type { Cancel } from '../base/clock';

const POLL_MS = 150;

/** Differs whenever the file may. A pipe cannot be read a second time, and so has no stamp. */
async function stampOf(file: string): Promise<string | null> {
  const stats = await stat(file, { bigint: true }).catch(() => null);
  if (!stats) return 'missing';
  const { ino, size, mtimeNs, ctimeNs, mode } = stats;
  return stats.isFile() ? [ino, size, mtimeNs, ctimeNs, mode].join() : null;
}

/**
 * Calls back when a file has changed and then stood still for a moment; also once at first, as it
 * may have changed since it was read. Unlike the system's notices, polling works on network drives
 * and with editors that save by renaming.
 */
export function watchFile(file: string, changed: () => void): Cancel {
  let [seen, told]: (string | null)[] = [null, null];
  let timer: NodeJS.Timeout | undefined;
  let ended = false;
  const poll = async () => {
    const stamp = await stampOf(file);
    if (ended) return;
    timer = setTimeout(() => void poll(), POLL_MS).unref();
    const still = stamp === seen;
    seen = stamp;
    if (!still || stamp === told || stamp === null) return;
    told = stamp;
    changed();
  };
  void poll();
  return () => {
    ended = true;
    clearTimeout(timer);
  };
}
