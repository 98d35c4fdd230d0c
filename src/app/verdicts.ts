import { BoundedMap } from '../base/bounded-map';
import { digest } from '../base/digest';
import { SerialQueue } from '../base/serial-queue';
import type { Verdict } from '../model/trace-verdict';
import { resultOf } from '../platform/sandbox/run-in-worker';
import type { Trace } from '../trace/trace';

const REMEMBERED = 64;

/** Judges experiments as `ringleader verify` does: one at a time, and on a thread, so that no heartbeat waits. */
export class Verdicts {
  readonly #queue = new SerialQueue();
  /** Windows ask again and again, and often nothing has happened meanwhile. */
  readonly #known = new BoundedMap<string, Verdict>(REMEMBERED);

  on(trace: Trace): Promise<Verdict> {
    const { events, ...rest } = trace;
    const key = digest([rest, events.length, events.at(-1)]);
    return this.#queue.run(async () => {
      const verdict = this.#known.get(key) ?? (await resultOf('verify', { trace }));
      this.#known.set(key, verdict);
      return verdict;
    });
  }
}
