import { digest } from '../base/digest';
import type { Id } from '../base/id';
import { Signal } from '../base/signal';
import type { FrameOf } from '../protocol/frames';
import type { Profile } from '../protocol/profile';
import { MAX_RING_SIZE, type Ring, type VersionedRing } from '../protocol/records';
import { isNewer, type Version } from '../protocol/version';
import { RING_MAINTENANCE_REF, type EventOf } from '../trace/trace';
import type { ServiceContext } from './context';

const MAX_TRACE_EVENTS = 500;

type RingFrame = FrameOf<'JOIN' | 'SUCCESSOR' | 'SUCCESSOR_REQUEST' | 'ring'>;
type TracedFrame = Exclude<RingFrame, FrameOf<'ring'>>;
type Unsent<Frame> = Frame extends unknown ? Omit<Frame, 'ref'> : never;

/**
 * Keeps the stored order of the managed ring, which a coordinator changes as nodes join and leave.
 * Elections use that order without the absent nodes, so they never wait for this class.
 */
export class ManagedRing {
  readonly changed = new Signal();
  current: VersionedRing;
  /** The latest messages, which are added to the traces of runs. Times are on the host's clock. */
  traceEvents: EventOf<'send' | 'receive'>[] = [];
  /** The participants, while the lab's overlay is the managed ring. */
  #members = new Map<Id, Profile>();
  /** Nodes that were seen alive. Only these leave a gap: the others may not have started yet. */
  readonly #seen = new Set<Id>();
  #leads = false;
  /** A digest of the state at this node's last request, so that it asks once for each state. */
  #asked = '';
  #serial = 0;

  constructor(private readonly context: Pick<ServiceContext, 'host' | 'memberList' | 'send'>) {
    const stored = context.host.store.readRing() ?? { coordinator: null, nodes: [] };
    // The counter is 0, so that yesterday's ring never replaces that of a running lab.
    this.current = this.#versioned(stored, 0);
  }

  get order(): Id[] {
    return this.current.ring.nodes.map(({ id }) => id);
  }

