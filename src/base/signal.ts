/** Something that happens, and those who want to hear of it. */
export class Signal<T = void> {
  /** Replaced and never changed, so that whoever subscribes during an event does not get it. */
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
