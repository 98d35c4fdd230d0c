import { Signal } from '../base/signal';
import type { CallbackPacket, Datagram, RelayedPacket } from '../protocol/datagrams';
import type { Frame } from '../protocol/frames';
import type { Connection, Dial, Host } from '../protocol/host';
import type { Address } from '../protocol/profile';
import { MAX_MEMBERS } from '../topology/plan';
import { Call } from './call';
import { Lag } from './round-trip';
import { ARRIVAL_MS, TcpEvidence } from './tcp-evidence';
import { Tunnels } from './tunnels';

/** Most silent nodes are only busy, so a node that others can dial waits longer to tunnel. */
const TUNNEL_AFTER_MS = { soon: 250, late: 1500 };

const MAX_CALLBACKS = 2 * MAX_MEMBERS;

/** The id of a callback request that only tests the firewall. */
const TEST_CALL = 0;

/** Gives two nodes datagrams and connections in both directions, if one can dial the other. */
export class FirewallTraversal {
  readonly datagrams = new Signal<{ datagram: Datagram | RelayedPacket; source: Address }>();
  /** A connection that another node wanted, with its first frame. */
  readonly accepted = new Signal<{ connection: Connection; frame: Frame }>();
  /** The node at this address is about to test this PC's firewall. */
  readonly tested = new Signal<Address>();
  readonly tunnels: Tunnels;
  readonly lag = new Lag();
  readonly tcp: TcpEvidence;
  readonly #calls = new Map<number, Call>();
  #lastCallId = TEST_CALL;
  #callbacks = 0;

  constructor(private readonly host: Pick<Host, 'clock' | 'network'>) {
    this.tcp = new TcpEvidence(host);
    this.tunnels = new Tunnels(
      host,
      (to) => this.#dial(to),
      () => TUNNEL_AFTER_MS[this.inbound === 'open' ? 'late' : 'soon'] + 4 * this.lag.ms,
    );
    this.tunnels.packets.on(({ packet, source }) => {
      if ('callId' in packet) this.#onCallbackPacket(packet, source);
      else this.datagrams.emit({ datagram: packet, source });
    });
    host.network.connections.on((connection) => {
      this.tcp.accepted(connection.remoteHost);
      connection.frames.once((frame) => this.#onFirstFrame(connection, frame));
    });
  }

  get inbound(): TcpEvidence['inbound'] {
    return this.tcp.inbound;
  }

  /** `throughRelay` is asked for another connection if a direct one is slow to open. */
  connect(to: Address, throughRelay?: () => Connection | undefined): Connection {
    const callId = ++this.#lastCallId;
    const request = (attempt: number) =>
      this.tunnels.send(to, { type: 'call-me', callId, attempt });
    const call = new Call(
      this.host.clock,
      to,
      () => this.#dial(to),
      request,
      throughRelay,
      (blocked) => {
        this.#calls.delete(callId);
        if (blocked) this.tunnels.block(to);
      },
    );
    this.#calls.set(callId, call);
    return call;
  }

  /** Asks the node at this address to dial this one. The outcome sets `inbound`. */
  testFirewall(tester: Address): void {
    this.tunnels.send(tester, { type: 'call-me', callId: TEST_CALL, attempt: 0 });
  }

  #dial(to: Address): Dial {
    const dial = this.host.network.connect(to);
    dial.opened.on(() => this.tcp.dialled(to));
    return dial;
  }

  #onFirstFrame(connection: Connection, frame: Frame): void {
    const host = connection.remoteHost;
    if (frame.type === 'tunnel') return this.tunnels.add({ host, port: frame.port }, connection);
    if (frame.type !== 'callback') return this.accepted.emit({ connection, frame });
    const call = this.#calls.get(frame.callId);
    if (call?.remoteHost === host) call.use(connection);
    else connection.close();
  }

  #onCallbackPacket(packet: CallbackPacket, source: Address): void {
    const { type, callId, attempt } = packet;
    const senderHasDialled = type === 'calling' || callId !== TEST_CALL;
    if (senderHasDialled) this.tcp.expect(source);

    if (type === 'call-me') this.#callBack(source, packet);
    else if (callId === TEST_CALL) this.tested.emit(source);
    else this.#calls.get(callId)?.announced.add(attempt);
  }

  #callBack(to: Address, request: CallbackPacket): void {
    if (this.#callbacks >= MAX_CALLBACKS) return;
    this.#callbacks++;
    this.tunnels.send(to, { ...request, type: 'calling' });
    const connection = this.#dial(to);
    connection.send({ type: 'callback', callId: request.callId });
    let used = false;
    connection.frames.once((frame) => {
      used = true;
      this.accepted.emit({ connection, frame });
    });
    this.host.clock.after(ARRIVAL_MS, () => {
      this.#callbacks--;
      if (!used) connection.close();
    });
  }
}
