import { DgramAsPromised, type SocketAsPromised } from 'dgram-as-promised';
import { once } from 'node:events';
import { connect, createServer, Socket, type Server } from 'node:net';
import { setTimeout as sleep } from 'node:timers/promises';
import type { Cancel } from '../../base/clock';
import { errorCode, UserError } from '../../base/errors';
import { Signal } from '../../base/signal';
import type { Packet } from '../../protocol/datagrams';
import type { Connection, Dial, Lan } from '../../protocol/host';
import type { Stranger } from '../../protocol/mismatch';
import { isLoopback, type Address } from '../../protocol/profile';
import type { Adapters } from './adapters';
import { ConnectionLimiter } from './connection-limiter';
import { DatagramCodec } from './datagram-codec';
import type { Credentials } from './envelope';
import { PathMtu } from './path-mtu';
import { reset, TcpConnection } from './tcp-connection';

export const USUAL_PORT = 27450;
const PORTS_TRIED = 500;
const HIGHEST_PORT = 65_535;

/** The default overflows when a whole lab answers at once. */
const RECEIVE_BUFFER_BYTES = 2 * 1024 * 1024;

/** Why a port cannot be opened, or null if the error is about something else. */
export function portTrouble(error: unknown): string | null {
  const code = errorCode(error);
  if (code === 'EADDRINUSE') return 'is in use';
  return code === 'EACCES' ? 'is not allowed to this user' : null;
}

export interface PortChoice {
  /** This port and no other. */
  port?: number;
  /** Without `port`, the first free port from this one on is taken. Default: the usual port. */
  near?: number;
}

/** The ports to try, in order. When there are no higher ones, the lower ones follow. */
function portsFrom(first: number): number[] {
  return Array.from({ length: PORTS_TRIED + 1 }, (_, step) =>
    first + step <= HIGHEST_PORT ? first + step : HIGHEST_PORT - step,
  );
}

export interface SocketOptions extends PortChoice {
  lab: Credentials;
  adapters: Adapters;
}

/** The real network: a UDP socket and a TCP listener, on one port number. */
export class Sockets implements Lan {
  readonly packets: Lan['packets'];
  readonly connections = new Signal<Connection>();
  readonly strangers: Signal<Stranger>;
  readonly paths = new PathMtu((to, size) => {
    if (this.options.adapters.canReach(to.host)) this.#codec.sendProbe(to, size);
  });
  readonly #codec: DatagramCodec;
  readonly #limiter = new ConnectionLimiter();
  readonly #sending = new Set<Promise<unknown>>();
  readonly #open = new Set<Connection>();
  #closed = false;

  private constructor(
    private readonly udp: SocketAsPromised,
    private readonly tcp: Server,
    readonly port: number,
    private readonly options: SocketOptions,
  ) {
    const { lab, adapters } = options;
    this.#codec = new DatagramCodec(lab, (to, bytes) => this.#transmit(to, bytes));
    this.packets = this.#codec.packets;
    this.strangers = this.#codec.strangers;
    this.packets.on(({ source }) => this.paths.heardFrom(source));
    this.#codec.probeAnswers.on(({ source, size }) => this.paths.answered(source.host, size));
    // The library's own `recv` has no queue, and loses datagrams.
    udp.socket.on('message', (bytes, { address, port: from }) => {
      if (from > 0 && adapters.admit(address))
        this.#codec.receive(bytes, { host: adapters.localised(address), port: from });
    });
    // Accepting fails when descriptors run out. The dialler sees that, and tries again.
    tcp.on('error', () => undefined);
    tcp.on('connection', (socket) => {
      const host = socket.remoteAddress;
      if (host === undefined || !adapters.admit(host)) socket.destroy();
      else this.connections.emit(this.#track(socket, adapters.localised(host), false));
    });
  }

  static async open(options: SocketOptions): Promise<Sockets> {
    const first = options.port ?? options.near ?? USUAL_PORT;
    for (const port of portsFrom(first)) {
      const udp = DgramAsPromised.createSocket({
        type: 'udp4',
        recvBufferSize: RECEIVE_BUFFER_BYTES,
        // Every host here is an IP address. Node's own lookup would delay each datagram by a tick.
        lookup: (host, _, found) => found(null, host, 4),
      });
      const tcp = createServer();
      try {
        await udp.bind({ port, address: options.adapters.bind });
        await once(tcp.listen(port, options.adapters.bind), 'listening');
        return new Sockets(udp, tcp, port, options);
      } catch (error) {
        udp.socket.close();
        const trouble = portTrouble(error);
        if (!trouble) throw error;
        if (options.port !== undefined)
          throw new UserError(`port ${port} ${trouble}; choose another with --port`);
      }
    }
    throw new UserError(`port ${first} and the ${PORTS_TRIED} ports next to it are not free`);
  }

  address(): Address {
    return { host: this.options.adapters.address, port: this.port };
  }

  send(to: Address, packet: Packet): void {
    // Without a link, ARP would fail, and the kernel would retry up to 1 s after the link is back.
    if (this.options.adapters.canReach(to.host)) this.#codec.send(to, packet);
  }

  connect(address: Address): Dial {
    const { host, port } = address;
    const socket = this.options.adapters.canReach(host)
      ? connect(port, host)
      : new Socket().destroy();
    const dial = this.#track(socket, host, true);
    // Only the dialler knows the other's port. The other end learns of the mismatch by UDP.
    dial.mismatched.on((mismatch) => this.strangers.emit({ ...mismatch, address }));
    return dial;
  }

  probeTcp({ host, port }: Address, answered: (open: boolean) => void): Cancel {
    // The peer may be silent because this PC's own cable was pulled.
    if (!isLoopback({ host })) this.options.adapters.refresh();
    if (!this.options.adapters.canReach(host)) return () => undefined;
    const socket = connect(port, host, () => {
      reset(socket);
      answered(true);
    });
    socket.on('error', (error) => {
      if (errorCode(error) === 'ECONNREFUSED') answered(false);
    });
    return () => socket.destroy();
  }

  /** Makes `close` wait for this, so that the program does not end before a datagram has left. */
  closeOnlyAfter(sent: Promise<unknown>): void {
    const sending: Promise<unknown> = sent
      .catch(() => undefined)
      .then(() => this.#sending.delete(sending));
    this.#sending.add(sending);
  }

  /** Waits until the last datagrams have left, because they say goodbye to the members. */
  async close(): Promise<void> {
    this.paths.close();
    await Promise.all(this.#sending);
    while (this.udp.socket.getSendQueueCount() > 0) await sleep(1);
    this.#closed = true;
    this.udp.socket.close();
    this.tcp.close();
    for (const connection of this.#open) connection.close();
  }

  #transmit(to: Address, bytes: Buffer): void {
    // With no route, sending fails silently. To the protocol that is one more lost datagram.
    if (!this.#closed) this.udp.socket.send(bytes, to.port, to.host);
  }

  #track(socket: Socket, remoteHost: string, dialled: boolean): TcpConnection {
    const { lab } = this.options;
    const paths = isLoopback({ host: remoteHost }) ? null : this.paths;
    const connection = new TcpConnection(socket, remoteHost, dialled, lab, this.#limiter, paths);
    this.#open.add(connection);
    socket.on('close', () => this.#open.delete(connection));
    return connection;
  }
}
