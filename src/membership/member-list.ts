import type { Clock } from '../base/clock';
import { digest } from '../base/digest';
import type { Id } from '../base/id';
import { Signal } from '../base/signal';
import {
  addressText,
  type Address,
  type Incarnation,
  type Introduction,
  type Profile,
} from '../protocol/profile';
import { MAX_MEMBERS } from '../topology/plan';
import { RoundTrip } from '../transport/round-trip';

/** The dead are kept so that a split lab can find itself again. Past this the oldest go. */
const MAX_KNOWN = 2 * MAX_MEMBERS;

/** One launch of another node. */
export interface Peer {
  profile: Profile;
  address: Address;
  /** It answers this node. */
  answers: boolean;
  /** It is a member: it answers, and neither of the two stands aside. */
  alive: boolean;
  /** These three are on this node's clock. `since` is when it was last admitted or evicted. */
  readonly bornAt: number;
  since: number;
  heardAt: number;
  /** How often it has ceased to be a member here, and how often this node has there. */
  evictions: number;
  theirEvictions: number;
  /** That of its latest probe. */
  sum?: string;
  readonly roundTrip: RoundTrip;
}

/**
 * It said goodbye; its port is closed; it does not answer; it stands aside. Or else this node
 * changed its own id, or stands aside itself.
 */
export type Departure = 'quit' | 'stopped' | 'silent' | 'aside' | 'renumbered' | 'apart';

/** Who this node is, whom it believes alive, and whom it once knew. */
export class MemberList {
  readonly joined = new Signal<Peer>();
  readonly left = new Signal<{ peer: Peer; departure: Departure }>();
  /** It no longer answers, whether or not it was a member. */
  readonly evicted = new Signal<Peer>();
  /** Someone's profile changed, perhaps this node's own. */
  readonly edited = new Signal();
  readonly bornAt: number;
  readonly #known = new Map<Incarnation, Peer>();
  readonly #byId = new Map<Id, Peer>();
  #answering: readonly Peer[] = [];
  #living: readonly Peer[] = [];
  #digest: string | undefined;

  constructor(
    private readonly clock: Clock,
    public self: Profile,
  ) {
    this.bornAt = clock.now();
  }

  /** The other members, by ascending id. */
  get living(): readonly Peer[] {
    return this.#living;
  }

  /** The other members and those who stand aside, by ascending id. */
  get answering(): readonly Peer[] {
    return this.#answering;
  }

  get known(): Peer[] {
    return [...this.#known.values()];
  }

  get full(): boolean {
    return this.#byId.size + 1 >= MAX_MEMBERS;
  }

  /** Equal on two nodes if the same nodes answer them. */
  get digest(): string {
    return (this.#digest ??= digest(
      this.#withSelf(this.#answering).map(({ incarnation, revision }) => [incarnation, revision]),
    ));
  }

  /** This node included, by ascending id. */
  members(): Profile[] {
    return this.#withSelf(this.#living);
  }

  member(id: Id): Peer | undefined {
    const peer = this.#byId.get(id);
    return peer?.alive ? peer : undefined;
  }

  holder(id: Id): Peer | undefined {
    return this.#byId.get(id);
  }

  /** The node that answers at this address. */
  at({ host, port }: Address): Peer | undefined {
    return this.#answering.find(({ address }) => address.port === port && address.host === host);
  }

  byIncarnation(incarnation: Incarnation): Peer | undefined {
    return this.#known.get(incarnation);
  }

  introduce(to: Peer | undefined): Introduction {
    const ageMs = Math.round(this.clock.now() - this.bornAt);
    return { profile: this.self, ageMs, evictions: to?.evictions ?? 0 };
  }

  editSelf(edit: Partial<Profile>): void {
    this.self = { ...this.self, ...edit, revision: this.self.revision + 1 };
    this.#digest = undefined;
    for (const peer of this.#answering) this.#place(peer, 'apart');
    this.edited.emit();
  }

  revise(peer: Peer, profile: Profile): void {
    if (profile.revision <= peer.profile.revision || profile.id !== peer.profile.id) return;
    peer.profile = profile;
    this.#place(peer, 'aside');
    this.edited.emit();
  }

  admit({ profile, ageMs, evictions }: Introduction, address: Address): Peer {
    const now = this.clock.now();
    const state = {
      profile,
      address,
      answers: true,
      sum: undefined,
      alive: false,
      since: now,
      heardAt: now,
      theirEvictions: evictions,
    };
    const peer = Object.assign(
      this.#known.get(profile.incarnation) ?? {
        bornAt: now - ageMs,
        evictions: 0,
        roundTrip: new RoundTrip(),
      },
      state,
    );
    this.#known.set(profile.incarnation, peer);
    this.#byId.set(profile.id, peer);
    this.#forgetSuperseded(peer);
    this.#place(peer, 'aside');
    return peer;
  }

  evict(peer: Peer, departure: Departure): void {
    if (!peer.answers) return;
    peer.answers = false;
    peer.since = this.clock.now();
    this.#byId.delete(peer.profile.id);
    this.#place(peer, departure);
    this.evicted.emit(peer);
  }

  /** Makes it a member or none, as it should be. `departure` is the cause, should it leave. */
  #place(peer: Peer, departure: Departure): void {
    const was = peer.alive;
    peer.alive = peer.answers && !peer.profile.aside && !this.self.aside;
    this.#answering = [...this.#byId.values()].sort((a, b) => a.profile.id - b.profile.id);
    this.#living = this.#answering.filter(({ alive }) => alive);
    this.#digest = undefined;
    if (peer.alive === was) return;
    if (peer.alive) return this.joined.emit(peer);
    peer.evictions++;
    this.left.emit({ peer, departure });
  }

  #withSelf(peers: readonly Peer[]): Profile[] {
    return [this.self, ...peers.map(({ profile }) => profile)].sort((a, b) => a.id - b.id);
  }

  #forgetSuperseded(newcomer: Peer): void {
    for (const [incarnation, peer] of this.#known) {
      if (peer.answers) continue;
      const replaced = addressText(peer.address) === addressText(newcomer.address);
      if (replaced || this.#known.size > MAX_KNOWN) this.#known.delete(incarnation);
    }
  }
}
