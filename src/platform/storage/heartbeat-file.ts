// A socket cannot be reached from another PC. So on a shared disk a running node also keeps
// rewriting a file, which protects it from a PC that looks exactly like its own.
import { randomUUID } from 'node:crypto';
import { rmSync, writeFileSync } from 'node:fs';
import { writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { readIfPresent } from './disk';

const BEAT_MS = 500;
const SILENCE_MS = 3000;

const fileIn = (folder: string) => join(folder, 'heartbeat');

/** Differs after every beat. Null if the last node here stopped in good order. */
export function lastBeat(folder: string): string | null {
  return readIfPresent(fileIn(folder));
}

/** Waits until the file has changed since `beat`, or has been silent for long enough. */
export async function awaitNextBeat(folder: string, beat: string): Promise<void> {
  const deadline = performance.now() + SILENCE_MS;
  while (lastBeat(folder) === beat && performance.now() < deadline) await sleep(BEAT_MS / 5);
}

export interface Lease {
  /** False once another node has taken the folder, as it may while this PC is asleep. */
  isHeld(): boolean;
  release(): void;
}

export function startBeating(folder: string): Lease {
  const [file, holderFile, holder] = [fileIn(folder), join(folder, 'holder'), randomUUID()];
  writeFileSync(holderFile, holder);
  writeFileSync(file, randomUUID());
  // In place, so that it works on a full disk. In the background, since a server may be slow.
  const timer = setInterval(
    () => void writeFile(file, randomUUID(), { flag: 'r+' }).catch(() => undefined),
    BEAT_MS,
  ).unref();
  const isHeld = () => readIfPresent(holderFile) === holder;
  return {
    isHeld,
    release() {
      clearInterval(timer);
      try {
        if (isHeld()) rmSync(file);
      } catch {
        // The next node will find it silent.
      }
    },
  };
}
