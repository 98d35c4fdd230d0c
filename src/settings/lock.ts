import { Timer } from '../base/clock';
import { UserError } from '../base/errors';
import type { Id } from '../base/id';
import { Signal } from '../base/signal';
import type { Peer } from '../membership/member-list';
import type { Membership } from '../membership/membership';
import type { Host } from '../protocol/host';
import type { Profile } from '../protocol/profile';

/** For this long, a node that starts with the lock still adopts the running lab's settings. */
const ARRIVAL_MS = 3000;

/** The holder waits this long to undo a fault, in case an earlier holder appears. */
const UNDO_MS = 500;

/** How often the holder announces the lock to the nodes that an injected fault hides it from. */
const ANNOUNCE_MS = 1000;

/** Two times that are closer than this cannot be ordered reliably across a network. */
const TIE_MS = 500;

/**
 * The instructor's lock. It is part of its holder's profile, so it ends when the holder leaves,
 * unless an injected fault is the cause. Other nodes refuse their own users' changes. A node that
 * was disconnected did not know of the lock, so the holder undoes what was changed there.
 */
export class Lock {
  readonly changed = new Signal();
  holder: Profile | undefined;
  /** A holder that is missing from the member list only because of an injected fault. */
  #hidden: { peer: Peer; lockedAt: number } | undefined;
  /** The last lock of another node that ended here, and this node's role at that time. */
  #lost: { holder: Profile; role: Pick<Profile, 'parent' | 'observer'> } | undefined;

  constructor(
    private readonly host: Host,
    private readonly membership: Membership,
  ) {
    const { memberList, faults } = membership;
    for (const signal of [memberList.joined, memberList.left, memberList.edited])
      signal.on(() => this.#findHolder());
    let own = faults.current;
    const undoing = new Timer(host.clock, () => {
      if (this.isEnforcedHere) membership.inject({ off: own.off, apart: own.apart });
    });
    // A holder that has switched itself off counts as gone.
    const isOn = () => !own.off.includes(memberList.self.incarnation);
    const announcing = new Timer(host.clock, () => {
      const { lockedAt } = memberList.self;
      if (lockedAt === null) return;
      if (isOn()) membership.announceLock(lockedAt);
      announcing.set(ANNOUNCE_MS);
    });
    faults.changed.on(({ heard }) => {
      if (heard && this.isEnforcedHere && isOn()) return undoing.ensure(UNDO_MS);
      own = faults.current;
      undoing.clear();
      announcing.set(0);
    });
    memberList.edited.on(() => announcing.ensure(0));

    const forgetting = new Timer(host.clock, () => {
      this.#hidden = undefined;
      this.#findHolder();
    });
    membership.lockAnnounced.on((announcement) => {
      this.#hidden = announcement;
      forgetting.set(4 * ANNOUNCE_MS);
      this.#findHolder();
    });
    this.#findHolder();
  }

  get isHeldHere(): boolean {
    return this.holder?.incarnation === this.membership.memberList.self.incarnation;
  }

  get isHeldElsewhere(): boolean {
    return this.holder !== undefined && !this.isHeldHere;
  }

  /** Whether this node undoes what others change. */
  get isEnforcedHere(): boolean {
    return this.isHeldHere && this.#ageMs > ARRIVAL_MS;
  }

  set(on: boolean): void {
    this.require();
    if (on === this.isHeldHere) this.changed.emit();
    else this.membership.edit({ lockedAt: on ? this.#ageMs : null });
  }

  /** Throws unless this node may change the lab. */
  require(circumstance?: string): void {
    if (!this.holder || this.isHeldHere) return;
    const locked = `node ${this.holder.id} (${this.holder.name}) has locked the lab`;
    throw new UserError(circumstance ? `${locked}, and ${circumstance}` : locked);
  }

  /**
   * What to do with received records that only the holder may write, given who wrote them. The
   * holder overrules them. Other nodes ignore them meanwhile, so that they never take effect.
   */
  judge(sender: Id, authors: readonly Id[]): 'adopt' | 'ignore' | 'overrule' {
    const { holder } = this;
    if (!holder || authors.length === 0) return 'adopt';
    if (this.isHeldHere) return this.isEnforcedHere ? 'overrule' : 'adopt';
    const isFromHolder = sender === holder.id || authors.every((id) => id === holder.id);
    return isFromHolder || !this.membership.memberList.member(holder.id) ? 'adopt' : 'ignore';
  }

  get #ageMs(): number {
    return Math.round(this.host.clock.now() - this.membership.memberList.bornAt);
  }

  /** Only a node itself can write its role, so it undoes a change that it made out of the lock's sight. */
  #keepRole(was: Profile | undefined): void {
    const { incarnation, parent, observer } = this.membership.memberList.self;
    if (was && was.incarnation !== incarnation)
      this.#lost = { holder: was, role: { parent, observer } };
    const [lost, { holder }] = [this.#lost, this];
    const isBack =
      lost?.holder.incarnation === holder?.incarnation &&
      lost?.holder.lockedAt === holder?.lockedAt;
    if (lost && isBack && (lost.role.parent !== parent || lost.role.observer !== observer))
      this.membership.edit(lost.role);
  }

  #findHolder(): void {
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
    // If two nodes locked the lab during a partition, the earlier one keeps the lock. When the
    // times are close, both may give it up, but both never keep it.
    const keeps =
      self.lockedAt !== null &&
      (!rival ||
        bornAt + self.lockedAt - rival.since < (self.id < rival.profile.id ? 1 : -2) * TIE_MS);
    const was = this.holder;
    this.holder = keeps ? self : rival?.profile;
    if (this.holder?.incarnation !== was?.incarnation) {
      this.changed.emit();
      this.#keepRole(was);
    }
    if (self.lockedAt !== null && !keeps) this.membership.edit({ lockedAt: null });
  }
}
