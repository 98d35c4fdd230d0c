import type { Socket } from 'node:net';

export const MAX_UNINTRODUCED = 256;
export const MAX_PARTIAL_BYTES = 32 * 1024 * 1024;

/** Bounds what connections can cost. Room is made at a flood's expense, and not a member's. */
export class ConnectionLimiter {
  /** Those that have yet to send a frame, by host, the oldest first. */
  readonly #waiting = new Map<string, Set<Socket>>();
  /** The lengths of the frames that are partly read, the oldest first. */
  readonly #partial = new Map<Socket, number>();

  /** Returns the function to call once it has said who it is, or has closed. */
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
