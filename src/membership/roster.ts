import type { Clock } from '../base/clock';
import { digest } from '../base/digest';
import type { Id } from '../base/id';
import { Signal } from '../base/signal';
import { MAX_MEMBERS } from '../overlay/plan';
import {
  addressText,
  type Address,
  type Introduction,
  type Profile,
  type Token,
} from '../protocol/profile';
import { RoundTrip } from './round-trip';

/** The dead are kept so that a split lab can find itself again. Past this the oldest go. */
const MAX_KNOWN = 2 * MAX_MEMBERS;

/** One launch of another node. */
export interface Peer {
  profile: Profile;
  address: Address;
  alive: boolean;
  /** These three are on this node's clock. `since` is when it was last admitted or buried. */
  readonly bornAt: number;
  since: number;
  heardAt: number;
  /** How often this node has buried it, and how often it has buried this node. */
  burials: number;
  theirBurials: number;
  readonly roundTrip: RoundTrip;
}

/** It said goodbye; its port is closed; it does not answer; or this node changed its own id. */
export type Departure = 'quit' | 'stopped' | 'silent' | 'renumbered';

/** Who this node is, whom it believes alive, and whom it once knew. */
export class Roster {
  readonly joined = new Signal<Peer>();
  readonly left = new Signal<{ peer: Peer; departure: Departure }>();
  /** Someone's profile changed, perhaps this node's own. */
  readonly edited = new Signal();
  readonly bornAt: number;
  readonly #known = new Map<Token, Peer>();
  readonly #living = new Map<Id, Peer>();
  #digest: string | undefined;

  constructor(
    private readonly clock: Clock,
    public self: Profile,
  ) {
    this.bornAt = clock.now();
  }

  /** The other members, by ascending id. */
  get living(): Peer[] {
    return [...this.#living.values()].sort((a, b) => a.profile.id - b.profile.id);
  }

  get known(): Peer[] {
    return [...this.#known.values()];
  }

  get full(): boolean {
    return this.#living.size + 1 >= MAX_MEMBERS;
  }

  /** Equal on two nodes if they have the same members. */
  get digest(): string {
    return (this.#digest ??= digest(
      this.members().map(({ token, revision }) => [token, revision]),
    ));
  }

  /** This node included, by ascending id. */
  members(): Profile[] {
    return [this.self, ...this.living.map(({ profile }) => profile)].sort((a, b) => a.id - b.id);
  }

  member(id: Id): Peer | undefined {
    return this.#living.get(id);
  }

  launch(token: Token): Peer | undefined {
    return this.#known.get(token);
  }

  introduce(to: Peer | undefined): Introduction {
    const ageMs = Math.round(this.clock.now() - this.bornAt);
    return { profile: this.self, ageMs, burials: to?.burials ?? 0 };
  }

  editSelf(edit: Partial<Profile>): void {
    this.self = { ...this.self, ...edit, revision: this.self.revision + 1 };
    this.#digest = undefined;
    this.edited.emit();
  }

  revise(peer: Peer, profile: Profile): void {
    if (profile.revision <= peer.profile.revision || profile.id !== peer.profile.id) return;
    peer.profile = profile;
    this.#digest = undefined;
    this.edited.emit();
  }

  admit({ profile, ageMs, burials }: Introduction, address: Address): Peer {
    const now = this.clock.now();
    const state = {
      profile,
      address,
      alive: true,
      since: now,
      heardAt: now,
      theirBurials: burials,
    };
    const peer = Object.assign(
      this.#known.get(profile.token) ?? {
        bornAt: now - ageMs,
        burials: 0,
        roundTrip: new RoundTrip(),
      },
      state,
    );
    this.#known.set(profile.token, peer);
    this.#living.set(profile.id, peer);
    this.#digest = undefined;
    this.#forgetSuperseded(peer);
    this.joined.emit(peer);
    return peer;
  }

  bury(peer: Peer, departure: Departure): void {
    if (!peer.alive) return;
    peer.alive = false;
    peer.since = this.clock.now();
    peer.burials++;
    this.#living.delete(peer.profile.id);
    this.#digest = undefined;
    this.left.emit({ peer, departure });
  }

  #forgetSuperseded(newcomer: Peer): void {
    for (const [token, peer] of this.#known) {
      if (peer.alive) continue;
      const replaced = addressText(peer.address) === addressText(newcomer.address);
      if (replaced || this.#known.size > MAX_KNOWN) this.#known.delete(token);
    }
  }
}
