import { DgramAsPromised, type SocketAsPromised } from 'dgram-as-promised';
import { once } from 'node:events';
import { connect, createServer, type Server } from 'node:net';
import type { Cancel } from '../base/clock';
import { errorCode, Refusal } from '../base/errors';
import { Signal } from '../base/signal';
import { MAX_MEMBERS } from '../overlay/plan';
import type { Datagram } from '../protocol/datagrams';
import type { Connection, Network } from '../protocol/host';
import type { Address } from '../protocol/profile';
import type { Codec } from './codec';
import { TcpConnection } from './tcp-connection';

export const USUAL_PORT = 27450;
const PORTS_TRIED = 500;
const MAX_CONNECTIONS = 8 * MAX_MEMBERS;

/** The default overflows when a whole lab answers at once. */
const RECEIVE_BUFFER_BYTES = 2 * 1024 * 1024;

/** Why a port cannot be had, or null if the error is about something else. */
export function portTrouble(error: unknown): string | null {
  const code = errorCode(error);
  return code === 'EADDRINUSE'
    ? 'is in use'
    : code === 'EACCES'
      ? 'is not allowed to this user'
      : null;
}

export interface SocketOptions {
  /** Default: the usual port, or the next free one. */
  port?: number;
  /** The address to listen on. */
  bind: string;
  codec: Codec;
  ownHost(): string;
}

/** The real network: a UDP socket and a TCP listener, on one port number. */
export class Sockets implements Network {
  readonly datagrams: Network['datagrams'] = new Signal();
  readonly connections = new Signal<Connection>();
  readonly #sending = new Set<Promise<unknown>>();
  readonly #open = new Set<Connection>();

  private constructor(
    private readonly udp: SocketAsPromised,
    private readonly tcp: Server,
    private readonly port: number,
    private readonly options: SocketOptions,
  ) {
    // The library's own `recv` has no queue, and loses datagrams.
    udp.socket.on('message', (bytes, { address: host, port: from }) => {
      const datagram = options.codec.datagram(bytes);
      if (datagram && from > 0) this.datagrams.emit({ datagram, source: { host, port: from } });
    });
    tcp.maxConnections = MAX_CONNECTIONS;
    // Accepting fails when descriptors run out. The dialler sees that, and tries again.
    tcp.on('error', () => undefined);
    tcp.on('connection', (socket) =>
      this.connections.emit(this.#track(socket, socket.remoteAddress ?? '')),
    );
  }

  static async open(options: SocketOptions): Promise<Sockets> {
    const first = options.port ?? USUAL_PORT;
    for (let port = first; ; port++) {
      const udp = DgramAsPromised.createSocket({
        type: 'udp4',
        recvBufferSize: RECEIVE_BUFFER_BYTES,
      });
      const tcp = createServer();
      try {
        await udp.bind({ port, address: options.bind });
        await once(tcp.listen(port, options.bind), 'listening');
        return new Sockets(udp, tcp, port, options);
      } catch (error) {
        udp.socket.close();
        const trouble = portTrouble(error);
        if (!trouble) throw error;
        if (options.port !== undefined)
          throw new Refusal(`port ${port} ${trouble}; choose another with --port`);
        if (port === first + PORTS_TRIED)
          throw new Refusal(`no port from ${first} to ${port} is free`);
      }
    }
  }

  address(): Address {
    return { host: this.options.ownHost(), port: this.port };
  }

  send(to: Address, datagram: Datagram): void {
    // With no route, sending fails. To the protocol that is one more lost datagram.
    const sending: Promise<unknown> = this.udp
      .send(this.options.codec.encode(datagram), to.port, to.host)
      .catch(() => undefined)
      .then(() => this.#sending.delete(sending));
    this.#sending.add(sending);
  }

  connect({ host, port }: Address): Connection {
    return this.#track(connect(port, host), host);
  }

  knock({ host, port }: Address, answered: (open: boolean) => void): Cancel {
    const socket = connect(port, host, () => {
      socket.destroy();
      answered(true);
    });
    socket.on('error', (error) => {
      if (errorCode(error) === 'ECONNREFUSED') answered(false);
    });
    return () => socket.destroy();
  }

  /** Lets the last datagrams leave first: they are the goodbye. */
  async close(): Promise<void> {
    await Promise.all(this.#sending);
    this.udp.socket.close();
    this.tcp.close();
    for (const connection of this.#open) connection.close();
  }

  #track(socket: ReturnType<typeof connect>, host: string): Connection {
    const connection = new TcpConnection(socket, host, this.options.codec);
    this.#open.add(connection);
    socket.on('close', () => this.#open.delete(connection));
    return connection;
  }
}
