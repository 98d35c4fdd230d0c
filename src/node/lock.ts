import { digest } from '../base/digest';
import { Refusal } from '../base/errors';
import { Signal } from '../base/signal';
import type { Membership } from '../membership/membership';
import type { Faults } from '../protocol/datagrams';
import type { Host } from '../protocol/host';
import type { Profile } from '../protocol/profile';
import type { Settings } from '../protocol/settings';

/** A node that starts with the lock first takes over what the running lab has chosen. */
const ARRIVAL_MS = 3000;

/**
 * The instructor's lock. It is part of its holder's profile, so it lapses with that member.
 * Other nodes refuse their own users. What one of them changed while it was unplugged, and so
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
    faults.heard.on(({ before }) => {
      const { off, apart } = before;
      if (this.#guards && addsFaults(before, faults.current)) membership.inject({ off, apart });
    });
    this.#look();
  }

  get isHeldHere(): boolean {
    return this.holder?.token === this.membership.roster.self.token;
  }

  set(on: boolean): void {
    this.require();
    if (on === this.isHeldHere) this.changed.emit();
    else this.membership.edit({ lockedAt: on ? this.host.wallTime() : null });
  }

  /** Refuses unless this node may change the lab. */
  require(): void {
    if (this.holder && !this.isHeldHere)
      throw new Refusal(`node ${this.holder.id} (${this.holder.name}) has locked the lab`);
  }

  /** Whether to undo another node's change. Anyone may still elect, or leave a failed script. */
  forbids(before: Settings, after: Settings): boolean {
    const fellBack = before.script !== null && after.failure !== null;
    return this.#guards && !fellBack && lockedPart(before) !== lockedPart(after);
  }

  get #guards(): boolean {
    return this.isHeldHere && this.host.clock.now() - this.membership.roster.bornAt > ARRIVAL_MS;
  }

  #look(): void {
    const { roster } = this.membership;
    const was = this.holder;
    [this.holder] = roster
      .members()
      .filter(({ lockedAt }) => lockedAt !== null)
      .sort((a, b) => Number(a.lockedAt) - Number(b.lockedAt));
    if (this.holder?.token !== was?.token) this.changed.emit();
    // Of two who locked while apart, the first keeps it.
    if (roster.self.lockedAt !== null && !this.isHeldHere) this.membership.edit({ lockedAt: null });
  }
}

function lockedPart({ run, failure, ...locked }: Settings): string {
  return digest(Object.entries(locked).sort(([a], [b]) => (a < b ? -1 : 1)));
}

function addsFaults(before: Faults, { off, apart }: Faults): boolean {
  const newlySplit = apart.length > 0 && apart.join() !== before.apart.join();
  return newlySplit || off.some((token) => !before.off.includes(token));
}
