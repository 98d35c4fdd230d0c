import type { Clock } from '../base/clock';
import { digest } from '../base/digest';
import { getOrCreate } from '../base/get-or-create';
import type { Id } from '../base/id';
import { Signal } from '../base/signal';
import type { Address, Incarnation, Introduction, Profile } from '../protocol/profile';
import { MAX_MEMBERS } from '../topology/plan';
import { isRelayed, isSameAddress, type Path } from '../transport/path';
import { RoundTrip } from '../transport/round-trip';
import type { Router } from '../transport/router';

/** Evicted peers are kept, so that a partition can heal. Above this number, the oldest go. */
const MAX_KNOWN = 2 * MAX_MEMBERS;

/** One incarnation of another node. Its times are on this node's clock. */
export class Peer {
  /** It has been admitted, and not evicted since. */
  answers = false;
  /** It is a member: it answers, and neither it nor this node stands aside (`Profile.aside`). */
  alive = false;
  /** When it was last admitted or evicted. */
  since = 0;
  heardAt = 0;
  /** How often it has left this node's members, and how often this node has left its members. */
  evictions = 0;
  theirEvictions = 0;
  /** The state digest in its latest ping or pong. */
  digest: string | undefined;
  readonly roundTrip = new RoundTrip();

  constructor(
    public profile: Profile,
    readonly bornAt: number,
    private readonly router: Router,
  ) {}

  get incarnation(): Incarnation {
    return this.profile.incarnation;
  }

  /** For telling people and other nodes where it is. To send to it, use its incarnation. */
  get address(): Address {
    return this.router.addressOf(this.incarnation);
  }

  /** The address of the relay through which it is reached, if the path is not direct. */
  get relay(): Address | undefined {
    return this.router.relayOf(this.incarnation);
  }
}

/**
 * Why a member left. It said goodbye (`quit`), its port is closed (`stopped`), it does not answer
 * (`silent`), or it stands aside because of a partial partition (`aside`). Or the cause is this
 * node, which changed its id (`renumbered`) or stands aside itself (`apart`).
 */
export type Departure = 'quit' | 'stopped' | 'silent' | 'aside' | 'renumbered' | 'apart';

/** This node's own profile, the peers that it believes alive, and those that it has evicted. */
export class MemberList {
  readonly joined = new Signal<Peer>();
  readonly left = new Signal<{ peer: Peer; departure: Departure }>();
  /** A peer no longer answers, whether or not it was a member. */
  readonly evicted = new Signal<Peer>();
  /** A profile changed, perhaps this node's own. */
  readonly edited = new Signal();
  readonly bornAt: number;
  /** The other members, by ascending id. */
  living: readonly Peer[] = [];
  /** The other members and the peers that stand aside, by ascending id. */
  answering: readonly Peer[] = [];
  readonly #known = new Map<Incarnation, Peer>();
  readonly #byId = new Map<Id, Peer>();
  #digest: string | undefined;

  constructor(
    private readonly clock: Clock,
    private readonly router: Router,
    public self: Profile,
  ) {
    this.bornAt = clock.now();
  }

  get known(): Peer[] {
    return [...this.#known.values()];
  }

  /** Equal on two nodes if the same nodes answer them. */
  get digest(): string {
    return (this.#digest ??= digest(
      this.#withSelf(this.answering).map(({ incarnation, revision }) => [incarnation, revision]),
    ));
  }

  /** The member that this node monitors: the one with the next lower id, or else the highest. */
  get monitored(): Peer | undefined {
    return this.living.findLast(({ profile }) => profile.id < this.self.id) ?? this.living.at(-1);
  }

  /** The members with this node included, by ascending id. */
  members(): Profile[] {
    return this.#withSelf(this.living);
  }

  member(id: Id): Peer | undefined {
    const peer = this.#byId.get(id);
    return peer?.alive ? peer : undefined;
  }

  answeringWithId(id: Id): Peer | undefined {
    return this.#byId.get(id);
  }

  /** The peer at the end of this path. Behind NAT, several relayed peers can have one address. */
  answeringAt(path: Path): Peer | undefined {
    return this.answering.find((peer) =>
      isRelayed(path) ? peer.incarnation === path.peer : isSameAddress(peer.address, path),
    );
  }

  byIncarnation(incarnation: Incarnation): Peer | undefined {
    return this.#known.get(incarnation);
  }

  /** Round-robin. Each node starts at its own id, so that the nodes pick different peers. */
  inTurn(peers: readonly Peer[], round: number): Peer | undefined {
    return peers[(this.self.id + round) % peers.length];
  }

  introduce(to?: Peer): Introduction {
    const ageMs = Math.round(this.clock.now() - this.bornAt);
    return { profile: this.self, ageMs, evictions: to?.evictions ?? 0 };
  }

  editSelf(edit: Partial<Profile>): void {
    this.self = { ...this.self, ...edit, revision: this.self.revision + 1 };
    this.#digest = undefined;
    for (const peer of this.answering) this.#refresh(peer, 'apart');
    this.edited.emit();
  }

  revise(peer: Peer, profile: Profile): void {
    if (profile.revision <= peer.profile.revision || profile.id !== peer.profile.id) return;
    peer.profile = profile;
    this.#refresh(peer, 'aside');
    this.edited.emit();
  }

  admit({ profile, ageMs, evictions }: Introduction, path: Path): Peer {
    const now = this.clock.now();
    const create = () => new Peer(profile, now - ageMs, this.router);
    const peer = getOrCreate(this.#known, profile.incarnation, create);
    peer.profile = profile;
    peer.answers = true;
    peer.digest = undefined;
    peer.since = peer.heardAt = now;
    peer.theirEvictions = evictions;
    if (isRelayed(path)) this.router.learn(profile.incarnation, profile.address, path.relay);
    else this.router.learn(profile.incarnation, path);
    this.#byId.set(profile.id, peer);
    // An evicted peer whose address is now the newcomer's will not come back.
    for (const [incarnation, old] of this.#known) {
      const replaced =
        isSameAddress(old.address, peer.address) && (!peer.relay || old.profile.id === profile.id);
      if (old.answers || (!replaced && this.#known.size <= MAX_KNOWN)) continue;
      this.#known.delete(incarnation);
      this.router.forget(incarnation);
    }
    this.#refresh(peer, 'aside');
    return peer;
  }

  evict(peer: Peer, departure: Departure): void {
    if (!peer.answers) return;
    peer.answers = false;
    peer.since = this.clock.now();
    this.#byId.delete(peer.profile.id);
    this.#refresh(peer, departure);
    this.evicted.emit(peer);
  }

  /** Works out again whether the peer is a member. `departure` is the cause if it leaves. */
  #refresh(peer: Peer, departure: Departure): void {
    const wasAlive = peer.alive;
    peer.alive = peer.answers && !peer.profile.aside && !this.self.aside;
    this.answering = [...this.#byId.values()].sort((a, b) => a.profile.id - b.profile.id);
    this.living = this.answering.filter(({ alive }) => alive);
    this.#digest = undefined;
    if (peer.alive === wasAlive) return;
    if (peer.alive) return this.joined.emit(peer);
    peer.evictions++;
    this.left.emit({ peer, departure });
  }

  #withSelf(peers: readonly Peer[]): Profile[] {
    return [this.self, ...peers.map(({ profile }) => profile)].sort((a, b) => a.id - b.id);
  }
}
