import { digest } from '../base/digest';
import { UserError } from '../base/errors';
import { Signal } from '../base/signal';
import { MAX_FAULTY, type Faults } from '../protocol/datagrams';
import type { Incarnation } from '../protocol/profile';
import { isNewer, type Version } from '../protocol/version';
import type { MemberList, Peer } from './member-list';

/**
 * The faults that users inject. They only say whose traffic to drop. Nobody is declared dead, so
 * the failure detector has to find out, as with a real cable. They name incarnations, so a node
 * that is started again is free of them.
 */
export class FaultFilter {
  /** `heard` is true if another node made the change. */
  readonly changed = new Signal<{ before: Faults; heard?: boolean }>();
  current: Faults = { version: [0, 0, 0, ''], off: [], apart: [] };
  /** This node started switched off. If `current` said so, it could replace the lab's faults. */
  startedOff = false;

  constructor(private readonly memberList: MemberList) {}

  isOff(incarnation: Incarnation): boolean {
    if (this.startedOff && incarnation === this.memberList.self.incarnation) return true;
    return this.current.off.includes(incarnation);
  }

  blocks(other: Incarnation): boolean {
    const own = this.memberList.self.incarnation;
    return this.isOff(own) || this.isOff(other) || this.separates(other);
  }

  blockedPeers(): Peer[] {
    return this.memberList.known.filter(({ incarnation }) => this.blocks(incarnation));
  }

  /** Reports of the leader cross an injected partition, so that each side can show the other. */
  passesReports(other: Incarnation): boolean {
    return !this.blocks(other) || this.separates(other);
  }

  /** Whether both nodes are switched on, and on different sides of an injected partition. */
  separates(other: Incarnation): boolean {
    const { apart } = this.current;
    const own = this.memberList.self.incarnation;
    return !this.isOff(own) && !this.isOff(other) && apart.includes(own) !== apart.includes(other);
  }

  set(edit: Partial<Omit<Faults, 'version'>>): void {
    const { off, apart, version } = { ...this.current, ...edit };
    if (off.length + apart.length > MAX_FAULTY) {
      throw new UserError(`at most ${MAX_FAULTY} nodes can be switched off or split away`);
    }
    const next: Version = [version[0] + 1, 0, this.memberList.self.id, digest([off, apart])];
    this.#adopt({ off, apart, version: next }, false);
  }

  merge(faults: Faults): void {
    if (isNewer(faults.version, this.current.version)) this.#adopt(faults, true);
  }

  #adopt(faults: Faults, heard: boolean): void {
    const before = this.current;
    this.current = faults;
    this.changed.emit({ before, heard });
  }
}
