import type { Clock } from '../base/clock';
import { MAX_ID } from '../base/id';
import { LIST_PAGE_SIZE, listEntry, type DatagramOf } from '../protocol/datagrams';
import { isLoopback, type Address } from '../protocol/profile';
import { MAX_MEMBERS } from '../topology/plan';
import { firstHop, pathText, type Path } from '../transport/path';
import type { Lag } from '../transport/round-trip';
import type { DatagramSender } from './datagram-sender';
import type { FailureDetector } from './failure-detector';
import type { MemberList, Peer } from './member-list';
import type { RelaySelector } from './relay-selector';

const MAX_HINTS = 20 * MAX_MEMBERS;

/** Fast tries get past loss. After them, only a lasting hint goes on, slowly, to keep it cheap. */
const FAST_TRIES = 8;
const RETRY_MS = { fast: 250, slow: 1000 };

/**
 * When a whole room starts at once, answers come late, and more retries would make them later.
 * So retries and pages of the member list are limited. Each node that joins earns one more retry.
 */
const RETRIES_PER_ROUND = 4;
const PAGES_PER_ROUND = 4;

/** News takes about this long to reach everyone. Until then, two member lists may well differ. */
const RECENT_MS = 500;

/** A path at whose end a node may be. */
interface Hint {
  path: Path;
  /** A user named it, so it is never given up. */
  lasting: boolean;
  /** A node answered there, but a member has the same id and must be evicted first. */
  waitsForId: boolean;
  tries: number;
  triedAt: number;
}

/** Looks for nodes that should be members: at hints, in others' member lists, among the evicted. */
export class JoinProber {
  readonly #hints = new Map<string, Hint>();
  /** The addresses that have been sent the member list in this round. */
  readonly #listSentTo = new Set<string>();
  /** The peers whose member list differed from this node's at their latest probe. */
  readonly #differing = new WeakSet<Peer>();
  #pagesLeft = PAGES_PER_ROUND;

