import type { Cancel } from '../base/clock';
import type { Datagram } from '../protocol/datagrams';
import type { Connection, Network } from '../protocol/host';
import type { Address, Incarnation } from '../protocol/profile';
import type { FirewallTraversal } from './firewall-traversal';

/**
 * A known peer is named by its incarnation. An address is only for first contact with a node, and
 * for the answer to a datagram, which goes back the way that the datagram came.
 */
export type Destination = Incarnation | Address;

/** The one place that knows the path to each peer. Every path is a direct address. */
export class Router {
  readonly #paths = new Map<Incarnation, Address>();

  constructor(
    private readonly network: Network,
    private readonly traversal: FirewallTraversal,
  ) {}

  learn(peer: Incarnation, address: Address): void {
    this.#paths.set(peer, address);
  }

  forget(peer: Incarnation): void {
    this.#paths.delete(peer);
  }

  addressOf(peer: Incarnation): Address {
    const address = this.#paths.get(peer);
    if (!address) throw new Error(`no path to ${peer} is known`);
    return address;
  }

  send(to: Destination, datagram: Datagram): void {
    this.traversal.tunnels.send(typeof to === 'string' ? this.addressOf(to) : to, datagram);
  }

  connect(peer: Incarnation): Connection {
    return this.traversal.connect(this.addressOf(peer));
  }

  /** Asks the peer's kernel whether its port is open. There is no callback if nothing answers. */
  probeTcp(peer: Incarnation, answered: (open: boolean) => void): Cancel {
    return this.network.probeTcp(this.addressOf(peer), answered);
  }
}
