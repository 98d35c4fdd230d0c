import { digest } from '../base/digest';
import type { Id } from '../base/id';
import { Signal } from '../base/signal';
import type { FrameOf } from '../protocol/frames';
import type { Profile } from '../protocol/profile';
import { MAX_RING_SIZE, type Ring, type VersionedRing } from '../protocol/records';
import { isNewer, type Version } from '../protocol/version';
import { SIDE_REF, type EventOf } from '../trace/trace';
import type { ServiceContext } from './context';

const MAX_NOTES = 500;

export type RingFrame = FrameOf<'JOIN' | 'SUCCESSOR' | 'SUCCESSOR_REQUEST' | 'ring'>;
type Said = Exclude<RingFrame, FrameOf<'ring'>>;
type Unsent<Frame> = Frame extends unknown ? Omit<Frame, 'ref'> : never;

/**
 * Keeps the stored order of the managed ring. The ring in force is that order cut down to the
 * members, so an election never waits for anything here.
 */
export class ManagedRing {
  readonly changed = new Signal();
  current: VersionedRing;
  /** Its latest messages, for the traces of the runs around them. Times are on the host's clock. */
  notes: EventOf<'send' | 'receive'>[] = [];
  /** The participants, while the lab's overlay is the managed ring. */
  #members = new Map<Id, Profile>();
  /** Only one that was seen alive leaves a gap. The others may just not have started yet. */
  readonly #seen = new Set<Id>();
  #leads = false;
  /** What this node last asked for, so that it asks once for each state of affairs. */
  #asked = '';
  #serial = 0;

  constructor(private readonly context: Pick<ServiceContext, 'host' | 'memberList' | 'send'>) {
    // Counter 0, so that yesterday's ring never overrides a running lab's.
    this.current = this.#versioned(
      context.host.store.readRing() ?? { coordinator: null, nodes: [] },
      0,
    );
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
    this.#act();
  }

  /** Frames may have been lost, so any request is made again. */
  askAgain(): void {
    this.#asked = '';
    this.#act();
  }

  compare(id: Id, version: Version): void {
    if (isNewer(this.current.version, version))
      this.context.send(id, { type: 'ring', ...this.current });
  }

  receive(from: Id, frame: RingFrame): void {
    if (frame.type !== 'ring') this.#note({ kind: 'receive', from }, frame);
    if (frame.type === 'ring' || frame.type === 'SUCCESSOR') {
      if (isNewer(frame.version, this.current.version))
        this.#adopt({ version: frame.version, ring: frame.ring });
    } else if (this.current.ring.coordinator !== this.#self) {
      this.context.send(from, { type: 'ring', ...this.current });
    } else if (frame.type === 'JOIN') {
      this.#place(from);
    } else {
      this.#close(from, frame.gone);
    }
    this.#act();
  }

  get #self(): Id {
    return this.context.memberList.self.id;
  }

  #act(): void {
    const self = this.#self;
    if (!this.#members.has(self)) return;
    const { coordinator } = this.current.ring;
    const gone = this.#gapAfter(self);
    const placed = this.order.includes(self);
    const answerable = coordinator !== null && this.#members.has(coordinator);

    if (coordinator === self) {
      if (!placed) this.#place(self);
      else if (gone.length > 0) this.#close(self, gone);
      else this.#write(this.order);
    } else if (coordinator !== null && gone.includes(coordinator)) {
      // The dead coordinator's predecessor acts for it, until the election names another.
      this.#close(self, gone);
    } else if (this.#leads && (placed || !answerable)) {
      this.#write(this.order);
      this.#act();
    } else if (answerable && (!placed || gone.length > 0)) {
      const state = digest([this.current.version, gone, [...this.#members.keys()]]);
      if (state !== this.#asked)
        this.#say(coordinator, placed ? { type: 'SUCCESSOR_REQUEST', gone } : { type: 'JOIN' });
      this.#asked = state;
    }
  }

  /** The stored ring from just after a node round to itself. */
  #from(id: Id): Id[] {
    const { order } = this;
    const at = order.indexOf(id);
    return at < 0 ? [] : [...order.slice(at + 1), ...order.slice(0, at + 1)];
  }

  #gapAfter(id: Id): Id[] {
    const ahead = this.#from(id);
    return ahead
      .slice(
        0,
        ahead.findIndex((other) => this.#members.has(other)),
      )
      .filter((other) => this.#seen.has(other));
  }

  #place(joiner: Id): void {
    if (!this.#members.has(joiner)) return;
    if (this.order.includes(joiner)) return this.#tellSuccessor(joiner);
    const living = this.order.filter((id) => this.#members.has(id));
    const order = this.order.length < MAX_RING_SIZE ? this.order : living;
    const before = living.length > 0 ? this.context.host.random.pick(living) : undefined;
    this.#write(order.toSpliced(before === undefined ? 0 : order.indexOf(before) + 1, 0, joiner), [
      joiner,
      before ?? joiner,
    ]);
  }

  #close(asker: Id, gone: readonly Id[]): void {
    this.#write(
      this.order.filter((id) => id === this.#self || !gone.includes(id)),
      [asker],
    );
  }

  /** Rewrites the ring as its coordinator, if anything differs, and tells every member. */
  #write(order: readonly Id[], concerned: readonly Id[] = []): void {
    const { ring: old, version } = this.current;
    const nodes = order.flatMap((id) => {
      const member = this.#members.get(id);
      if (!member) return old.nodes.filter((node) => node.id === id);
      return [
        {
          id,
          address: member.address.host,
          port: member.address.port,
          clientPort: member.clientPort,
        },
      ];
    });
    const ring = { coordinator: this.#self, nodes };
    const differs = digest(ring) !== digest(old);
    if (differs) this.#adopt(this.#versioned(ring, version[0] + 1));
    for (const id of new Set(concerned)) this.#tellSuccessor(id);
    for (const { profile } of differs ? this.context.memberList.living : []) {
      if (!concerned.includes(profile.id))
        this.context.send(profile.id, { type: 'ring', ...this.current });
    }
  }

  #tellSuccessor(id: Id): void {
    const successor = this.#from(id).find((other) => this.#members.has(other)) ?? id;
    if (id !== this.#self) this.#say(id, { type: 'SUCCESSOR', successor, ...this.current });
  }

  /** Of two rings with one counter, the larger stands. The other's nodes then join it. */
  #versioned(ring: Ring, counter: number): VersionedRing {
    return { ring, version: [counter, ring.nodes.length, ring.coordinator ?? 0, digest(ring)] };
  }

  #adopt(versioned: VersionedRing): void {
    this.current = versioned;
    this.context.host.store.writeRing(versioned.ring);
    this.changed.emit();
  }

  #say(to: Id, unsent: Unsent<Said>): void {
    const frame = {
      ...unsent,
      ref: `${SIDE_REF}${this.context.memberList.self.incarnation}.${++this.#serial}`,
    };
    this.#note({ kind: 'send', to }, frame);
    this.context.send(to, frame);
  }

  #note(way: { kind: 'send'; to: Id } | { kind: 'receive'; from: Id }, frame: Said): void {
    const { type, ref } = frame;
    const content =
      type === 'SUCCESSOR'
        ? { successor: frame.successor }
        : type === 'JOIN'
          ? {}
          : { gone: frame.gone };
    const note = {
      ...way,
      time: this.context.host.clock.now(),
      node: this.#self,
      ref,
      message: { type, ...content },
    };
    this.notes = [...this.notes.slice(1 - MAX_NOTES), note];
  }
}
