/** An event emitter for one kind of event. */
export class Signal<T = void> {
  /** Copied on write, so that a listener added during an event does not receive that event. */
  #listeners: readonly ((value: T) => void)[] = [];

  /** Returns the function that ends the subscription. */
  on(listener: (value: T) => void): () => void {
    this.#listeners = [...this.#listeners, listener];
    return () => (this.#listeners = this.#listeners.filter((other) => other !== listener));
  }

  once(listener: (value: T) => void): void {
    const stop = this.on((value) => {
      stop();
      listener(value);
    });
  }

  emit(value: T): void {
    for (const listener of this.#listeners) listener(value);
  }
}
