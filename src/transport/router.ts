import type { Cancel } from '../base/clock';
import { Signal } from '../base/signal';
import type { Datagram } from '../protocol/datagrams';
import type { Frame, FrameOf } from '../protocol/frames';
import type { Connection, Host } from '../protocol/host';
import { isLoopback, type Address, type Incarnation } from '../protocol/profile';
import type { FirewallTraversal } from './firewall-traversal';
import { isRelayed, isSameAddress, type Path } from './path';
import { Relay } from './relay';

/** A relayed connection must say what it is for within this time. */
const OPENING_MS = 3000;

/** A relay that has sent nothing for this long may be the reason for a peer's silence. */
const RELAY_SILENT_MS = 700;

/**
 * A known peer is named by its incarnation. A path is only for first contact with a node, and for
 * the answer to a datagram, which goes back the way that the datagram came.
 */
export type Destination = Incarnation | Path;

/** What the router needs to know about the lab. */
interface Lab {
  self(): Incarnation;
  /** A relay for a connection to this peer, if a direct one does not open. */
  fallbackRelay(peer: Incarnation): Address | undefined;
}

interface Route {
  address: Address;
  relay?: Address;
  heardAt: number;
}

/** The one place that knows the path to each peer: its own address, or a relay. */
export class Router {
  readonly datagrams = new Signal<{ datagram: Datagram; source: Path }>();
  /** A connection that another node wanted, with its first frame. */
  readonly accepted = new Signal<{ connection: Connection; frame: Frame; relay?: Address }>();
  readonly relay: Relay;
  readonly #routes = new Map<Incarnation, Route>();
  readonly #relayed = new WeakSet<Connection>();

  constructor(
    private readonly host: Pick<Host, 'clock' | 'network'>,
    private readonly traversal: FirewallTraversal,
    private readonly lab: Lab,
  ) {
    this.relay = new Relay(host.clock, traversal, (peer) => {
      const route = this.#routes.get(peer);
      return route?.relay ? undefined : route?.address;
    });
    traversal.datagrams.on(({ datagram, source }) => {
      const inner = datagram.type === 'relay' ? datagram.datagram : datagram;
      const route = this.#routes.get(inner.from);
      if (route) route.heardAt = host.clock.now();
      if (datagram.type !== 'relay') return this.datagrams.emit({ datagram, source });
      if (datagram.to !== lab.self()) return this.relay.forwardPacket(datagram, source);
      this.datagrams.emit({ datagram: inner, source: { relay: source, peer: inner.from } });
    });
    traversal.accepted.on(({ connection, frame }) => {
      if (frame.type !== 'relay') this.accepted.emit({ connection, frame });
      else if (frame.to === lab.self()) this.#acceptRelayed(connection, frame);
      else this.relay.forwardConnection(connection, frame);
    });
  }

  learn(peer: Incarnation, address: Address, relay?: Address): void {
    this.#routes.set(peer, { address, relay, heardAt: this.host.clock.now() });
  }

  forget(peer: Incarnation): void {
    this.#routes.delete(peer);
  }

  addressOf(peer: Incarnation): Address {
    return this.#routeTo(peer).address;
  }

  relayOf(peer: Incarnation): Address | undefined {
    return this.#routeTo(peer).relay;
  }

  /** If such a connection breaks, the cause may be the relay and not the peer. */
  isRelayed(connection: Connection): boolean {
    return this.#relayed.has(connection);
  }

  /** Whether datagrams need a TCP tunnel between this node and the peer, or its relay. */
  isTunnelled(peer: Incarnation): boolean {
    const { address, relay } = this.#routeTo(peer);
    return this.traversal.tunnels.leadsTo(relay ?? address);
  }

  /** Whether no firewall stands before this peer's port, because it is on this PC or has been dialled. */
  isKnownOpen(peer: Incarnation): boolean {
    const { address } = this.#routeTo(peer);
    return isLoopback(address) || this.traversal.tcp.hasDialled(address);
  }

  /** When a datagram of any kind last came from this peer, also one for this node to forward. */
  heardAt(peer: Incarnation): number {
    return this.#routeTo(peer).heardAt;
  }

  send(to: Destination, datagram: Datagram): void {
    const path = typeof to === 'string' ? this.#pathTo(to) : to;
    const { tunnels } = this.traversal;
    if (isRelayed(path)) tunnels.send(path.relay, { type: 'relay', to: path.peer, datagram });
    else tunnels.send(path, datagram);
  }

  connect(peer: Incarnation): Connection {
    const { address, relay } = this.#routeTo(peer);
    if (relay) return this.#connectThrough(relay, peer);
    const call: Connection = this.traversal.connect(address, () => {
      const fallback = this.lab.fallbackRelay(peer);
      if (!fallback) return;
      this.#relayed.add(call);
      return this.#connectThrough(fallback, peer);
    });
    return call;
  }

  /**
   * Asks the peer's kernel whether its port is open. There is no callback if nothing answers.
   * A relayed peer's kernel cannot be asked. It counts as open while its relay is busy.
   */
  probeTcp(peer: Incarnation, answered: (open: boolean) => void): Cancel {
    const { clock, network } = this.host;
    const { address, relay } = this.#routeTo(peer);
    if (!relay) return network.probeTcp(address, answered);
    const askedAt = clock.now();
    let cancel = clock.after(RELAY_SILENT_MS, () => {
      const heard = [...this.#routes.values()].some(
        (route) => !route.relay && isSameAddress(route.address, relay) && route.heardAt > askedAt,
      );
      if (heard) return;
      cancel = network.probeTcp(relay, (open) => {
        if (open) answered(true);
      });
    });
    return () => cancel();
  }

  #connectThrough(relay: Address, to: Incarnation): Connection {
    const connection = this.traversal.connect(relay);
    connection.send({ type: 'relay', from: this.lab.self(), to, port: relay.port });
    this.#relayed.add(connection);
    return connection;
  }

  #acceptRelayed(connection: Connection, { port }: FrameOf<'relay'>): void {
    this.#relayed.add(connection);
    const cancel = this.host.clock.after(OPENING_MS, () => connection.close());
    connection.frames.once((frame) => {
      cancel();
      this.accepted.emit({ connection, frame, relay: { host: connection.remoteHost, port } });
    });
  }

  #pathTo(peer: Incarnation): Path {
    const { address, relay } = this.#routeTo(peer);
    return relay ? { relay, peer } : address;
  }

  #routeTo(peer: Incarnation): Route {
    const route = this.#routes.get(peer);
    if (!route) throw new Error(`no path to ${peer} is known`);
    return route;
  }
}
