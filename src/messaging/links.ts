import { Timer } from '../base/clock';
import { getOrCreate } from '../base/get-or-create';
import { Signal } from '../base/signal';
import { admit } from '../membership/admission';
import type { Peer } from '../membership/member-list';
import type { Membership } from '../membership/membership';
import type { Frame, Lane } from '../protocol/frames';
import type { Connection, Host } from '../protocol/host';
import type { Address } from '../protocol/profile';

/** A connection usually breaks because its peer died. Waiting for the eviction saves a restart. */
const EVICTION_WAIT_MS = 100;

/** Two lanes, each dialled by both ends at once, and as many again that are about to break. */
const MAX_CONNECTIONS_PER_PEER = 8;

/** Reliable FIFO delivery to members, over connections that are opened on demand. */
export class Links {
  readonly frames = new Signal<{ peer: Peer; frame: Frame }>();
  /** Frames to or from a living member may have been lost. Whoever relied on them starts over. */
  readonly interrupted = new Signal<Peer>();
  readonly #links = new Map<Peer, { connections: Map<Connection, Lane>; interruption: Timer }>();

  constructor(
    private readonly host: Host,
    private readonly membership: Membership,
  ) {
    membership.router.accepted.on(({ connection, frame, relay }) =>
      this.#accept(connection, frame, relay),
    );
    // If the peer returns, a new connection is quicker than an old one in TCP's back-off.
    membership.memberList.left.on(({ peer }) => this.#drop(peer));
    membership.evictedBy.on((peer) => {
      this.#drop(peer);
      this.interrupted.emit(peer);
    });
  }

  send(peer: Peer, frame: Frame, lane: Lane = 'prompt'): void {
    if (!peer.alive) return;
    if (this.membership.faults.blocks(peer.incarnation)) return this.#noteLoss(peer);
    // Always use the oldest connection. That keeps the order if both ends dial at once.
    const open = [...this.#linkTo(peer).connections].find(([, itsLane]) => itsLane === lane);
    (open?.[0] ?? this.#dial(peer, lane)).send(frame);
  }

  /** Does nothing if there is no such member. */
  sendTo(id: number, frame: Frame): void {
    const peer = this.membership.memberList.member(id);
    if (peer) this.send(peer, frame);
  }

  #dial(peer: Peer, lane: Lane): Connection {
    const { router, memberList } = this.membership;
    const connection = router.connect(peer.incarnation);
    connection.send({ type: 'open', to: peer.incarnation, lane, ...memberList.introduce(peer) });
    this.#add(peer, connection, lane);
    return connection;
  }

  #accept(connection: Connection, frame: Frame, relay: Address | undefined): void {
    if (frame.type !== 'open' || frame.to !== this.membership.memberList.self.incarnation)
      return connection.close();
    const address = { host: connection.remoteHost, port: frame.profile.address.port };
    const path = relay ? { relay, peer: frame.profile.incarnation } : address;
    const peer = admit(this.membership, frame, path);
    if (!peer?.alive || this.#linkTo(peer).connections.size >= MAX_CONNECTIONS_PER_PEER)
      return connection.close();
    this.#add(peer, connection, frame.lane);
  }

  #add(peer: Peer, connection: Connection, lane: Lane): void {
    const { connections } = this.#linkTo(peer);
    connections.set(connection, lane);
    connection.frames.on((frame) => {
      if (this.membership.faults.blocks(peer.incarnation)) this.#noteLoss(peer);
      else this.frames.emit({ peer, frame });
    });
    connection.broken.on(() => {
      connections.delete(connection);
      const { detector, router } = this.membership;
      detector.check(peer, router.isRelayed(connection) ? 'routine' : 'broken');
      if (lane === 'prompt') this.#noteLoss(peer);
    });
  }

  #linkTo(peer: Peer) {
    return getOrCreate(this.#links, peer, () => ({
      connections: new Map<Connection, Lane>(),
      interruption: new Timer(this.host.clock, () => this.interrupted.emit(peer)),
    }));
  }

  #noteLoss(peer: Peer): void {
    this.#linkTo(peer).interruption.ensure(EVICTION_WAIT_MS);
  }

  #drop(peer: Peer): void {
    const { connections, interruption } = this.#linkTo(peer);
    for (const connection of connections.keys()) connection.close();
    interruption.clear();
    this.#links.delete(peer);
  }
}
