import { BoundedMap } from '../base/bounded-map';
import type { Clock } from '../base/clock';
import { ascending, type Id } from '../base/id';
import type { ListEntry } from '../protocol/datagrams';
import { MAX_UNREACHED, type Incarnation, type Profile } from '../protocol/profile';
import { MAX_MEMBERS } from '../topology/plan';
import type { FaultFilter } from './fault-filter';
import type { MemberList } from './member-list';
import type { SharedAddresses } from './shared-addresses';

/** A missing node is reported after this long. With less, a slow join would be reported too. */
const REPORT_AFTER_MS = 2500;

/** A node stands aside only after this long, so that the other end's report can arrive first. */
const ACT_AFTER_MS = 4000;

/** Member lists arrive several times a second during a partial partition. This outlasts loss. */
const FORGET_AFTER_MS = 3000;

/** A longer gap in the evidence counts only this much: the node may have been away meanwhile. */
const MAX_GAP_MS = 1000;

/** Evidence that a node is running, although this node cannot reach it. */
type Evidence = Map<Incarnation, { entry: ListEntry; firstAt: number; lastAt: number }>;

/**
 * Detects partial partitions: nodes that others can reach and this one cannot. An election needs
 * every pair to be connected, so one node of such a pair stands aside: it stops being a member.
 * It still answers probes, so the evidence stays the same and the decision does not flap.
 */
export class PartialPartitionDetector {
  readonly #listed: Evidence = new BoundedMap(MAX_MEMBERS);
  readonly #pinging: Evidence = new BoundedMap(MAX_MEMBERS);

  constructor(
    private readonly clock: Clock,
    private readonly memberList: MemberList,
    private readonly faults: FaultFilter,
    private readonly sharedAddresses: SharedAddresses,
  ) {
    memberList.joined.on(({ incarnation }) => {
      this.#listed.delete(incarnation);
      this.#pinging.delete(incarnation);
      this.postpone();
    });
  }

  /** The lab is still forming, so the wait starts again for evidence that was not yet acted on. */
  postpone(): void {
    for (const seen of [...this.#listed.values(), ...this.#pinging.values()])
      if (seen.lastAt - seen.firstAt <= ACT_AFTER_MS) seen.firstAt = seen.lastAt;
  }

  /** These nodes are on a peer's member list. */
  noteListed(entries: readonly ListEntry[]): void {
    for (const entry of entries) this.#note(this.#listed, entry);
  }

  /** A node is pinging this one, and may not be receiving the answers. */
  notePing(entry: ListEntry): void {
    this.#note(this.#pinging, entry);
  }

  /** What this node's profile should say. It stands aside only for a node that its peers list. */
  assess(): Pick<Profile, 'unreached' | 'aside'> {
    const missing = [this.#listed, this.#pinging].flatMap((evidence) =>
      this.#seenFor(evidence, REPORT_AFTER_MS),
    );
    const unreached = ascending(new Set(missing.map(({ id }) => id))).slice(0, MAX_UNREACHED);
    const rivals = this.#seenFor(this.#listed, ACT_AFTER_MS);
    return { unreached, aside: rivals.some((other) => this.#yieldsTo(other, unreached.length)) };
  }

  /** The missing nodes that say that they have no TCP. They stand aside by themselves. */
  withoutConnections(): Id[] {
    const entries = [...this.#listed.values(), ...this.#pinging.values()].map(({ entry }) => entry);
    return entries.filter(({ noConnections }) => noConnections).map(({ id }) => id);
  }

  #note(evidence: Evidence, entry: ListEntry): void {
    if (!this.#isMissing(entry)) return;
    const lastAt = this.clock.now();
    const seen = evidence.get(entry.incarnation);
    const firstAt = seen ? seen.firstAt + Math.max(0, lastAt - seen.lastAt - MAX_GAP_MS) : lastAt;
    evidence.set(entry.incarnation, { entry, firstAt, lastAt });
  }

  /** Drops old evidence, and returns the nodes that have been missing for longer than `ms`. */
  #seenFor(evidence: Evidence, ms: number): ListEntry[] {
    for (const [incarnation, { entry, lastAt }] of evidence)
      if (this.clock.now() - lastAt > FORGET_AFTER_MS || !this.#isMissing(entry))
        evidence.delete(incarnation);
    return [...evidence.values()].flatMap((one) =>
      one.lastAt - one.firstAt > ms && !one.entry.noConnections ? one.entry : [],
    );
  }

  /** A node is absent for a known reason if its id or address is taken, or a fault hides it. */
  #isMissing({ id, incarnation, address }: ListEntry): boolean {
    if (this.sharedAddresses.has(address)) return false;
    const { self } = this.memberList;
    if (this.faults.blocks(incarnation) || incarnation === self.incarnation) return false;
    return id !== self.id && !this.memberList.answeringWithId(id);
  }

  /** Two firewalled nodes both yield. Otherwise the one that misses more does, or the lower id. */
  #yieldsTo(other: ListEntry, unreached: number): boolean {
    const { id, firewalled } = this.memberList.self;
    if (firewalled && other.firewalled) return true;
    return (unreached - Math.max(1, other.unreached) || other.id - id) > 0;
  }
}
