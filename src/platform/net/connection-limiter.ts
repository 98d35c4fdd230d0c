import type { Socket } from 'node:net';

export const MAX_UNINTRODUCED = 256;
export const MAX_PARTIAL_BYTES = 32 * 1024 * 1024;

/** Limits what connections can cost. It closes those of a flood first, so members keep theirs. */
export class ConnectionLimiter {
  /** The connections that have not sent a frame yet, by host, the oldest first. */
  readonly #waiting = new Map<string, Set<Socket>>();
  /** The lengths of the frames that are partly read, the oldest first. */
  readonly #partial = new Map<Socket, number>();

  /** Returns the function to call when the connection has sent its first frame, or has closed. */
  admit(socket: Socket, host: string): () => void {
    const queue = this.#waiting.get(host) ?? new Set();
    this.#waiting.set(host, queue.add(socket));
    const queues = [...this.#waiting.values()];
    if (queues.reduce((total, { size }) => total + size, 0) > MAX_UNINTRODUCED) {
      const longest = queues.reduce((a, b) => (b.size > a.size ? b : a));
      const [oldest = socket] = longest;
      longest.delete(oldest);
      oldest.destroy();
    }
    return () => {
      queue.delete(socket);
      if (this.#waiting.get(host)?.size === 0) this.#waiting.delete(host);
    };
  }

  reserve(socket: Socket, bytes: number): void {
    this.#partial.set(socket, bytes);
    let total = [...this.#partial.values()].reduce((sum, held) => sum + held);
    for (const [slowest, held] of this.#partial) {
      if (total <= MAX_PARTIAL_BYTES) return;
      total -= held;
      this.release(slowest);
      slowest.destroy();
    }
  }

  release(socket: Socket): void {
    this.#partial.delete(socket);
  }
}
