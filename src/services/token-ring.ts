import { Timer } from '../base/clock';
import { digest } from '../base/digest';
import type { Id } from '../base/id';
import { Signal } from '../base/signal';
import type { Peer } from '../membership/member-list';
import type { Ballot, FrameOf } from '../protocol/frames';
import type { Profile } from '../protocol/profile';
import type { ServiceContext } from './context';

/** How long the token rests on a node while nobody wants it: long enough to be seen there. */
const REST_MS = 400;

/** Longer than the detector's grace for a busy node, so that only a lost frame runs into it. */
const ACK_MS = 5000;

export type TokenFrame = FrameOf<
  'TOKEN' | 'TOKEN_ACK' | 'TOKEN_WANTED' | 'TOKEN_LOST' | 'TOKEN_HERE'
>;
type Token = FrameOf<'TOKEN'>;

/** One stay of the token on this node. */
export interface Visit {
  /** False once this token has been replaced. Its holder must then touch nothing more. */
  readonly valid: () => boolean;
  readonly end: () => void;
  /** Says that this stay cannot be finished, so that the token is replaced. */
  readonly fail: () => void;
}

/** What the token guards. */
export interface Guarded {
  wanted(): boolean;
  sum(): number;
  /** Brings this node up to all that the previous holder had. */
  catchUp(from: Peer, done: (complete: boolean) => void): void;
  use(visit: Visit): void;
}

function compare(a: Ballot, b: Ballot): number {
  return a[0] - b[0] || a[1] - b[1];
}

/**
 * Mutual exclusion by a token that goes round the members.
 *
 * Only a leader makes a token, each with a higher ballot than any it knows, and a node drops all
 * but the highest it has seen. A token's first lap grants nothing: it stops the older token
 * wherever that is, and gathers every member's data. So two nodes that both believe they lead,
 * as dynamic algorithms allow, still cannot make two holders.
 */
export class TokenRing {
  readonly moved = new Signal();
  /** Where the token was last seen resting. */
  holder: Id | null = null;
  /** Whether this node is in its critical section. */
  using = false;
  /** The way round. */
  ring: Id[] = [];
  #ringDigest = '';
  #best: Ballot = [0, 0];
  /** Whether, for all this node knows, the best token is still going round. */
  #alive = false;
  /** It does not circulate until somebody has wanted it. */
  #inUse = false;
  #hurry = false;
  #held: Token | null = null;
  /** A token for a ring that this node has not come to yet. */
  #early: { token: Token; from: Peer } | null = null;
  #toldLeader: Id | null = null;
  readonly #rest: Timer;
  readonly #ack: Timer;

  constructor(
    private readonly context: ServiceContext,
    private readonly guarded: Guarded,
  ) {
    this.#rest = new Timer(context.host.clock, () => this.#pass());
    this.#ack = new Timer(context.host.clock, () => this.lose());
  }

  /** Call when the leader or the members change. */
  advance(members: readonly Profile[]): void {
    const ringDigest = digest(members.map(({ incarnation }) => incarnation));
    if (ringDigest !== this.#ringDigest) {
      this.ring = members.map(({ id }) => id);
      this.#ringDigest = ringDigest;
      this.drop();
      const early = this.#early;
      this.#early = null;
      if (early) this.#arrive(early.token, early.from);
    }
    this.#replace();
  }

  /** Call when frames may have been lost, as the token may have been among them. */
  lose(): void {
    this.drop();
    this.#replace();
  }

