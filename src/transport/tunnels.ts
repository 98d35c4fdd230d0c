import { BoundedMap } from '../base/bounded-map';
import { Signal } from '../base/signal';
import type { Packet } from '../protocol/datagrams';
import type { Connection, Host } from '../protocol/host';
import { addressText, type Address } from '../protocol/profile';
import { MAX_MEMBERS } from '../topology/plan';

const DIG_AGAIN_MS = 3000;

/** A tunnel that is silent for this long is given up, since TCP would be slow to revive it. */
const STALE_MS = 3500;

/** A node probes each of its dead in turn, so this allows for many. */
const STILL_THERE_MS = 20_000;

const MAX_PATHS = 4 * MAX_MEMBERS;

/** Both ends may dig at once. */
const TUNNELS_PER_PATH = 2;

/** The way to an address that is not plainly working. */
interface Path {
  /** The latest last. */
  tunnels: Connection[];
  askedAt: number | null;
  dugAt: number;
  /** UDP has come from there since the latest tunnel opened. */
  direct: boolean;
  barred: boolean;
  ignoredAt: number;
}

/** Carries packets by UDP, and also over TCP to wherever UDP does not pass both ways. */
export class Tunnels {
  readonly packets = new Signal<{ packet: Packet; source: Address }>();
  readonly opened = new Signal<Address>();
  readonly #paths = new BoundedMap<string, Path>(MAX_PATHS, (path) => this.#close(path));

  constructor(
    private readonly host: Pick<Host, 'clock' | 'network'>,
    /** How long an address may be asked in vain before it is tried by TCP. */
    private readonly patienceMs: () => number,
  ) {
    host.network.packets.on((arrival) => {
      const key = addressText(arrival.source);
      const path = this.#paths.get(key);
      if (path?.barred) {
        path.ignoredAt = host.clock.now();
        return;
      }
      if (path?.tunnels.length === 0) this.#paths.delete(key);
      else if (path) Object.assign(path, { direct: true, askedAt: null });
      this.packets.emit(arrival);
    });
  }

  send(to: Address, packet: Packet): void {
    this.host.network.send(to, packet);
    const asks = packet.type === 'ping' || packet.type === 'call-me';
    const path = asks ? this.#ask(to) : this.#paths.get(addressText(to));
    path?.tunnels.at(-1)?.send({ type: 'packet', packet, direct: path.direct });
  }

  accept(connection: Connection, port: number): void {
    this.#adopt({ host: connection.remoteHost, port }, connection);
  }

  /** No link can be made to this address, so its UDP is ignored until a tunnel shows otherwise. */
  bar(address: Address): void {
    const path = this.#pathTo(address);
    path.barred = path.tunnels.length === 0;
  }

  /** Whether a node is still calling from a barred address. */
  ignores(address: Address): boolean {
    const path = this.#paths.get(addressText(address));
    return path?.barred === true && this.host.clock.now() - path.ignoredAt < STILL_THERE_MS;
  }

  #ask(address: Address): Path {
    const path = this.#pathTo(address);
    const now = this.host.clock.now();
    const silentMs = now - (path.askedAt ??= now);
    if (silentMs > STALE_MS + this.patienceMs()) this.#close(path);
    const overdue = silentMs > this.patienceMs();
    if (overdue && path.tunnels.length === 0 && now - path.dugAt > DIG_AGAIN_MS) {
      path.dugAt = now;
      const { network } = this.host;
      const dial = network.connect(address);
      dial.send({ type: 'tunnel', port: network.address().port });
      dial.opened.on(() => this.#adopt(address, dial));
    }
    return path;
  }

  #adopt(source: Address, tunnel: Connection): void {
    const path = Object.assign(this.#pathTo(source), {
      askedAt: null,
      direct: false,
      barred: false,
    });
    if (path.tunnels.push(tunnel) > TUNNELS_PER_PATH) path.tunnels.shift()?.close();
    tunnel.broken.on(() => (path.tunnels = path.tunnels.filter((other) => other !== tunnel)));
    tunnel.frames.on((frame) => {
      if (frame.type !== 'packet') return;
      path.askedAt = null;
      if (frame.direct && path.direct) this.#close(path);
      this.packets.emit({ packet: frame.packet, source });
    });
    this.opened.emit(source);
  }

  #close(path: Path): void {
    for (const tunnel of path.tunnels.splice(0)) tunnel.close();
  }

  #pathTo(address: Address): Path {
    const key = addressText(address);
    const path = this.#paths.get(key) ?? {
      tunnels: [],
      askedAt: null,
      dugAt: -Infinity,
      direct: false,
      barred: false,
      ignoredAt: -Infinity,
    };
    this.#paths.set(key, path);
    return path;
  }
}
