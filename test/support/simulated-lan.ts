import type { Cancel, Clock } from '../../src/base/clock';
import type { Random } from '../../src/base/random';
import { Signal } from '../../src/base/signal';
import type { Packet } from '../../src/protocol/datagrams';
import type { Frame } from '../../src/protocol/frames';
import type { Connection, Dial, Lan } from '../../src/protocol/host';
import type { Address } from '../../src/protocol/profile';

const PORT = 27450;

/** As Linux does it: how soon TCP tries again, and how long a dial is given. */
const RETRANSMIT_MS = 200;
const SYN_AGAIN_MS = 1000;
const DIAL_MS = 3000;
const FIREWALL_MEMORY_MS = 30_000;

/** A duplicate follows its original within this time, as when Wi-Fi sends a frame again. */
const DUPLICATE_WITHIN_MS = 20;

interface Conditions {
  /** The least and the most time that a packet takes, one way. */
  delayMs: [number, number];
  /** The share of packets lost. */
  loss: number;
  /** The share of datagrams that are sent twice. TCP hides its own duplicates. */
  duplication?: number;
}

/** A process on the simulated LAN. It handles packets on its own clock, which may be frozen. */
export class Station implements Lan {
  readonly packets: Lan['packets'] = new Signal();
  readonly connections = new Signal<Connection>();
  readonly ends = new Set<End>();
  readonly #wroteTo = new Map<string, number>();

  constructor(
    private readonly lan: SimulatedLan,
    readonly host: string,
    readonly clock: Clock,
  ) {}

  address(): Address {
    return { host: this.lan.addresses.get(this.host) ?? this.host, port: PORT };
  }

  send(to: Address, packet: Packet): void {
    this.lan.packets++;
    this.#wroteTo.set(to.host, this.lan.clock.now());
    this.lan.carryDatagram(this.host, to.host, () => {
      const station = this.#stationAt(to);
      if (!station || !station.#letsIn(this.host)) return;
      station.clock.after(0, () => station.packets.emit({ packet, source: this.address() }));
    });
  }

  probeTcp(to: Address, answered: (open: boolean) => void): Cancel {
    let wanted = true;
    this.#shakeHands(to, (station) =>
      this.clock.after(0, () => {
        if (wanted) answered(station !== undefined);
      }),
    );
    return () => (wanted = false);
  }

  connect(to: Address): Dial {
    const near = new End(this.lan, this, to.host);
    const giveUp = this.clock.after(DIAL_MS, () => near.fail());
    const accepted = (station: Station | undefined) => {
      if (!station || this.#stationAt(to) !== station) return near.fail();
      if (!near.isOpen || near.other) return;
      giveUp();
      const far = new End(this.lan, station, this.address().host);
      station.clock.after(0, () => station.connections.emit(far));
      far.join(near);
      near.join(far);
    };
    this.#shakeHands(to, accepted);
    this.lan.clock.after(SYN_AGAIN_MS, () => {
      if (near.isOpen && !near.other) this.#shakeHands(to, accepted);
    });
    return near;
  }

  /** A SYN and its answer. Calls back with the station if the port is open, and never after loss. */
  #shakeHands(to: Address, answered: (station: Station | undefined) => void): void {
    this.lan.carry(this.host, to.host, () => {
      const station = this.#stationAt(to);
      const { firewalls, withoutTcp } = this.lan;
      if (!firewalls.has(to.host) && !withoutTcp.has(to.host) && !withoutTcp.has(this.host))
        this.lan.carry(to.host, this.host, () => answered(station));
    });
  }

  #stationAt({ host }: Address): Station | undefined {
    return this.lan.stations.get(this.lan.arp(this.host, host));
  }

  #letsIn(from: string): boolean {
    const firewall = this.lan.firewalls.get(this.host);
    if (firewall !== 'stateful') return firewall === undefined;
    return this.lan.clock.now() - (this.#wroteTo.get(from) ?? -Infinity) < FIREWALL_MEMORY_MS;
  }
}