  constructor(
    private readonly clock: Clock,
    private readonly memberList: MemberList,
    private readonly sender: DatagramSender,
    private readonly lag: Lag,
    private readonly detector: FailureDetector,
    private readonly relays: RelaySelector,
  ) {
    memberList.evicted.on(() => {
      for (const hint of this.#hints.values()) if (hint.waitsForId) this.#try(hint);
    });
    memberList.joined.on(({ address }) => {
      const hint = this.#hints.get(pathText(address));
      if (hint?.lasting) Object.assign(hint, { waitsForId: false, triedAt: -Infinity });
      else this.unhint(address);
      this.#retry(1);
    });
  }

  /** A node may be at the end of this path. It is admitted only if it answers. */
  hint(path: Path, lasting = false): void {
    if (!lasting && this.memberList.answeringAt(path)) return;
    const hint = this.#hintAt(path);
    hint.lasting ||= lasting;
    if (hint.tries === 0) this.#try(hint);
  }

  unhint(path: Path): void {
    this.#hints.delete(pathText(path));
  }

  /** A node that has not been admitted has pinged this one by this path. */
  pingBack(path: Path): void {
    const hint = this.#hintAt(path);
    if (this.#isDue(hint, RETRY_MS.fast)) this.#try(hint);
  }

  /** The node at the end of this path has a member's id. The member list tells it where that member is. */
  waitForId(path: Path): void {
    this.#hintAt(path).waitsForId = true;
    this.sendList(path, this.memberList.answeringAt(path));
  }

  round(round: number): void {
    this.#listSentTo.clear();
    this.#pagesLeft = Math.min(this.#pagesLeft, 0) + PAGES_PER_ROUND;
    this.#retry(RETRIES_PER_ROUND);
    const evicted = this.memberList.known.filter(({ answers }) => !answers);
    const next = this.memberList.inTurn(evicted, round);
    if (next) this.sender.ping(next);
  }

  /** This PC is on a network again, so it pings at once every node that it has lost. */
  pingLostPeers(): void {
    for (const peer of this.memberList.known) if (!peer.answers) this.sender.ping(peer);
    for (const { path, lasting } of this.#hints.values())
      if (lasting && !this.memberList.answeringAt(path)) this.sender.ping(path);
  }

  /** Sends a peer this node's member list, if the digest of the peer's own list differs. */
  compareLists(peer: Peer, theirDigest: string): void {
    const differedBefore = this.#differing.delete(peer);
    if (theirDigest === this.memberList.digest) return;
    // A first difference between old members is usually a death that one is about to hear of.
    const isNew = this.clock.now() - peer.since < RECENT_MS;
    if (isNew || differedBefore || needsLists(peer)) this.sendList(peer.address, peer);
    this.#differing.add(peer);
  }

  readList(page: DatagramOf<'member-list'>, source: Path, from: Peer | undefined): void {
    const { memberList } = this;
    for (const { incarnation, address, firewalled } of page.members) {
      const isSelf = incarnation === memberList.self.incarnation;
      if (isSelf || memberList.byIncarnation(incarnation)?.answers) continue;
      // A loopback address in the list means the sender's PC.
      const { host } = from?.address ?? firstHop(source);
      const direct = isLoopback(address) ? { ...address, host } : address;
      // The direct path comes first, unless it is known that both nodes have firewalls.
      const hopeless = firewalled && memberList.self.firewalled && !isLoopback(direct);
      const relay = (hopeless || this.#hasFailed(direct)) && this.relays.fallbackFor(incarnation);
      if (relay) this.hint({ relay, peer: incarnation });
      if (!(relay && hopeless)) this.hint(direct);
    }

    // Check each peer that the page leaves out, or that may have lost contact with this node.
    const recently = this.clock.now() - RECENT_MS;
    if (!from?.answers || from.since > recently) return;
    for (const peer of memberList.answering) {
      const { id, unreached } = peer.profile;
      if (peer === from || id < page.firstId || id > page.lastId || peer.heardAt >= recently)
        continue;
      const entry = page.members.find(({ incarnation }) => incarnation === peer.incarnation);
      if (entry?.unreached !== unreached.length) this.detector.check(peer);
    }
  }

  sendList(path: Path, peer: Peer | undefined): void {
    const { answering } = this.memberList;
    const limited = !peer || !needsLists(peer);
    const key = pathText(path);
    if ((limited && this.#pagesLeft <= 0) || this.lag.congested || this.#listSentTo.has(key))
      return;
    this.#listSentTo.add(key);
    let firstId = 1;
    for (let start = 0; firstId <= MAX_ID; start += LIST_PAGE_SIZE) {
      const end = start + LIST_PAGE_SIZE;
      const members = answering.slice(start, end).map((one) => listEntry(one.profile, one.address));
      const lastId = (answering[end]?.profile.id ?? MAX_ID + 1) - 1;
      const page = { type: 'member-list', firstId, lastId, members } as const;
      this.sender.send(peer?.incarnation ?? path, page);
      if (limited) this.#pagesLeft--;
      firstId = lastId + 1;
    }
  }

  #hintAt(path: Path): Hint {
    const key = pathText(path);
    const fresh = { path, lasting: false, waitsForId: false, tries: 0, triedAt: -Infinity };
    if (!this.#hints.has(key) && this.#hints.size < MAX_HINTS) this.#hints.set(key, fresh);
    return this.#hints.get(key) ?? fresh;
  }

  #hasFailed(address: Address): boolean {
    const hint = this.#hints.get(pathText(address));
    if (!hint) return this.memberList.answeringAt(address) !== undefined;
    return hint.tries > 1 || this.#isDue(hint, RETRY_MS.fast);
  }

  #isDue({ triedAt }: Hint, gapMs: number): boolean {
    return this.clock.now() - triedAt > gapMs + 3 * this.lag.ms;
  }

  #retry(most: number): void {
    const due: Hint[] = [];
    for (const [key, hint] of this.#hints) {
      const slow = hint.tries >= FAST_TRIES;
      const found = this.memberList.answeringAt(hint.path) !== undefined;
      if ((slow || found) && !hint.lasting) this.#hints.delete(key);
      else if (!found && this.#isDue(hint, RETRY_MS[slow ? 'slow' : 'fast'])) due.push(hint);
    }
    for (const hint of due.sort((a, b) => a.triedAt - b.triedAt).slice(0, most)) this.#try(hint);
  }

  #try(hint: Hint): void {
    hint.tries++;
    hint.triedAt = this.clock.now();
    this.sender.ping(hint.path);
  }
}

/** Such a peer needs member lists to learn which nodes it cannot reach, so no limit applies. */
function needsLists({ profile }: Peer): boolean {
  return profile.firewalled || profile.unreached.length > 0;
}
