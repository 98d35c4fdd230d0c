import { Recent } from '../base/recent';
import { Signal } from '../base/signal';
import { MAX_MEMBERS } from '../overlay/plan';
import type { Packet } from '../protocol/datagrams';
import type { Connection, Host } from '../protocol/host';
import { addressText, type Address } from '../protocol/profile';

/**
 * An address that has been asked this long, and has said nothing, is tried by TCP. A node that
 * can be dialled leaves that to the other for a while, since most such addresses are only busy.
 */
const DIG_AFTER_MS = { eager: 250, patient: 1500 };
const DIG_AGAIN_MS = 3000;

/** A tunnel that is silent for this long is given up, since TCP would be slow to revive it. */
const STALE_MS = 4000;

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
}

/** Carries packets by UDP, and also over TCP to wherever UDP does not pass both ways. */
export class Tunnels {
  readonly packets = new Signal<{ packet: Packet; source: Address }>();
  readonly opened = new Signal<Address>();
  readonly #paths = new Recent<string, Path>(MAX_PATHS, (path) => this.#close(path));

  constructor(
    private readonly host: Pick<Host, 'clock' | 'network'>,
    private readonly canBeDialled: () => boolean,
  ) {
    host.network.packets.on((arrival) => {
      const key = addressText(arrival.source);
      const path = this.#paths.get(key);
      if (path?.barred) return;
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

  bars(address: Address): boolean {
    return this.#paths.get(addressText(address))?.barred === true;
  }

  #ask(address: Address): Path {
    const path = this.#pathTo(address);
    const now = this.host.clock.now();
    const silentMs = now - (path.askedAt ??= now);
    if (silentMs > STALE_MS) this.#close(path);
    const overdue = silentMs > DIG_AFTER_MS[this.canBeDialled() ? 'patient' : 'eager'];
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
    };
    this.#paths.set(key, path);
    return path;
  }
}
