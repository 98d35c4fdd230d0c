/** The requests that wait for a node's answer. A node that has stopped never gives one. */
export class PendingRequests {
  readonly #rejects = new Set<(error: Error) => void>();

  track<T>(answer: Promise<T>): Promise<T> {
    return new Promise((resolve, reject) => {
      this.#rejects.add(reject);
      void answer.then(resolve, reject).finally(() => this.#rejects.delete(reject));
    });
  }

  rejectAll(error: Error): void {
    for (const reject of this.#rejects) reject(error);
    this.#rejects.clear();
  }
}
