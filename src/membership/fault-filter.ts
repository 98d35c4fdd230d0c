import { digest } from '../base/digest';
import { UserError } from '../base/errors';
import { Signal } from '../base/signal';
import { MAX_FAULTY, type Faults } from '../protocol/datagrams';
import type { Incarnation } from '../protocol/profile';
import { isNewer, type Version } from '../protocol/version';
import type { MemberList } from './member-list';

/**
 * Faults injected on purpose. They only say whose traffic to drop: nobody is declared dead, so
 * the failure detector has to find out as it would with a real cable. They name launches, so a
 * node that is started again is free of them.
 */
export class FaultFilter {
  /** `heard` if the change was another node's. */
  readonly changed = new Signal<{ before: Faults; heard?: boolean }>();
  current: Faults = { version: [0, 0, 0, ''], off: [], apart: [] };
  /** Off since its start. This stays out of the record, which would replace the lab's. */
  dormant = false;

  constructor(private readonly memberList: MemberList) {}

  isOff(incarnation: Incarnation): boolean {
    return (
      this.current.off.includes(incarnation) ||
      (this.dormant && incarnation === this.memberList.self.incarnation)
    );
  }

  blocks(other: Incarnation): boolean {
    return (
      this.isOff(this.memberList.self.incarnation) || this.isOff(other) || this.separates(other)
    );
  }

  /** Whether both nodes are switched on, and on different sides of a split. */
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

  hear(faults: Faults): void {
    if (isNewer(faults.version, this.current.version)) this.#adopt(faults, true);
  }

  #adopt(faults: Faults, heard: boolean): void {
    const before = this.current;
    this.current = faults;
    this.changed.emit({ before, heard });
  }
}
