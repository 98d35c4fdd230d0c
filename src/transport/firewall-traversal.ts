import { Timer } from '../base/clock';
import { Signal } from '../base/signal';
import type { CallbackPacket, Datagram } from '../protocol/datagrams';
import type { Frame } from '../protocol/frames';
import type { Connection, Host } from '../protocol/host';
import { isLoopback, type Address } from '../protocol/profile';
import { MAX_MEMBERS } from '../topology/plan';
import { Call } from './call';
import { Lag } from './round-trip';
import { Tunnels } from './tunnels';

/** How long a connection that another node has announced may take to arrive. */
export const ARRIVAL_MS = 3000;

/** A node that can be dialled leaves tunnels to the other end at first: most silent nodes are busy. */
const DIG_AFTER_MS = { eager: 250, patient: 1500 };

const MAX_CALLS_RETURNED = 2 * MAX_MEMBERS;

/** The ticket of a request that only tests the firewall. */
const TEST = 0;

/**
 * The network, as it would be without firewalls: two nodes have datagrams and connections both
 * ways, as long as one of them can dial the other.
 */
export class FirewallTraversal {
  readonly datagrams = new Signal<{ datagram: Datagram; source: Address }>();
  /** A connection that another node wanted, with its first frame. */
  readonly accepted = new Signal<{ connection: Connection; frame: Frame }>();
  /** A node at this address is about to test this PC's firewall. */
  readonly tested = new Signal<Address>();
  readonly tunnels: Tunnels;
  readonly lag = new Lag();
  /** Whether other PCs can dial this one. Null until one has tried. */
  inbound: 'open' | 'blocked' | null = null;
  readonly #calls = new Map<number, Call>();
  readonly #overdue: Timer;
  #ticket = TEST;
  #returning = 0;
  #dialledAt = -Infinity;

  constructor(private readonly host: Pick<Host, 'clock' | 'network'>) {
    this.tunnels = new Tunnels(
      host,
      () => DIG_AFTER_MS[this.inbound === 'open' ? 'patient' : 'eager'] + 4 * this.lag.ms,
    );
    this.#overdue = new Timer(host.clock, () => (this.inbound = 'blocked'));
    this.tunnels.packets.on(({ packet, source }) => {
      if (packet.type === 'call-me' || packet.type === 'calling') this.#run(packet, source);
      else this.datagrams.emit({ datagram: packet, source });
    });
    host.network.connections.on((connection) => {
      if (!isLoopback({ host: connection.remoteHost })) {
        this.inbound = 'open';
        this.#dialledAt = host.clock.now();
        this.#overdue.clear();
      }
      connection.frames.once((frame) => this.#route(connection, frame));
    });
  }

  send(to: Address, datagram: Datagram): void {
    this.tunnels.send(to, datagram);
  }

  connect(to: Address): Connection {
    const ticket = ++this.#ticket;
    const call = new Call(this.host, to, {
      askToBeCalled: () => this.tunnels.send(to, { type: 'call-me', ticket, tried: true }),
      ended: (blocked) => {
        this.#calls.delete(ticket);
        if (blocked) this.tunnels.bar(to);
      },
    });
    this.#calls.set(ticket, call);
    return call;
  }

  /** Has the node at this address dial this one, which settles `inbound`. */
  test(by: Address): void {
    this.tunnels.send(by, { type: 'call-me', ticket: TEST, tried: false });
  }

  #route(connection: Connection, frame: Frame): void {
    if (frame.type === 'tunnel') return this.tunnels.accept(connection, frame.port);
    if (frame.type !== 'called-back') return this.accepted.emit({ connection, frame });
    const call = this.#calls.get(frame.ticket);
    if (call?.remoteHost === connection.remoteHost) call.connect(connection);
    else connection.close();
  }

  #run(packet: CallbackPacket, source: Address): void {
    const { ticket } = packet;
    const dialledMe = packet.type === 'calling' || packet.tried;
    const lately = this.host.clock.now() - this.#dialledAt < ARRIVAL_MS;
    if (dialledMe && !lately && !isLoopback(source)) this.#overdue.ensure(ARRIVAL_MS);

    if (packet.type === 'call-me') return this.#callBack(source, ticket);
    const call = this.#calls.get(ticket);
    if (call) call.promises++;
    if (ticket === TEST) this.tested.emit(source);
  }

  #callBack(to: Address, ticket: number): void {
    if (this.#returning >= MAX_CALLS_RETURNED) return;
    this.#returning++;
    this.tunnels.send(to, { type: 'calling', ticket });
    const connection = this.host.network.connect(to);
    connection.send({ type: 'called-back', ticket });
    let used = false;
    connection.frames.once((frame) => {
      used = true;
      this.accepted.emit({ connection, frame });
    });
    this.host.clock.after(ARRIVAL_MS, () => {
      this.#returning--;
      if (!used) connection.close();
    });
  }
}
