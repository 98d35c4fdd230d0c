import { Timer } from '../base/clock';
import type { Host } from '../protocol/host';

/** Long enough that writing the count to disk never delays an election. */
const SAVE_DELAY_MS = 1000;

/** Gives out `node.boot`, which rises by one each time this node's state is reset. */
export class BootCounter {
  #last: number;
  /** The run in which `#last` was given out, if its name is unique. */
  #run: string | undefined;
  readonly #saving: Timer;

  constructor(private readonly host: Pick<Host, 'clock' | 'store'>) {
    this.#last = host.store.read('boot') ?? 0;
    this.#run = host.store.read('bootRun');
    this.#saving = new Timer(host.clock, () => host.store.write('boot', this.#last));
  }

  /** For a non-dynamic run. No earlier incarnation can have been in it, so saving may wait. */
  next(): number {
    this.#saving.ensure(SAVE_DELAY_MS);
    return ++this.#last;
  }

  /**
   * For a dynamic run, where others may remember this node's earlier incarnations. A school PC's
   * disk may be reset at each restart. So a late node trusts its own count only if that is from
   * the same run, and otherwise goes above `labCount`, which rises with every restart in the lab.
   */
  nextDurable(run: string | undefined, late: boolean, labCount: number): number {
    const { store } = this.host;
    if (late && (run === undefined || run !== this.#run))
      this.#last = Math.max(this.#last, labCount);
    store.write('boot', ++this.#last);
    if (run !== undefined && run !== this.#run) store.write('bootRun', (this.#run = run));
    return this.#last;
  }
}
