import { BoundedMap } from '../base/bounded-map';
import { ascending } from '../base/id';
import type { Epoch } from '../protocol/gossip';
import { MAX_NAMED_INITIATORS } from '../protocol/settings';

/** Epochs of this many other views are remembered, in case this node comes to share one. */
const MAX_HEARD = 64;

type Requested = Epoch['initiators'];

/** Two requests for the same epoch are one election with both initiators. */
export function mergeInitiators(a: Requested, b: Requested): Requested {
  if (a === null || b === null) return a ?? b;
  if (a === 'all' || b === 'all') return 'all';
  const both = ascending(new Set([...a, ...b]));
  return both.length > MAX_NAMED_INITIATORS ? 'all' : both;
}

export function sameEpoch(a: Epoch, b: Epoch): boolean {
  return a.counter === b.counter && a.digest === b.digest;
}

/**
 * An epoch is a period in which the members, overlay and algorithm stay the same. A node enters
 * only an epoch with the digest of its own view, and its counter only rises. So nodes with the
 * same view all end up in the highest epoch that has its digest.
 */
export class Epochs {
  current: Epoch = { counter: 0, digest: '', initiators: null };
  highest = 0;
  /** For each digest, the highest epoch that another node has mentioned. */
  readonly #heard = new BoundedMap<string, Epoch>(MAX_HEARD);

  hear(epoch: Epoch): void {
    this.highest = Math.max(this.highest, epoch.counter);
    if (sameEpoch(epoch, this.current)) {
      this.current = {
        ...epoch,
        initiators: mergeInitiators(epoch.initiators, this.current.initiators),
      };
      return;
    }
    const known = this.#heard.get(epoch.digest);
    if (epoch.counter <= this.current.counter || (known && known.counter > epoch.counter)) return;
    const others = known?.counter === epoch.counter ? known.initiators : null;
    this.#heard.set(epoch.digest, {
      ...epoch,
      initiators: mergeInitiators(epoch.initiators, others),
    });
  }

  /** Enters a later epoch that another node began, so that one crash causes only one election. */
  follow(digest: string, initiators: Requested): boolean {
    const heard = this.#heard.get(digest);
    if (!heard || heard.counter <= this.current.counter) return false;
    this.current = { ...heard, initiators: mergeInitiators(heard.initiators, initiators) };
    return true;
  }

  begin(digest: string, initiators: Requested): void {
    this.current = { counter: ++this.highest, digest, initiators };
  }
}
