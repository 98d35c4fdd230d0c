import { BoundedMap } from '../base/bounded-map';
import { ascending } from '../base/id';
import type { Epoch } from '../protocol/gossip';
import { MAX_NAMED_INITIATORS } from '../protocol/settings';

/** Epochs of this many other views are remembered, in case this node comes to share one. */
const MAX_OFFERS = 64;

type Asked = Epoch['initiators'];

/** Two requests for the same epoch are one election with both initiators. */
export function unite(a: Asked, b: Asked): Asked {
  if (a === null || b === null) return a ?? b;
  if (a === 'all' || b === 'all') return 'all';
  const both = ascending(new Set([...a, ...b]));
  return both.length > MAX_NAMED_INITIATORS ? 'all' : both;
}

export function sameEpoch(a: Epoch, b: Epoch): boolean {
  return a.counter === b.counter && a.digest === b.digest;
}

/**
 * Names the stretches in which nothing that shapes an election changes. A node only ever enters
 * an epoch whose digest is its own, and its counter only rises; so nodes that come to share a
 * digest all end in the highest epoch that has it.
 */
export class Epochs {
  current: Epoch = { counter: 0, digest: '', initiators: null };
  highest = 0;
  /** By digest, the highest epoch heard of. */
  readonly #offers = new BoundedMap<string, Epoch>(MAX_OFFERS);

  hear(epoch: Epoch): void {
    this.highest = Math.max(this.highest, epoch.counter);
    if (sameEpoch(epoch, this.current)) {
      this.current = { ...epoch, initiators: unite(epoch.initiators, this.current.initiators) };
      return;
    }
    const known = this.#offers.get(epoch.digest);
    if (epoch.counter <= this.current.counter || (known && known.counter > epoch.counter)) return;
    const others = known?.counter === epoch.counter ? known.initiators : null;
    this.#offers.set(epoch.digest, { ...epoch, initiators: unite(epoch.initiators, others) });
  }

  /** Enters a later epoch that another node began, so that one death is not n restarts. */
  follow(digest: string, initiators: Asked): boolean {
    const offer = this.#offers.get(digest);
    if (!offer || offer.counter <= this.current.counter) return false;
    this.current = { ...offer, initiators: unite(offer.initiators, initiators) };
    return true;
  }

  begin(digest: string, initiators: Asked): void {
    this.current = { counter: ++this.highest, digest, initiators };
  }
}