  /** Call when the leader or the members change. */
  advance(participants: readonly Profile[], leads: boolean): void {
    this.#members = new Map(participants.map((profile) => [profile.id, profile]));
    this.#leads = leads;
    for (const { id } of participants) this.#seen.add(id);
    for (const id of this.#seen)
      if (!this.#members.has(id) && !this.order.includes(id)) this.#seen.delete(id);
    this.#reconcile();
  }

  /** Frames may have been lost, so any request is made again. */
  askAgain(): void {
    this.#asked = '';
    this.#reconcile();
  }

  compare(id: Id, version: Version): void {
    if (isNewer(this.current.version, version)) this.#sendRing(id);
  }

  receive(from: Id, frame: RingFrame): void {
    if (frame.type !== 'ring') this.#trace({ kind: 'receive', from }, frame);
    if (frame.type === 'ring' || frame.type === 'SUCCESSOR') {
      if (isNewer(frame.version, this.current.version))
        this.#adopt({ version: frame.version, ring: frame.ring });
    } else if (this.current.ring.coordinator !== this.#self) {
      this.#sendRing(from);
    } else if (frame.type === 'JOIN') {
      this.#place(from);
    } else {
      this.#closeGap(from, frame.gone);
    }
    this.#reconcile();
  }

  get #self(): Id {
    return this.context.memberList.self.id;
  }

  #reconcile(): void {
    const self = this.#self;
    if (!this.#members.has(self)) return;
    const { coordinator } = this.current.ring;
    const gone = this.#gapAfter(self);
    const placed = this.order.includes(self);
    const coordinatorIsAlive = coordinator !== null && this.#members.has(coordinator);

    if (coordinator === self) {
      if (!placed) this.#place(self);
      else if (gone.length > 0) this.#closeGap(self, gone);
      else this.#write(this.order);
    } else if (coordinator !== null && gone.includes(coordinator)) {
      // The dead coordinator's predecessor acts for it, until the election names another.
      this.#closeGap(self, gone);
    } else if (this.#leads && (placed || !coordinatorIsAlive)) {
      this.#write(this.order);
      this.#reconcile();
    } else if (coordinatorIsAlive && (!placed || gone.length > 0)) {
      const state = digest([this.current.version, gone, [...this.#members.keys()]]);
      if (state !== this.#asked)
        this.#sendTraced(
          coordinator,
          placed ? { type: 'SUCCESSOR_REQUEST', gone } : { type: 'JOIN' },
        );
      this.#asked = state;
    }
  }

  /** The stored order, starting after this node and ending with it. */
  #orderAfter(id: Id): Id[] {
    const { order } = this;
    const at = order.indexOf(id);
    return at < 0 ? [] : [...order.slice(at + 1), ...order.slice(0, at + 1)];
  }

  #gapAfter(id: Id): Id[] {
    const ahead = this.#orderAfter(id);
    const successorAt = ahead.findIndex((other) => this.#members.has(other));
    return ahead.slice(0, successorAt).filter((other) => this.#seen.has(other));
  }

  #place(joiner: Id): void {
    if (!this.#members.has(joiner)) return;
    if (this.order.includes(joiner)) return this.#tellSuccessor(joiner);
    const living = this.order.filter((id) => this.#members.has(id));
    const order = this.order.length < MAX_RING_SIZE ? this.order : living;
    const before = living.length > 0 ? this.context.host.random.pick(living) : undefined;
    const at = before === undefined ? 0 : order.indexOf(before) + 1;
    this.#write(order.toSpliced(at, 0, joiner), [joiner, before ?? joiner]);
  }

  #closeGap(requester: Id, gone: readonly Id[]): void {
    const order = this.order.filter((id) => id === this.#self || !gone.includes(id));
    this.#write(order, [requester]);
  }

  /** Rewrites the ring as its coordinator, if anything differs, and tells every member. */
  #write(order: readonly Id[], concerned: readonly Id[] = []): void {
    const { ring: old, version } = this.current;
    const nodes = order.flatMap((id) => {
      const member = this.#members.get(id);
      if (!member) return old.nodes.filter((node) => node.id === id);
      const { address, clientPort } = member;
      return [{ id, address: address.host, port: address.port, clientPort }];
    });
    const ring = { coordinator: this.#self, nodes };
    const differs = digest(ring) !== digest(old);
    if (differs) this.#adopt(this.#versioned(ring, version[0] + 1));
    for (const id of new Set(concerned)) this.#tellSuccessor(id);
    for (const { profile } of differs ? this.context.memberList.living : [])
      if (!concerned.includes(profile.id)) this.#sendRing(profile.id);
  }

  #sendRing(to: Id): void {
    this.context.send(to, { type: 'ring', ...this.current });
  }

  #tellSuccessor(id: Id): void {
    const successor = this.#orderAfter(id).find((other) => this.#members.has(other)) ?? id;
    if (id !== this.#self) this.#sendTraced(id, { type: 'SUCCESSOR', successor, ...this.current });
  }

  /** Of two rings with the same counter, the larger wins. The other's nodes then join it. */
  #versioned(ring: Ring, counter: number): VersionedRing {
    return { ring, version: [counter, ring.nodes.length, ring.coordinator ?? 0, digest(ring)] };
  }

  #adopt(versioned: VersionedRing): void {
    this.current = versioned;
    this.context.host.store.writeRing(versioned.ring);
    this.changed.emit();
  }

  #sendTraced(to: Id, unsent: Unsent<TracedFrame>): void {
    const ref = `${RING_MAINTENANCE_REF}${this.context.memberList.self.incarnation}.${++this.#serial}`;
    const frame = { ...unsent, ref };
    this.#trace({ kind: 'send', to }, frame);
    this.context.send(to, frame);
  }

  #trace(
    direction: { kind: 'send'; to: Id } | { kind: 'receive'; from: Id },
    frame: TracedFrame,
  ): void {
    const { type, ref } = frame;
    const message = {
      type,
      ...(type === 'SUCCESSOR' && { successor: frame.successor }),
      ...(type === 'SUCCESSOR_REQUEST' && { gone: frame.gone }),
    };
    const event = {
      ...direction,
      time: this.context.host.clock.now(),
      node: this.#self,
      ref,
      message,
    };
    this.traceEvents = [...this.traceEvents.slice(1 - MAX_TRACE_EVENTS), event];
  }
}
