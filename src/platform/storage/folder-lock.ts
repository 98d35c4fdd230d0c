import { createHash } from 'node:crypto';
import { once } from 'node:events';
import { rmSync } from 'node:fs';
import { connect, createServer, type Server } from 'node:net';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { errorCode } from '../../base/errors';
import { exclusively } from './folder-mutex';
import { awaitNextBeat, lastBeat, startBeating, type Lease } from './heartbeat-file';

/** The shortest limit on a socket's path, which is macOS's. */
const MAX_SOCKET_PATH_BYTES = 103;

/** The folders of this thread's nodes. With `--local`, each node would ask all the others' sockets. */
const heldHere = new Set<string>();

/**
 * Locks a folder for one node, or returns null if a running node has it. The lock is a listening
 * socket, because the system closes that however the process dies.
 */
export async function lockFolder(folder: string, shared: boolean): Promise<Lease | null> {
  if (heldHere.has(folder)) return null;
  const sockets = socketPaths(folder);
  const isHeldOnThisPc = async () => (await Promise.all(sockets.map(answers))).includes(true);
  if (await isHeldOnThisPc()) return null;
  const beat = shared ? lastBeat(folder) : null;
  if (beat !== null) await awaitNextBeat(folder, beat);

  // Two launches must not both find a dead node's lock, and both replace it.
  return exclusively(folder, async () => {
    const isBeating = shared && ![null, beat].includes(lastBeat(folder));
    if (isBeating || (await isHeldOnThisPc())) return null;
    const server = await listenOnFirst(sockets);
    try {
      const lease = shared ? startBeating(folder) : undefined;
      heldHere.add(folder);
      return {
        isHeld: () => lease?.isHeld() ?? true,
        release() {
          heldHere.delete(folder);
          lease?.release();
          server.close();
        },
      };
    } catch (error) {
      server.close();
      throw error;
    }
  });
}

/** Where the socket may be, the best place first. CIFS and FAT disks cannot hold a socket. */
function socketPaths(folder: string): string[] {
  const name = `ringleader-${createHash('sha256').update(folder).digest('hex').slice(0, 24)}`;
  if (process.platform === 'win32') return [`\\\\.\\pipe\\${name}`];
  return [join(folder, 'in-use'), join(tmpdir(), name), join('/tmp', name)].filter(
    (path) => Buffer.byteLength(path) <= MAX_SOCKET_PATH_BYTES,
  );
}

async function listenOnFirst(paths: string[]): Promise<Server> {
  let failure;
  for (const path of paths) {
    try {
      if (process.platform !== 'win32') rmSync(path, { force: true });
      const server = createServer((socket) => socket.destroy()).unref();
      await once(server.listen(path), 'listening');
      return server;
    } catch (error) {
      failure = error;
    }
  }
  throw failure;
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
