import type { Clock } from '../base/clock';
import { MAX_ID } from '../base/id';
import { ROLL_PAGE, rollEntry, type DatagramOf } from '../protocol/datagrams';
import { addressText, isLoopback, type Address } from '../protocol/profile';
import { MAX_MEMBERS } from '../topology/plan';
import type { DatagramSender } from './datagram-sender';
import type { FailureDetector } from './failure-detector';
import type { MemberList, Peer } from './member-list';

const MAX_HINTS = 20 * MAX_MEMBERS;

/** A hint is tried this often, this far apart. A lasting one then goes on, more slowly. */
const TRIES = 8;
const RETRY_MS = { eager: 250, slow: 1000 };

/**
 * When a whole room starts at once, its answers come late, and asking again would feed on itself.
 * So a round has only this many retries and datagrams of rolls. Each success earns another retry.
 */
const RETRIES_A_ROUND = 4;
const ROLL_PAGES_A_ROUND = 4;

/** A roll that leaves out a member casts doubt on it, unless either was seen this recently. */
const FRESH_MS = 500;

interface Hint {
  address: Address;
  lasting: boolean;
  /** For the death of another launch with its id. */
  waits: boolean;
  tries: number;
  triedAt: number;
}

/** Looks for nodes that should be members: from hints, from others' rolls, among the dead. */
export class JoinProber {
  readonly #hints = new Map<string, Hint>();
  readonly #rolled = new Set<string>();
  readonly #differing = new WeakSet<Peer>();
  #pagesLeft = ROLL_PAGES_A_ROUND;
  #turn = 0;

  constructor(
    private readonly clock: Clock,
    private readonly memberList: MemberList,
    private readonly wire: DatagramSender,
    private readonly detector: FailureDetector,
  ) {
    // A node that had to wait for a dead launch with its id can now come in.
    memberList.evicted.on(() => {
      for (const hint of this.#hints.values()) if (hint.waits) this.#try(hint);
    });
    memberList.joined.on(({ address }) => {
      const key = addressText(address);
      const hint = this.#hints.get(key);
      if (hint?.lasting) Object.assign(hint, { waits: false, triedAt: -Infinity });
      else this.#hints.delete(key);
      this.#retry(1);
    });
  }

  /** A node may be at this address. Only its answer counts. */
  hint(address: Address, lasting = false): void {
    if (!lasting && this.memberList.at(address)) return;
    const hint = this.#hintAt(address);
    hint.lasting ||= lasting;
    if (hint.tries === 0) this.#try(hint);
  }

  unhint(address: Address): void {
    this.#hints.delete(addressText(address));
  }

  /** A node that is not known to answer has been heard from this address. */
  greet(address: Address): void {
    const hint = this.#hintAt(address);
    if (this.#isDue(hint, RETRY_MS.eager)) this.#try(hint);
  }

  /** The node at this address has answered, and has an id that is taken for now. */
  keepWaiting(address: Address): void {
    this.#hintAt(address).waits = true;
  }

  round(): void {
    this.#rolled.clear();
    this.#pagesLeft = Math.min(this.#pagesLeft, 0) + ROLL_PAGES_A_ROUND;
    this.#retry(RETRIES_A_ROUND);
    // Each node takes the dead in its own turn, so that between them they try many at once.
    const dead = this.memberList.known.filter(({ answers }) => !answers);
    const next = dead[(this.memberList.self.id + this.#turn++) % dead.length];
    if (next) this.wire.ping(next.address, next);
  }

  /** This PC is on a network again, so all whom it has lost are tried at once. */
  recall(): void {
    for (const peer of this.memberList.known) if (!peer.answers) this.wire.ping(peer.address, peer);
    for (const { address, lasting } of this.#hints.values())
      if (lasting && !this.memberList.at(address)) this.wire.ping(address);
  }

  /** Has a node told who answers here, if it has others. `theirs` is the digest of those. */
  compare(peer: Peer, theirs: string): void {
    const differed = this.#differing.delete(peer);
    if (theirs === this.memberList.digest) return;
    // Two old members mostly differ over a death that one of them is just about to hear of.
    const isNew = this.clock.now() - peer.since < FRESH_MS;
    if (isNew || differed || isNeedy(peer)) this.sendRoll(peer.address);
    this.#differing.add(peer);
  }

  /** Tells a node who answers here. */
  sendRoll(to: Address): void {
    const { answering } = this.memberList;
    const peer = this.memberList.at(to);
    const needy = peer !== undefined && isNeedy(peer);
    const spent = !needy && this.#pagesLeft <= 0;
    if (spent || this.wire.lag.congested || this.#rolled.has(addressText(to))) return;
    if (!needy) this.#pagesLeft -= Math.max(1, Math.ceil(answering.length / ROLL_PAGE));
    this.#rolled.add(addressText(to));
    for (let at = 0; at === 0 || at < answering.length; at += ROLL_PAGE) {
      const first = at === 0 ? 1 : (answering[at]?.profile.id ?? 1);
      const last = (answering[at + ROLL_PAGE]?.profile.id ?? MAX_ID + 1) - 1;
      const page = answering.slice(at, at + ROLL_PAGE);
      this.wire.send(to, {
        type: 'roll',
        span: [first, last],
        members: page.map(({ profile, address }) => rollEntry(profile, address)),
      });
    }
  }

  readRoll({ span, members }: DatagramOf<'roll'>, source: Address, sender: Peer | undefined): void {
    for (const { incarnation, at: address } of members) {
      if (
        incarnation === this.memberList.self.incarnation ||
        this.memberList.byIncarnation(incarnation)?.answers
      )
        continue;
      // What is loopback to the sender is on the sender's PC.
      this.hint(isLoopback(address) ? { ...address, host: source.host } : address);
    }

    const stale = this.clock.now() - FRESH_MS;
    if (!sender?.answers || sender.since > stale) return;
    for (const peer of this.memberList.answering) {
      const { id, incarnation } = peer.profile;
      if (peer === sender || id < span[0] || id > span[1] || peer.heardAt >= stale) continue;
      // One that misses somebody may be missing this node.
      const entry = members.find((listed) => listed.incarnation === incarnation);
      if (entry?.misses !== peer.profile.unreached.length) this.detector.check(peer);
    }
  }

  #hintAt(address: Address): Hint {
    const key = addressText(address);
    const fresh = { address, lasting: false, waits: false, tries: 0, triedAt: -Infinity };
    if (!this.#hints.has(key) && this.#hints.size < MAX_HINTS) this.#hints.set(key, fresh);
    return this.#hints.get(key) ?? fresh;
  }

  #isDue({ triedAt }: Hint, gapMs: number): boolean {
    return this.clock.now() - triedAt > gapMs + 3 * this.wire.lag.ms;
  }

  #retry(most: number): void {
    const due = [...this.#hints].filter(([key, hint]) => {
      const spent = hint.tries >= TRIES;
      const taken = this.memberList.at(hint.address) !== undefined;
      if ((spent || taken) && !hint.lasting) this.#hints.delete(key);
      return (
        this.#hints.has(key) && !taken && this.#isDue(hint, RETRY_MS[spent ? 'slow' : 'eager'])
      );
    });
    due.sort(([, a], [, b]) => a.triedAt - b.triedAt);
    for (const [, hint] of due.slice(0, most)) this.#try(hint);
  }

  #try(hint: Hint): void {
    hint.tries++;
    hint.triedAt = this.clock.now();
    this.wire.ping(hint.address);
  }
}

/** Rolls are all that keeps such a node aware of whom it misses. */
function isNeedy({ profile }: Peer): boolean {
  return profile.firewalled || profile.unreached.length > 0;
}
