import { Timer } from '../base/clock';
import { UserError } from '../base/errors';
import type { Id } from '../base/id';
import { Signal } from '../base/signal';
import type { Peer } from '../membership/member-list';
import type { Membership } from '../membership/membership';
import type { Host } from '../protocol/host';
import type { Profile } from '../protocol/profile';
import type { Settings } from '../protocol/settings';
import { isAllowedUnderLock } from './lock-rules';

export type Judgement = 'adopt' | 'ignore' | 'overrule';

/** A node that starts with the lock first takes over what the running lab has chosen. */
const ARRIVAL_MS = 3000;

/** Time for two holders whom a fault kept apart to meet, so that one gives way. */
const UNDO_MS = 500;

const REMIND_MS = 1000;

/** Moments closer than this cannot be told apart across a network. */
const TIE_MS = 500;

/**
 * The instructor's lock. It is part of its holder's profile, so it lapses with that member,
 * unless only an injected fault hides it. Other nodes refuse their own users' changes. A node that
 * was cut off knew of no lock, so the holder undoes what was changed there.
 */
export class Lock {
  readonly changed = new Signal();
  holder: Profile | undefined;
  /** A holder that is no member only because of an injected fault. */
  #hidden: { peer: Peer; lockedAt: number } | undefined;

  constructor(
    private readonly host: Host,
    private readonly membership: Membership,
  ) {
    const { memberList, faults } = membership;
    for (const signal of [memberList.joined, memberList.left, memberList.edited])
      signal.on(() => this.#look());
    let own = faults.current;
    const undoing = new Timer(host.clock, () => {
      if (this.guards) membership.inject({ off: own.off, apart: own.apart });
    });
    // A holder that has switched itself off is as good as gone.
    const isOn = () => !own.off.includes(memberList.self.incarnation);
    const reminding = new Timer(host.clock, () => {
      const { lockedAt } = memberList.self;
      if (lockedAt === null) return;
      if (isOn()) membership.remind(lockedAt);
      reminding.set(REMIND_MS);
    });
    faults.changed.on(({ heard }) => {
      if (heard && this.guards && isOn()) return undoing.ensure(UNDO_MS);
      own = faults.current;
      undoing.clear();
      reminding.set(0);
    });
    memberList.edited.on(() => reminding.ensure(0));

    const forgetting = new Timer(host.clock, () => {
      this.#hidden = undefined;
      this.#look();
    });
    membership.reminded.on((reminder) => {
      this.#hidden = reminder;
      forgetting.set(4 * REMIND_MS);
      this.#look();
    });
    this.#look();
  }

  get isHeldHere(): boolean {
    return this.holder?.incarnation === this.membership.memberList.self.incarnation;
  }

  /** Whether this node undoes what others change. */
  get guards(): boolean {
    return this.isHeldHere && this.#ageMs > ARRIVAL_MS;
  }

  set(on: boolean): void {
    this.require();
    if (on === this.isHeldHere) this.changed.emit();
    else this.membership.edit({ lockedAt: on ? this.#ageMs : null });
  }

  /** Refuses unless this node may change the lab. */
  require(circumstance?: string): void {
    if (!this.holder || this.isHeldHere) return;
    const locked = `node ${this.holder.id} (${this.holder.name}) has locked the lab`;
    throw new UserError(circumstance ? `${locked}, and ${circumstance}` : locked);
  }

  /**
   * What this node does with newer settings from a member. The holder overrules a forbidden change.
   * The others ignore it meanwhile, so that it does not take effect even for a moment.
   */
  forbids(before: Settings, after: Settings, senderAndAuthor: readonly Id[]): Judgement {
    const { holder } = this;
    if (!holder || isAllowedUnderLock(before, after, holder.incarnation)) return 'adopt';
    if (this.isHeldHere) return this.guards ? 'overrule' : 'adopt';
    const canHearHolder = this.membership.memberList.member(holder.id) !== undefined;
    return canHearHolder && !senderAndAuthor.includes(holder.id) ? 'ignore' : 'adopt';
  }

  get #ageMs(): number {
    return Math.round(this.host.clock.now() - this.membership.memberList.bornAt);
  }

  #look(): void {
    const { self, bornAt, living } = this.membership.memberList;
    const hidden = this.#hidden?.peer.alive === false ? [this.#hidden] : [];
    const [rival] = [
      ...living.map((peer) => ({ peer, lockedAt: peer.profile.lockedAt })),
      ...hidden,
    ]
      .flatMap(({ peer, lockedAt }) =>
        lockedAt === null ? [] : { profile: peer.profile, since: peer.bornAt + lockedAt },
      )
      .sort((a, b) => a.since - b.since);
    // Of two who locked while apart, the first keeps it. In doubt both give way, and never neither.
    const keeps =
      self.lockedAt !== null &&
      (!rival ||
        bornAt + self.lockedAt - rival.since < (self.id < rival.profile.id ? 1 : -2) * TIE_MS);
    const was = this.holder;
    this.holder = keeps ? self : rival?.profile;
    if (this.holder?.incarnation !== was?.incarnation) this.changed.emit();
    if (self.lockedAt !== null && !keeps) this.membership.edit({ lockedAt: null });
  }
}
