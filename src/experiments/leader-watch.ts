import { Timer, type Clock } from '../base/clock';
import type { Id } from '../base/id';
import { RecentSamples } from '../base/recent-samples';
import type { Membership } from '../membership/membership';

const GAPS = { samples: 8, quantile: 7 / 8, slackMs: 5 };

/**
 * Asks the failure detector to check an algorithm's leader when that node's messages pause for longer
 * than usual. The routine probes would find it dead too, but often later than the algorithm's time-out.
 */
export class LeaderWatch {
  readonly #gaps = new RecentSamples(GAPS.samples);
  readonly #overdue: Timer;
  #last: { id: Id; at: number } | undefined;

  constructor(
    private readonly clock: Clock,
    { memberList, detector }: Membership,
  ) {
    this.#overdue = new Timer(clock, () => {
      const peer = this.#last && memberList.member(this.#last.id);
      if (peer) detector.check(peer);
    });
  }

  heardFrom(id: Id): void {
    const [last, at] = [this.#last, this.clock.now()];
    this.#last = { id, at };
    if (last?.id !== id) return;
    this.#gaps.add(at - last.at);
    this.#overdue.set((this.#gaps.quantile(GAPS.quantile) ?? 0) + GAPS.slackMs);
  }
}
