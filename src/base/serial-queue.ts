/** Runs asynchronous actions one after another. An action that fails does not stop the next. */
export class SerialQueue {
  /** Resolves when all the actions that have been added so far have ended. */
  idle: Promise<unknown> = Promise.resolve();

  run<T>(action: () => T | Promise<T>): Promise<T> {
    const done = this.idle.then(action);
    this.idle = done.catch(() => undefined);
    return done;
  }
}