  want(): void {
    this.#inUse = true;
    if (this.#rest.pending) return this.#use();
    if (!this.#hurry) this.#tellAll({ type: 'TOKEN_WANTED' });
    this.#hurry = true;
    this.#replace();
  }

  receive(from: Peer, frame: TokenFrame): void {
    this.#inUse = true;
    switch (frame.type) {
      case 'TOKEN':
        this.context.send(from.profile.id, {
          type: 'TOKEN_ACK',
          ballot: frame.ballot,
          hop: frame.hop,
        });
        return this.#arrive(frame, from);
      case 'TOKEN_ACK':
        if (compare(frame.ballot, this.#best) === 0) this.#ack.clear();
        return;
      case 'TOKEN_WANTED':
        this.#hurry = true;
        return this.#rest.pending ? this.#pass() : this.#replace();
      case 'TOKEN_HERE':
        return this.#sight(from.profile.id);
      case 'TOKEN_LOST':
        // Whichever of the two is behind on the members is about to drop the token anyway.
        if (frame.ring !== this.#ringDigest) return this.#replace();
        // Everyone reports the same loss. All but the first report are of an older ballot by then.
        if (compare(frame.ballot, this.#best) < 0 || !this.context.inCharge())
          return this.#replace();
        this.#best = frame.ballot;
        return this.lose();
    }
  }

  /** Gives the token up for lost. The next `advance` has it replaced. */
  drop(): void {
    this.#alive = this.using = false;
    this.#held = this.#toldLeader = null;
    this.#rest.clear();
    this.#ack.clear();
    this.#sight(null);
  }

  #replace(): void {
    if (this.#alive || !this.#inUse || this.ring.length === 0) return;
    const { context } = this;
    const leader = context.leader();
    if (context.inCharge()) {
      const ballot: Ballot = [this.#best[0] + 1, context.memberList.self.id];
      this.#arrive(
        { type: 'TOKEN', ballot, ring: this.#ringDigest, hop: 0, sum: this.guarded.sum() },
        null,
      );
    } else if (leader === null) {
      if (this.guarded.wanted()) context.seekLeader();
    } else if (leader !== this.#toldLeader) {
      this.#toldLeader = leader;
      for (const { profile } of context.towardsCharge()) this.#reportLoss(profile.id);
    }
  }

  #reportLoss(to: Id): void {
    // An early token for a ring that never came may have displaced the leader's own, so the leader
    // has to beat its ballot too.
    const early = this.#early?.token.ballot ?? this.#best;
    const ballot = compare(early, this.#best) > 0 ? early : this.#best;
    this.context.send(to, { type: 'TOKEN_LOST', ballot, ring: this.#ringDigest });
  }

  #arrive(token: Token, from: Peer | null): void {
    const order = compare(token.ballot, this.#best);
    if (order < 0 || (order === 0 && !this.#alive)) {
      // Its maker has to hear of the ballot to beat, unless that token is still good.
      if (!this.#alive) this.#reportLoss(token.ballot[1]);
      return;
    }
    if (token.ring !== this.#ringDigest) {
      if (from && compare(token.ballot, this.#early?.token.ballot ?? this.#best) >= 0)
        this.#early = { token, from };
      return;
    }
    if (order > 0) this.drop();
    this.#ack.clear();
    this.#best = token.ballot;
    this.#alive = true;
    this.#held = token;
    if (!from || token.sum === this.guarded.sum()) return this.#hold(token);
    this.guarded.catchUp(from, (complete) => {
      if (this.#held !== token) return;
      if (complete) this.#hold(token);
      else this.lose();
    });
  }

  #hold({ hop }: Token): void {
    const size = this.ring.length;
    if (hop < size) return this.#pass();
    const resting = !this.#hurry && !this.guarded.wanted();
    // A hurried token is announced once a lap, each time from one node further on.
    if (resting || hop % (size + 1) === 0) this.#tellAll({ type: 'TOKEN_HERE' });
    this.#sight(this.context.memberList.self.id);
    if (resting) this.#rest.set(REST_MS);
    else this.#use();
  }

  #use(): void {
    const token = this.#held;
    this.#rest.clear();
    this.using = true;
    const valid = () => this.#held === token;
    this.guarded.use({
      valid,
      end: () => valid() && this.#pass(),
      fail: () => valid() && this.lose(),
    });
  }

  #pass(): void {
    const held = this.#held;
    if (!held) return;
    const { context } = this;
    const self = context.memberList.self.id;
    const next = this.ring[(this.ring.indexOf(self) + 1) % this.ring.length] ?? self;
    const token = { ...held, hop: held.hop + 1, sum: this.guarded.sum() };
    this.#held = null;
    this.#hurry = this.using = false;
    this.#rest.clear();
    if (next === self) {
      context.host.clock.after(0, () => this.#arrive(token, null));
      return;
    }
    this.#sight(next);
    this.#ack.set(ACK_MS);
    context.send(next, token);
    if (this.guarded.wanted()) this.want();
  }

  #sight(holder: Id | null): void {
    if (holder === this.holder) return;
    this.holder = holder;
    this.moved.emit();
  }

  #tellAll(frame: TokenFrame): void {
    for (const { profile } of this.context.memberList.living) this.context.send(profile.id, frame);
  }
}