/** One end of a connection. What it sends arrives in order, however long the path is down. */
class End implements Dial {
  readonly opened = new Signal();
  readonly frames = new Signal<Frame>();
  readonly broken = new Signal();
  other: End | undefined;
  #open = true;
  readonly #unsent: Frame[] = [];

  constructor(
    private readonly lan: SimulatedLan,
    private readonly station: Station,
    readonly remoteHost: string,
  ) {
    station.ends.add(this);
  }

  get isOpen(): boolean {
    return this.#open;
  }

  join(other: End): void {
    this.other = other;
    if (this.#unsent.length > 0) this.#flush();
    this.station.clock.after(0, () => {
      if (this.#open) this.opened.emit();
    });
  }

  send(frame: Frame): void {
    this.lan.tap?.(frame);
    if (this.#open && this.#unsent.push(frame) === 1 && this.other) this.#flush();
  }

  receive(frame: Frame, sender: End): void {
    if (!this.#open) return sender.fail();
    this.station.clock.after(0, () => {
      if (this.#open) this.frames.emit(frame);
    });
  }

  /** Like a reset, which is sent once: if it is lost, the other end finds out by sending. */
  close(): void {
    this.#open = false;
    this.station.ends.delete(this);
    this.lan.carry(this.station.host, this.remoteHost, () => this.other?.fail());
  }

  fail(): void {
    this.station.clock.after(0, () => {
      if (!this.#open) return;
      this.close();
      this.broken.emit();
    });
  }

  #flush(): void {
    const batch = this.#unsent.length;
    const arrived = () => {
      for (const frame of this.#unsent.splice(0, batch))
        if (this.#open) this.other?.receive(frame, this);
      if (this.#unsent.length > 0 && this.#open) this.#flush();
    };
    const lost = () => {
      if (this.#open) this.lan.clock.after(RETRANSMIT_MS, () => this.#flush());
    };
    this.lan.carry(this.station.host, this.remoteHost, arrived, lost);
  }
}

/** A switch with delay, loss, duplication and partitions, on virtual time. */
export class SimulatedLan {
  readonly stations = new Map<string, Station>();
  weather: Conditions = { delayMs: [0.1, 0.6], loss: 0 };
  /** Whether packets pass from one host to another. */
  passes: (from: string, to: string) => boolean = () => true;
  /** By host. Both kinds block inbound connections. A stateful one lets in answers to its UDP. */
  readonly firewalls = new Map<string, 'stateful' | 'strict'>();
  /** The hosts to and from which no connection opens. */
  readonly withoutTcp = new Set<string>();
  /** By host, the address that it uses instead of its own. */
  readonly addresses = new Map<string, string>();
  /** The host that gets what one host sends to an address. */
  arp: (from: string, address: string) => string = (_, address) => address;
  /** Sees every frame as it is sent. */
  tap: ((frame: Frame) => void) | undefined;
  /** Datagrams sent so far. */
  packets = 0;

  constructor(
    readonly clock: Clock,
    private readonly random: Random,
  ) {}

  attach(host: string, clock: Clock): Station {
    const station = new Station(this, host, clock);
    this.stations.set(host, station);
    return station;
  }

  /** The process is gone, and its kernel closes what it had open. */
  detach(station: Station): void {
    this.stations.delete(station.host);
    for (const end of station.ends) end.close();
  }

  carryDatagram(from: string, to: string, arrived: () => void): void {
    this.carry(from, to, arrived);
    const { duplication } = this.weather;
    if (!duplication || this.random.fraction() >= duplication) return;
    this.clock.after(this.random.between(0, DUPLICATE_WITHIN_MS), () =>
      this.carry(from, to, arrived),
    );
  }

  carry(from: string, to: string, arrived: () => void, lost?: () => void): void {
    const { delayMs, loss } = this.weather;
    const dropped = !this.passes(from, to) || this.random.fraction() < loss;
    this.clock.after(this.random.between(...delayMs), () => (dropped ? lost?.() : arrived()));
  }
}
