import envPaths from 'env-paths';
import { createHash } from 'node:crypto';
import { once } from 'node:events';
import { existsSync, mkdirSync, realpathSync, rmSync, statSync } from 'node:fs';
import { connect, createServer, type Server } from 'node:net';
import { tmpdir } from 'node:os';
import { dirname, join, resolve } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { errorCode, messageOf, Refusal } from '../base/errors';

const MAX_FOLDERS = 500;

/** The shortest limit on a socket's path, which is macOS's. */
const MAX_SOCKET_PATH_BYTES = 103;

/** Claiming takes milliseconds. A claim in progress for this long was left by a crash. */
const STALE_CLAIM_MS = 2000;

export interface DataFolder {
  path: string;
  /** 0 for the first node on this PC, 1 for the second, and so on. */
  slot: number;
  release(): void;
}

/** Takes the first folder that no running node has, so a second launch finds its own again. */
export async function claimDataFolder(
  root = envPaths('ringleader', { suffix: '' }).data,
): Promise<DataFolder> {
  for (let slot = 0; slot < MAX_FOLDERS; slot++) {
    const path = slot === 0 ? root : join(root, `node-${slot + 1}`);
    try {
      makeFolder(resolve(path));
      const lock = await claim(realpathSync(path));
      if (lock) return { path, slot, release: () => lock.close() };
    } catch (error) {
      throw new Refusal(`the data folder ${path} cannot be used: ${messageOf(error)}`);
    }
  }
  throw new Refusal(`${MAX_FOLDERS} nodes are using ${root} already`);
}

/** Node's own recursive `mkdir` never returns where a parent exists but takes no children. */
function makeFolder(path: string): void {
  if (existsSync(path)) return;
  if (dirname(path) !== path) makeFolder(dirname(path));
  try {
    mkdirSync(path);
  } catch (error) {
    if (errorCode(error) !== 'EEXIST') throw error;
  }
}

/** The lock is a listening socket, because the system ends that however the process dies. */
function lockPath(folder: string): string {
  const name = `ringleader-${createHash('sha256').update(folder).digest('hex').slice(0, 24)}`;
  return process.platform === 'win32' ? `\\\\.\\pipe\\${name}` : socketPath(folder, name);
}

function socketPath(folder: string, name: string): string {
  const inFolder = join(folder, 'in-use');
  return Buffer.byteLength(inFolder) <= MAX_SOCKET_PATH_BYTES ? inFolder : join(tmpdir(), name);
}

async function claim(folder: string): Promise<Server | null> {
  const path = lockPath(folder);
  return oneAtATime(join(folder, 'claiming'), async () => {
    if (await answers(path)) return null;
    if (process.platform !== 'win32') rmSync(path, { force: true });
    const lock = createServer((socket) => socket.destroy()).unref();
    await once(lock.listen(path), 'listening');
    return lock;
  });
}

async function answers(path: string): Promise<boolean> {
  const socket = connect(path);
  try {
    await once(socket, 'connect');
    return true;
  } catch (error) {
    return errorCode(error) === 'EAGAIN';
  } finally {
    socket.destroy();
  }
}

/** Keeps two launches from both finding a dead node's lock, and both replacing it. */
async function oneAtATime<T>(marker: string, action: () => Promise<T>): Promise<T> {
  for (;;) {
    try {
      mkdirSync(marker);
      break;
    } catch (error) {
      if (errorCode(error) !== 'EEXIST') throw error;
      const madeAt = statSync(marker, { throwIfNoEntry: false })?.mtimeMs ?? Date.now();
      if (Math.abs(Date.now() - madeAt) > STALE_CLAIM_MS)
        rmSync(marker, { recursive: true, force: true });
      await sleep(5);
    }
  }
  try {
    return await action();
  } finally {
    rmSync(marker, { recursive: true, force: true });
  }
}
