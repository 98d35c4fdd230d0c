import { expect } from 'vitest';
import { Random } from '../../src/base/random';
import { LabNode } from '../../src/node/lab-node';
import { LINUX } from './host-profile';
import { MemoryStore, SimulatedHost } from './simulated-host';
import { SimulatedLan } from './simulated-lan';
import { VirtualClock } from './virtual-clock';

export const upTo = (n) => Array.from({ length: n }, (_, index) => index + 1);

export const hostOf = (pc) => `198.18.0.${pc}`;

/** Whole nodes on virtual time. PCs are numbered, and by default a node's id is its PC's number. */
export class VirtualLab {
  clock = new VirtualClock();
  pcs = new Map();
  stores = new Map();
  sandboxes = new Map();

  constructor(seed = 1) {
    this.random = new Random(seed);
    this.lan = new SimulatedLan(this.clock, this.random.fork());
  }

  /** A lab of `size` nodes that has had time to settle. */
  static of(size, options = {}, seed = 1) {
    const lab = new VirtualLab(seed);
    for (const pc of upTo(size)) lab.start(pc, options);
    lab.run(5000);
    return lab;
  }

  /** The options are the node's own, and `mdns`, `hostProfile` and `clock`. */
  start(pc, { hostProfile = LINUX, clock, ...options } = {}) {
    if (!this.stores.has(pc)) this.stores.set(pc, new MemoryStore());
    const host = new SimulatedHost(
      this.lan,
      hostOf(pc),
      this.random.fork(),
      this.stores.get(pc),
      this.sandboxes,
      hostProfile,
      clock,
    );
    const node = new LabNode(host, { id: pc, suggestedId: pc, name: `pc-${pc}`, ...options });
    const events = [];
    node.events.on((event) => events.push({ ...event, at: this.clock.now() }));
    // What mDNS would do, asking again now and then.
    const discover = () => {
      for (const other of this.pcs.values())
        node.membership.joinProber.hint(other.host.network.address());
      host.clock.after(10_000, discover);
    };
    if (options.mdns !== false) discover();
    this.pcs.set(pc, { host, node, events });
    return node;
  }

  kill(pc) {
    this.host(pc).kill();
    this.pcs.delete(pc);
  }

  /** Splits the network into these groups, plus one of all other PCs. No groups heals it. */
  partition(...groups) {
    const side = (host) => groups.findIndex((group) => group.map(hostOf).includes(host));
    this.lan.passes = (from, to) => side(from) === side(to);
  }

  run(ms) {
    this.clock.advance(ms);
  }

  /** Runs until the condition holds, and gives the time that it took. */
  until(condition, limitMs = 30_000) {
    const start = this.clock.now();
    while (!condition() && this.clock.now() - start < limitMs) this.run(2);
    expect(condition(), `still false after ${limitMs} ms: ${String(condition)}`).toBe(true);
    return this.clock.now() - start;
  }

  node = (pc) => this.pcs.get(pc).node;
  host = (pc) => this.pcs.get(pc).host;
  status = (pc) => this.node(pc).snapshot().status;
  all = () => [...this.pcs.keys()].sort((a, b) => a - b);
  leaders = (pcs = this.all()) => pcs.map((pc) => this.status(pc).leader);
  sent = () => this.all().reduce((total, pc) => total + this.status(pc).sent, 0);
  events = (pc, name) => this.pcs.get(pc).events.filter(({ event }) => event === name);

  forgetEvents() {
    for (const { events } of this.pcs.values()) events.length = 0;
  }

  /** Gives a command, lets time pass, and returns its result. */
  async do(pc, command, ms = 1000) {
    const result = this.node(pc).execute(command);
    this.run(ms);
    return result;
  }
}
