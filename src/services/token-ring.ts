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

/**
 * Longer than the failure detector waits for a busy node, so only a lost frame causes a timeout.
 */
const ACK_MS = 5000;

type TokenFrame = FrameOf<'TOKEN' | 'TOKEN_ACK' | 'TOKEN_WANTED' | 'TOKEN_LOST' | 'TOKEN_HERE'>;
type Token = FrameOf<'TOKEN'>;

/** The time for which this node holds the token. */
export interface Visit {
  /** False once this token has been replaced. Its holder must then touch nothing more. */
  readonly valid: () => boolean;
  readonly end: () => void;
  /** Gives up this visit, so that the token is replaced. */
  readonly fail: () => void;
}

/** The replicated data that the token protects. */
export interface Resource {
  wanted(): boolean;
  sum(): number;
  /** Fetches all the data that the previous holder had. */
  catchUp(from: Peer, done: (complete: boolean) => void): void;
  use(visit: Visit): void;
}

function compare(a: Ballot, b: Ballot): number {
  return a[0] - b[0] || a[1] - b[1];
}

/**
 * Mutual exclusion by a token that goes round the members.
 *
 * Only a leader makes a token, each with a higher ballot (a counter and the leader's id) than any
 * it knows. A node drops all but the highest that it has seen. A token's first lap grants no
 * access: it stops the older token and gathers every member's data. So even two nodes that both
 * believe they lead, as dynamic algorithms allow, cannot make two holders.
 */
export class TokenRing {
  readonly moved = new Signal();
  /** Where the token was last seen resting. */
  holder: Id | null = null;
  /** Whether this node is in its critical section. */
  using = false;
  /** The members, in the order in which the token visits them. */
  ring: Id[] = [];
  #ringDigest = '';
  #best: Ballot = [0, 0];
  /** Whether this node believes that the token with the highest ballot still circulates. */
  #alive = false;
  /** No token is made until some node has wanted it. */
  #inUse = false;
  #isWanted = false;
  #held: Token | null = null;
  /** A token that arrived before this node learned of the member list that it is for. */
  #early: { token: Token; from: Peer } | null = null;
  #toldLeader: Id | null = null;
  readonly #rest: Timer;
  readonly #ack: Timer;

  constructor(
    private readonly context: ServiceContext,
    private readonly resource: Resource,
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
    if (!this.#isWanted) this.#broadcast({ type: 'TOKEN_WANTED' });
    this.#isWanted = true;
    this.#replace();
  }

  receive(from: Peer, frame: TokenFrame): void {
    this.#inUse = true;
    const sender = from.profile.id;
    switch (frame.type) {
      case 'TOKEN':
        this.context.send(sender, { type: 'TOKEN_ACK', ballot: frame.ballot, hop: frame.hop });
        return this.#arrive(frame, from);
      case 'TOKEN_ACK':
        if (compare(frame.ballot, this.#best) === 0) this.#ack.clear();
        return;
      case 'TOKEN_WANTED':
        this.#isWanted = true;
        return this.#rest.pending ? this.#pass() : this.#replace();
      case 'TOKEN_HERE':
        return this.#setHolder(sender);
      case 'TOKEN_LOST':
        // The member lists differ. The node whose list is outdated will soon drop the token anyway.
        if (frame.ring !== this.#ringDigest) return this.#replace();
        // Every node reports the same loss. After the first report, the others have an old ballot.
        if (compare(frame.ballot, this.#best) < 0 || !this.context.inCharge())
          return this.#replace();
        this.#best = frame.ballot;
        return this.lose();
    }
  }

  /** Treats the token as lost. The next `advance` gets it replaced. */
  drop(): void {
    this.#alive = this.using = false;
    this.#held = this.#toldLeader = null;
    this.#rest.clear();
    this.#ack.clear();
    this.#setHolder(null);
  }

  #replace(): void {
    if (this.#alive || !this.#inUse || this.ring.length === 0) return;
    const { context } = this;
    const leader = context.leader();
    if (context.inCharge()) {
      const ballot: Ballot = [this.#best[0] + 1, context.memberList.self.id];
      const sum = this.resource.sum();
      this.#arrive({ type: 'TOKEN', ballot, ring: this.#ringDigest, hop: 0, sum }, null);
    } else if (leader === null) {
      if (this.resource.wanted()) context.seekLeader();
    } else if (leader !== this.#toldLeader) {
      this.#toldLeader = leader;
      for (const { profile } of context.towardsCharge()) this.#reportLoss(profile.id);
    }
  }

  #reportLoss(to: Id): void {
    // A token for a member list that never formed may have replaced the leader's token here, so the
    // leader's next ballot must be higher than that token's too.
    const early = this.#early?.token.ballot ?? this.#best;
    const ballot = compare(early, this.#best) > 0 ? early : this.#best;
    this.context.send(to, { type: 'TOKEN_LOST', ballot, ring: this.#ringDigest });
  }

  #arrive(token: Token, from: Peer | null): void {
    const order = compare(token.ballot, this.#best);
    if (order < 0 || (order === 0 && !this.#alive)) {
      // Tell the node that made this token which ballot it must exceed, unless that token is alive.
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
    if (!from || token.sum === this.resource.sum()) return this.#hold(token);
    this.resource.catchUp(from, (complete) => {
      if (this.#held !== token) return;
      if (complete) this.#hold(token);
      else this.lose();
    });
  }

  #hold({ hop }: Token): void {
    const size = this.ring.length;
    if (hop < size) return this.#pass();
    const resting = !this.#isWanted && !this.resource.wanted();
    // A token that is not resting is announced once in each lap, each time by the next node.
    if (resting || hop % (size + 1) === 0) this.#broadcast({ type: 'TOKEN_HERE' });
    this.#setHolder(this.context.memberList.self.id);
    if (resting) this.#rest.set(REST_MS);
    else this.#use();
  }

  #use(): void {
    const token = this.#held;
    this.#rest.clear();
    this.using = true;
    const valid = () => this.#held === token;
    this.resource.use({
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
    const token = { ...held, hop: held.hop + 1, sum: this.resource.sum() };
    this.#held = null;
    this.#isWanted = this.using = false;
    this.#rest.clear();
    if (next === self) {
      context.host.clock.after(0, () => this.#arrive(token, null));
      return;
    }
    this.#setHolder(next);
    this.#ack.set(ACK_MS);
    context.send(next, token);
    if (this.resource.wanted()) this.want();
  }

  #setHolder(holder: Id | null): void {
    if (holder === this.holder) return;
    this.holder = holder;
    this.moved.emit();
  }

  #broadcast(frame: TokenFrame): void {
    for (const { profile } of this.context.memberList.living) this.context.send(profile.id, frame);
  }
}
