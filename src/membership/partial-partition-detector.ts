import { BoundedMap } from '../base/bounded-map';
import type { Clock } from '../base/clock';
import { ascending } from '../base/id';
import type { RollEntry } from '../protocol/datagrams';
import { MAX_UNREACHED, type Incarnation, type Profile } from '../protocol/profile';
import { MAX_MEMBERS } from '../topology/plan';
import type { FaultFilter } from './fault-filter';
import type { MemberList } from './member-list';

/** A gap is owned up to after this long, and acted on once the other end's word can have come. */
const LASTING_MS = 2500;
const SETTLED_MS = 4000;

/** Rolls come several times a second while there is a gap. */
const FORGOTTEN_MS = 3000;

interface Gap {
  entry: RollEntry;
  firstAt: number;
  lastAt: number;
}

/**
 * Notices nodes that others hear and this one cannot reach. An election needs every pair, so of
 * each such pair one stands aside, by its own decision. Whoever does so still answers probes, and
 * so the gaps are the same afterwards, and nothing flaps.
 */
export class PartialPartitionDetector {
  readonly #listed = new BoundedMap<Incarnation, Gap>(MAX_MEMBERS);
  readonly #heard = new BoundedMap<Incarnation, Gap>(MAX_MEMBERS);

  constructor(
    private readonly clock: Clock,
    private readonly memberList: MemberList,
    private readonly faults: FaultFilter,
  ) {
    memberList.joined.on(({ profile: { incarnation } }) => {
      this.#listed.delete(incarnation);
      this.#heard.delete(incarnation);
      this.postpone();
    });
  }

  /** The lab is still forming, so a gap that has not been acted on is counted from now. */
  postpone(): void {
    for (const gap of [...this.#listed.values(), ...this.#heard.values()])
      if (gap.lastAt - gap.firstAt <= SETTLED_MS) gap.firstAt = gap.lastAt;
  }

  read(roll: readonly RollEntry[]): void {
    for (const entry of roll) this.#note(this.#listed, entry);
  }

  /** A node is probing this one, and may not be hearing its answers. */
  hear(entry: RollEntry): void {
    this.#note(this.#heard, entry);
  }

  /** What this node's profile should say. Only a node that its members hear is a rival. */
  verdict(): Pick<Profile, 'unreached' | 'aside'> {
    const missed = [this.#listed, this.#heard].flatMap((gaps) => this.#olderThan(gaps, LASTING_MS));
    const unreached = ascending(new Set(missed.map(({ id }) => id))).slice(0, MAX_UNREACHED);
    const rivals = this.#olderThan(this.#listed, SETTLED_MS);
    return { unreached, aside: rivals.some((other) => this.#yieldsTo(other, unreached.length)) };
  }

  #note(gaps: Map<Incarnation, Gap>, entry: RollEntry): void {
    if (!this.#isMissing(entry)) return;
    const now = this.clock.now();
    gaps.set(entry.incarnation, {
      entry,
      firstAt: gaps.get(entry.incarnation)?.firstAt ?? now,
      lastAt: now,
    });
  }

  #olderThan(gaps: Map<Incarnation, Gap>, ms: number): RollEntry[] {
    for (const [incarnation, { entry, lastAt }] of gaps)
      if (this.clock.now() - lastAt > FORGOTTEN_MS || !this.#isMissing(entry))
        gaps.delete(incarnation);
    return [...gaps.values()].flatMap((gap) => (gap.lastAt - gap.firstAt > ms ? gap.entry : []));
  }

  /** Two nodes with one id have their own way to settle it, and an injected fault is no gap. */
  #isMissing({ id, incarnation }: RollEntry): boolean {
    const { self } = this.memberList;
    if (this.faults.blocks(incarnation)) return false;
    return incarnation !== self.incarnation && id !== self.id && !this.memberList.holder(id);
  }

  /** The likelier culprit yields: both if both have firewalls, else whoever misses more nodes. */
  #yieldsTo(other: RollEntry, misses: number): boolean {
    const { id, firewalled } = this.memberList.self;
    if (firewalled && other.firewalled) return true;
    return (misses - Math.max(1, other.misses) || other.id - id) > 0;
  }
}
