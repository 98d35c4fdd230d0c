import type { Clock } from '../base/clock';
import { MAX_ID } from '../base/id';
import { MAX_MEMBERS } from '../overlay/plan';
import { ROLL_PAGE, rollEntry, type DatagramOf } from '../protocol/datagrams';
import { addressText, isLoopback, type Address } from '../protocol/profile';
import type { Detector } from './detector';
import type { Peer, Roster } from './roster';
import type { Wire } from './wire';

const MAX_HINTS = 8 * MAX_MEMBERS;

/** A hint is tried in this many rounds; a lasting one goes on, in every `SLOW_ROUNDS`th. */
const TRIES = 8;
const SLOW_ROUNDS = 4;

/**
 * In one round an address is greeted once and sent one roll, and rolls take only about this many
 * datagrams. More would feed on itself when a whole room starts at once, and its answers come late.
 */
const ROLL_PAGES_A_ROUND = 8;

/** A roll that leaves out a member casts doubt on it, unless either was seen this recently. */
const FRESH_MS = 500;

interface Hint {
  address: Address;
  lasting: boolean;
  rounds: number;
}

/** Looks for nodes that should be members: from hints, from others' rolls, among the dead. */
export class Search {
  readonly #hints = new Map<string, Hint>();
  readonly #greeted = new Set<string>();
  readonly #rolled = new Set<string>();
  #turn = 0;

  constructor(
    private readonly clock: Clock,
    private readonly roster: Roster,
    private readonly wire: Wire,
    private readonly detector: Detector,
  ) {
    // A node that had to wait for a dead launch with its id can now come in.
    roster.buried.on(() => {
      for (const { address, lasting } of this.#hints.values()) if (!lasting) wire.ping(address);
    });
    roster.joined.on(({ address }) => {
      const key = addressText(address);
      this.#greeted.delete(key);
      if (!this.#hints.get(key)?.lasting) this.#hints.delete(key);
    });
  }

  /** A node may be at this address. Only its answer counts. */
  hint(address: Address, lasting = false): void {
    const key = addressText(address);
    if (!lasting && this.roster.at(address)) return;
    const known = this.#hints.get(key);
    if (known) known.lasting ||= lasting;
    else if (this.#hints.size < MAX_HINTS) this.#hints.set(key, { address, lasting, rounds: 0 });
    if (isFirst(this.#greeted, key, MAX_HINTS)) this.wire.ping(address);
  }

  round(): void {
    this.#greeted.clear();
    this.#rolled.clear();
    for (const [key, hint] of this.#hints) {
      const eager = ++hint.rounds < TRIES;
      if (!eager && !hint.lasting) this.#hints.delete(key);
      else if (!this.roster.at(hint.address) && (eager || hint.rounds % SLOW_ROUNDS === 0))
        this.wire.ping(hint.address);
    }
    // Each node takes the dead in its own turn, so that between them they try many at once.
    const dead = this.roster.known.filter(({ answers }) => !answers);
    const next = dead[(this.roster.self.id + this.#turn++) % dead.length];
    if (next) this.wire.ping(next.address, next);
  }

  /** This PC is on a network again, so all whom it has lost are tried at once. */
  recall(): void {
    for (const peer of this.roster.known) if (!peer.answers) this.wire.ping(peer.address, peer);
    for (const { address, lasting } of this.#hints.values())
      if (lasting && !this.roster.at(address)) this.wire.ping(address);
  }

  /** Tells a node who answers here. */
  sendRoll(to: Address): void {
    const { answering } = this.roster;
    const pages = Math.max(1, Math.ceil(answering.length / ROLL_PAGE));
    if (!isFirst(this.#rolled, addressText(to), ROLL_PAGES_A_ROUND / pages)) return;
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
    for (const { token, at: address } of members) {
      if (token === this.roster.self.token || this.roster.launch(token)?.answers) continue;
      // What is loopback to the sender is on the sender's PC.
      this.hint(isLoopback(address) ? { ...address, host: source.host } : address);
    }

    const stale = this.clock.now() - FRESH_MS;
    if (!sender?.answers || sender.since > stale) return;
    for (const peer of this.roster.answering) {
      const { id, token } = peer.profile;
      if (peer === sender || id < span[0] || id > span[1] || peer.heardAt >= stale) continue;
      // One that misses somebody may be missing this node.
      const entry = members.find((listed) => listed.token === token);
      if (entry?.misses !== peer.profile.unreached.length) this.detector.check(peer);
    }
  }
}

function isFirst(done: Set<string>, key: string, most: number): boolean {
  if (done.has(key) || done.size >= most) return false;
  done.add(key);
  return true;
}
