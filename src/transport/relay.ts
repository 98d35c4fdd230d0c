import { BoundedMap } from '../base/bounded-map';
import type { Clock } from '../base/clock';
import { Signal } from '../base/signal';
import type { RelayedPacket } from '../protocol/datagrams';
import type { FrameOf } from '../protocol/frames';
import type { Connection } from '../protocol/host';
import type { Address, Incarnation } from '../protocol/profile';
import { MAX_MEMBERS } from '../topology/plan';
import type { FirewallTraversal } from './firewall-traversal';

/** For each sender: enough to check every member of a full lab at once. More are dropped. */
export const MAX_PACKETS_PER_SECOND = 32 * MAX_MEMBERS;

/** For each sender: two lanes to every member, and as many again that are about to break. */
export const MAX_CONNECTIONS = 4 * MAX_MEMBERS;

/** A node pings its peers in turn, so in a full lab its relayed pings can be this far apart. */
const IN_USE_MS = 30_000;

/** Forwards datagrams and connections, unchanged, between two peers that it reaches directly. */
export class Relay {
  /** A forwarded connection broke at this peer's end. */
  readonly broken = new Signal<Incarnation>();
  readonly #packets = new Map<Incarnation, number>();
  readonly #connections = new Map<Incarnation, number>();
  readonly #usedAt = new BoundedMap<Incarnation, number>(MAX_MEMBERS);
  #second = 0;

  constructor(
    private readonly clock: Clock,
    private readonly traversal: FirewallTraversal,
    private readonly directAddressOf: (peer: Incarnation) => Address | undefined,
  ) {}

  /** Whether this peer has recently sent through this relay. */
  isUsedBy(peer: Incarnation): boolean {
    return this.clock.now() - (this.#usedAt.get(peer) ?? -Infinity) < IN_USE_MS;
  }

  forwardPacket(packet: RelayedPacket, source: Address): void {
    const { from } = packet.datagram;
    const target = this.#target(from, source.host, packet.to);
    if (!target) return;
    this.#usedAt.set(from, this.clock.now());
    const second = Math.floor(this.clock.now() / 1000);
    if (second !== this.#second) this.#packets.clear();
    this.#second = second;
    if (add(this.#packets, from, 1) <= MAX_PACKETS_PER_SECOND)
      this.traversal.tunnels.send(target, packet);
  }

  forwardConnection(incoming: Connection, first: FrameOf<'relay'>): void {
    const { from, to } = first;
    const target = this.#target(from, incoming.remoteHost, to);
    if (!target || (this.#connections.get(from) ?? 0) >= MAX_CONNECTIONS) return incoming.close();
    add(this.#connections, from, 1);
    const outgoing = this.traversal.connect(target);
    outgoing.send(first);
    let open = true;
    const pipe = (end: Connection, peer: Incarnation, other: Connection) => {
      end.frames.on((frame) => other.send(frame));
      end.broken.on(() => {
        if (!open) return;
        open = false;
        other.close();
        add(this.#connections, from, -1);
        this.broken.emit(peer);
      });
    };
    pipe(incoming, from, outgoing);
    pipe(outgoing, to, incoming);
  }

  /** Both ends must be known and direct, so nothing is forwarded twice or to an outsider. */
  #target(from: Incarnation, fromHost: string, to: Incarnation): Address | undefined {
    return this.directAddressOf(from)?.host === fromHost ? this.directAddressOf(to) : undefined;
  }
}

function add(counts: Map<Incarnation, number>, peer: Incarnation, change: number): number {
  const count = (counts.get(peer) ?? 0) + change;
  if (count === 0) counts.delete(peer);
  else counts.set(peer, count);
  return count;
}
