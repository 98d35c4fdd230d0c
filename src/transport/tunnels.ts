import { BoundedMap } from '../base/bounded-map';
import { Signal } from '../base/signal';
import type { Packet } from '../protocol/datagrams';
import type { Connection, Dial, Host } from '../protocol/host';
import { addressText, type Address } from '../protocol/profile';
import { MAX_MEMBERS } from '../topology/plan';

/** A dial may take this long to fail, so dialling more often would only pile up connections. */
const REDIAL_MS = 3000;

/** A tunnel that is silent this long is closed: a new one is quicker than TCP's back-off. */
const STALE_MS = 3500;

/** A node takes turns to ping its evicted peers, so its pings to one can be this far apart. */
const STILL_SENDING_MS = 20_000;

const MAX_REMOTES = 4 * MAX_MEMBERS;

/** Both ends may open a tunnel at the same time. */
const TUNNELS_PER_REMOTE = 2;

/** What is known about an address that has not answered by UDP. */
class Remote {
  /** The newest is last. */
  tunnels: Connection[] = [];
  /** When the oldest unanswered request was sent. */
  askedAt: number | null = null;
  dialledAt = -Infinity;
  /** UDP has arrived from there since the newest tunnel opened. */
  direct = false;
  blocked = false;
  ignoredAt = -Infinity;

  closeTunnels(): void {
    for (const tunnel of this.tunnels.splice(0)) tunnel.close();
  }
}

/** Sends packets by UDP, and also through a TCP tunnel wherever UDP does not pass both ways. */
export class Tunnels {
  readonly packets = new Signal<{ packet: Packet; source: Address }>();
  readonly opened = new Signal<Address>();
  readonly #remotes = new BoundedMap<string, Remote>(MAX_REMOTES, (old) => old.closeTunnels());

  constructor(
    private readonly host: Pick<Host, 'clock' | 'network'>,
    private readonly dial: (to: Address) => Dial,
    /** How long an address may leave requests unanswered before a tunnel is tried. */
    private readonly tunnelAfterMs: () => number,
  ) {
    host.network.packets.on((arrival) => {
      const key = addressText(arrival.source);
      const remote = this.#remotes.get(key);
      if (remote?.blocked) {
        remote.ignoredAt = host.clock.now();
        return;
      }
      if (remote?.tunnels.length === 0) this.#remotes.delete(key);
      else if (remote) Object.assign(remote, { direct: true, askedAt: null });
      this.packets.emit(arrival);
    });
  }

  send(to: Address, packet: Packet): void {
    this.host.network.send(to, packet);
    const isRequest = packet.type === 'ping' || packet.type === 'call-me';
    const remote = isRequest ? this.#awaitAnswer(to) : this.#remotes.get(addressText(to));
    remote?.tunnels.at(-1)?.send({ type: 'packet', packet, direct: remote.direct });
  }

  /** Starts to use a tunnel, whichever end dialled it. */
  add(source: Address, tunnel: Connection): void {
    const remote = this.#remoteAt(source);
    Object.assign(remote, { askedAt: null, direct: false, blocked: false });
    if (remote.tunnels.push(tunnel) > TUNNELS_PER_REMOTE) remote.tunnels.shift()?.close();
    tunnel.broken.on(() => (remote.tunnels = remote.tunnels.filter((other) => other !== tunnel)));
    tunnel.frames.on((frame) => {
      if (frame.type !== 'packet') return;
      remote.askedAt = null;
      if (frame.direct && remote.direct) remote.closeTunnels();
      this.packets.emit({ packet: frame.packet, source });
    });
    this.opened.emit(source);
  }

  leadsTo(address: Address): boolean {
    return (this.#remotes.get(addressText(address))?.tunnels.length ?? 0) > 0;
  }

  /** No connection to this address can be made, so its UDP is ignored until a tunnel opens. */
  block(address: Address): void {
    const remote = this.#remoteAt(address);
    remote.blocked = remote.tunnels.length === 0;
  }

  /** Whether this address is blocked, and a node is still sending from it. */
  ignores(address: Address): boolean {
    const remote = this.#remotes.get(addressText(address));
    return remote?.blocked === true && this.host.clock.now() - remote.ignoredAt < STILL_SENDING_MS;
  }

  #awaitAnswer(address: Address): Remote {
    const { clock, network } = this.host;
    const remote = this.#remoteAt(address);
    const now = clock.now();
    const overdueMs = now - (remote.askedAt ??= now) - this.tunnelAfterMs();
    if (overdueMs > STALE_MS) remote.closeTunnels();
    if (overdueMs > 0 && remote.tunnels.length === 0 && now - remote.dialledAt > REDIAL_MS) {
      remote.dialledAt = now;
      const dial = this.dial(address);
      dial.send({ type: 'tunnel', port: network.address().port });
      dial.opened.on(() => this.add(address, dial));
    }
    return remote;
  }

  #remoteAt(address: Address): Remote {
    const key = addressText(address);
    const remote = this.#remotes.get(key) ?? new Remote();
    // Setting it again marks it as recently used.
    this.#remotes.set(key, remote);
    return remote;
  }
}
