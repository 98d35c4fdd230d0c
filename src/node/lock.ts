import { Timer } from '../base/clock';
import { digest } from '../base/digest';
import { Refusal } from '../base/errors';
import { Signal } from '../base/signal';
import type { Membership } from '../membership/membership';
import type { Host } from '../protocol/host';
import type { Profile } from '../protocol/profile';
import type { Settings } from '../protocol/settings';

/** A node that starts with the lock first takes over what the running lab has chosen. */
const ARRIVAL_MS = 3000;

/** Time for two holders whom a fault kept apart to meet, so that one gives way. */
const UNDO_MS = 500;

/** Moments closer than this cannot be told apart across a network. */
const TIE_MS = 500;

/**
 * The instructor's lock. It is part of its holder's profile, so it lapses with that member.
 * Other nodes refuse their own users. What one of them changed while it was cut off, and so
 * knew of no lock, the holder undoes.
 */
export class Lock {
  readonly changed = new Signal();
  holder: Profile | undefined;

  constructor(
    private readonly host: Host,
    private readonly membership: Membership,
  ) {
    const { roster, faults } = membership;
    for (const signal of [roster.joined, roster.left, roster.edited]) signal.on(() => this.#look());
    let own = faults.current;
    const undoing = new Timer(host.clock, () => {
      if (this.guards) membership.inject({ off: own.off, apart: own.apart });
    });
    faults.changed.on(({ heard }) => {
      if (heard && this.guards) return undoing.ensure(UNDO_MS);
      own = faults.current;
      undoing.clear();
    });
    this.#look();
  }

  get isHeldHere(): boolean {
    return this.holder?.token === this.membership.roster.self.token;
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
  require(): void {
    if (this.holder && !this.isHeldHere)
      throw new Refusal(`node ${this.holder.id} (${this.holder.name}) has locked the lab`);
  }

  /** Whether to undo another node's change. Anyone may still elect, or leave a failed script. */
  forbids(before: Settings, after: Settings): boolean {
    const fellBack = before.script !== null && after.failure !== null;
    return this.guards && !fellBack && lockedPart(before) !== lockedPart(after);
  }

  get #ageMs(): number {
    return Math.round(this.host.clock.now() - this.membership.roster.bornAt);
  }

  #look(): void {
    const { self, bornAt, living } = this.membership.roster;
    const [rival] = living
      .flatMap(({ profile, bornAt: born }) =>
        profile.lockedAt === null ? [] : { profile, since: born + profile.lockedAt },
      )
      .sort((a, b) => a.since - b.since);
    // Of two who locked while apart, the first keeps it. In doubt both give way, and never neither.
    const keeps =
      self.lockedAt !== null &&
      (!rival ||
        bornAt + self.lockedAt - rival.since < (self.id < rival.profile.id ? 1 : -2) * TIE_MS);
    const was = this.holder;
    this.holder = keeps ? self : rival?.profile;
    if (this.holder?.token !== was?.token) this.changed.emit();
    if (self.lockedAt !== null && !keeps) this.membership.edit({ lockedAt: null });
  }
}

function lockedPart({ run, failure, ...locked }: Settings): string {
  return digest(Object.entries(locked).sort(([a], [b]) => (a < b ? -1 : 1)));
}
