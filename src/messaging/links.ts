import { Timer } from '../base/clock';
import { Signal } from '../base/signal';
import type { Peer } from '../membership/member-list';
import type { Membership } from '../membership/membership';
import type { Frame, Lane } from '../protocol/frames';
import type { Connection, Host } from '../protocol/host';

/** A connection mostly breaks because its peer has died. This gives the detector time to say so. */
const VERDICT_MS = 100;

/** Two lanes, each dialled by both ends at once, and as many again that are about to break. */
const MAX_CONNECTIONS_PER_PEER = 8;

/** Reliable, ordered delivery to members, over connections opened on demand. */
export class Links {
  readonly frames = new Signal<{ peer: Peer; frame: Frame }>();
  /** Frames to or from a living member may have been lost. Whoever relied on them starts over. */
  readonly interrupted = new Signal<Peer>();
  readonly #open = new Map<Peer, Map<Connection, Lane>>();
  readonly #verdicts = new Map<Peer, Timer>();

  constructor(
    private readonly host: Host,
    private readonly membership: Membership,
  ) {
    membership.traversal.accepted.on(({ connection, frame }) => this.#accept(connection, frame));
    // TCP's back-off would delay the peer's return, so nothing is kept for it.
    membership.memberList.left.on(({ peer }) => this.#drop(peer));
    membership.forgottenBy.on((peer) => {
      this.#drop(peer);
      this.interrupted.emit(peer);
    });
  }

  send(peer: Peer, frame: Frame, lane: Lane = 'prompt'): void {
    if (!peer.alive) return;
    if (this.#blocked(peer)) return this.#lost(peer);
    // Always the oldest, whoever dialled it: that keeps the order if both ends dial at once.
    const open = [...(this.#open.get(peer) ?? [])].find(([, itsLane]) => itsLane === lane);
    (open?.[0] ?? this.#dial(peer, lane)).send(frame);
  }

  /** Does nothing if there is no such member. */
  sendTo(id: number, frame: Frame): void {
    const peer = this.membership.memberList.member(id);
    if (peer) this.send(peer, frame);
  }

  #dial(peer: Peer, lane: Lane): Connection {
    const connection = this.membership.traversal.connect(peer.address);
    const introduction = this.membership.memberList.introduce(peer);
    connection.send({ type: 'open', to: peer.profile.incarnation, lane, ...introduction });
    this.#adopt(peer, connection, lane);
    return connection;
  }

  #accept(connection: Connection, frame: Frame): void {
    if (frame.type !== 'open' || frame.to !== this.membership.memberList.self.incarnation)
      return connection.close();
    const address = { host: connection.remoteHost, port: frame.profile.address.port };
    const peer = this.membership.meet(frame, address);
    if (!peer?.alive || (this.#open.get(peer)?.size ?? 0) >= MAX_CONNECTIONS_PER_PEER)
      return connection.close();
    this.#adopt(peer, connection, frame.lane);
  }

  #adopt(peer: Peer, connection: Connection, lane: Lane): void {
    const open = this.#open.get(peer) ?? new Map<Connection, Lane>();
    this.#open.set(peer, open.set(connection, lane));
    connection.frames.on((frame) => {
      if (this.#blocked(peer)) this.#lost(peer);
      else this.frames.emit({ peer, frame });
    });
    connection.broken.on(() => {
      open.delete(connection);
      this.membership.detector.check(peer, 'broken');
      if (lane === 'prompt') this.#lost(peer);
    });
  }

  #blocked(peer: Peer): boolean {
    return this.membership.faults.blocks(peer.profile.incarnation);
  }

  #lost(peer: Peer): void {
    const verdict =
      this.#verdicts.get(peer) ?? new Timer(this.host.clock, () => this.interrupted.emit(peer));
    this.#verdicts.set(peer, verdict);
    verdict.ensure(VERDICT_MS);
  }

  #drop(peer: Peer): void {
    for (const connection of this.#open.get(peer)?.keys() ?? []) connection.close();
    this.#open.delete(peer);
    this.#verdicts.get(peer)?.clear();
    this.#verdicts.delete(peer);
  }
}
