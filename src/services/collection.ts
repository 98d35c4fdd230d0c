import { Timer } from '../base/clock';
import { UserError } from '../base/errors';
import type { Id } from '../base/id';
import { Signal } from '../base/signal';
import type { Chunk, FrameOf } from '../protocol/frames';
import { MAX_MEMBERS } from '../topology/plan';
import type { ServiceContext } from './context';

const MAX_OWN_REQUESTS = 64;
const MAX_GATHERINGS = MAX_OWN_REQUESTS * MAX_MEMBERS;

/**
 * Longer than the failure detector waits for a busy node, so only a lost frame causes a timeout.
 */
const GATHER_MS = 5000;
const GIVE_UP_MS = 30_000;

type CollectionFrame = FrameOf<'DataRequest' | 'DataChunk' | 'CompleteData'>;

export interface Collected {
  leader: Id;
  chunks: Chunk[];
  sum: number;
  /** Nodes that were members when the collection began, and gave no chunk. */
  missing: Id[];
}

/** What collection needs from its node. */
interface CollectionContext extends ServiceContext {
  /** Also null while an election is under way. */
  leader(): Id | null;
  /** The members of this node's component of the overlay. */
  component(): readonly Id[];
  /** Whether the lab is paced or paused, so that an election may take any time. */
  slowed(): boolean;
  chunk(): Chunk;
}

interface Request {
  readonly component: readonly Id[];
  readonly deadline: Timer;
  sentTo: Id | null;
}

interface Gathering {
  readonly requester: Id;
  readonly chunks: Map<Id, Chunk>;
  readonly deadline: Timer;
  /** The nodes that have not answered. Null until this node knows that it is the leader. */
  awaited: Set<Id> | null;
}

/** Gathers a chunk of data from every node, through the leader. It costs 2n messages. */
export class Collection {
  readonly collected = new Signal<Collected>();
  readonly failed = new Signal<string>();
  readonly #requests = new Map<string, Request>();
  readonly #gatherings = new Map<string, Gathering>();
  #serial = 0;

  constructor(private readonly context: CollectionContext) {}

  get busy(): boolean {
    return this.#requests.size > 0;
  }

  collect(): void {
    if (this.#requests.size >= MAX_OWN_REQUESTS) {
      throw new UserError(`${MAX_OWN_REQUESTS} collections are waiting already`);
    }
    const requestId = `${this.context.memberList.self.incarnation}.${++this.#serial}`;
    const deadline = new Timer(this.context.host.clock, () => {
      if (this.context.slowed()) return deadline.set(GIVE_UP_MS);
      this.#requests.delete(requestId);
      this.failed.emit(`no leader answered the collection within ${GIVE_UP_MS / 1000} s`);
    });
    deadline.set(GIVE_UP_MS);
    this.#requests.set(requestId, { component: this.context.component(), deadline, sentTo: null });
    this.advance();
  }

  /** Call when the leader or the members change. */
  advance(): void {
    const leader = this.context.leader();
    for (const [requestId, request] of this.#requests) {
      if (request.sentTo === leader) continue;
      request.sentTo = leader;
      if (leader !== null) this.#send(leader, { type: 'DataRequest', requestId, toLeader: true });
    }
    for (const [requestId, gathering] of this.#gatherings) this.#gather(requestId, gathering);
    if (leader === null && this.busy) this.context.seekLeader();
  }

  /** Call when frames to or from this member were lost. Repeating a request does no harm. */
  askAgain(id: Id): void {
    for (const request of this.#requests.values()) if (request.sentTo === id) request.sentTo = null;
    for (const [requestId, { awaited }] of this.#gatherings) {
      if (awaited?.has(id)) this.#send(id, { type: 'DataRequest', requestId, toLeader: false });
    }
    this.advance();
  }

  receive(from: Id, frame: CollectionFrame): void {
    const { requestId } = frame;
    if (frame.type === 'CompleteData') return this.#complete(requestId, from, frame.chunks);
    if (frame.type === 'DataRequest') {
      if (frame.toLeader) return this.#accept(requestId, from);
      return this.#send(from, { type: 'DataChunk', requestId, chunk: this.context.chunk() });
    }
    const gathering = this.#gatherings.get(requestId);
    if (!gathering?.awaited?.delete(from)) return;
    gathering.chunks.set(from, { ...frame.chunk, id: from });
    this.#gather(requestId, gathering);
  }

  #send(to: Id, frame: CollectionFrame): void {
    if (to === this.context.memberList.self.id) this.receive(to, frame);
    else this.context.send(to, frame);
  }

  #accept(requestId: string, requester: Id): void {
    if (this.#gatherings.has(requestId) || this.#gatherings.size >= MAX_GATHERINGS) return;
    const deadline = new Timer(this.context.host.clock, () => this.#finish(requestId, gathering));
    const gathering: Gathering = { requester, chunks: new Map(), deadline, awaited: null };
    deadline.set(GIVE_UP_MS);
    this.#gatherings.set(requestId, gathering);
    this.#gather(requestId, gathering);
  }

  #gather(requestId: string, gathering: Gathering): void {
    const { id: self } = this.context.memberList.self;
    const component = this.context.component();
    if (!gathering.awaited) {
      if (this.context.leader() !== self) return;
      gathering.awaited = new Set(component.filter((id) => id !== self));
      gathering.chunks.set(self, this.context.chunk());
      gathering.deadline.set(GATHER_MS);
      for (const id of gathering.awaited)
        this.#send(id, { type: 'DataRequest', requestId, toLeader: false });
    }
    if (!component.some((id) => gathering.awaited?.has(id))) this.#finish(requestId, gathering);
  }

  #finish(requestId: string, { requester, chunks, deadline, awaited }: Gathering): void {
    deadline.clear();
    this.#gatherings.delete(requestId);
    if (!awaited) return;
    const sorted = [...chunks.values()].sort((a, b) => a.id - b.id);
    this.#send(requester, { type: 'CompleteData', requestId, chunks: sorted });
  }

  #complete(requestId: string, leader: Id, chunks: Chunk[]): void {
    const request = this.#requests.get(requestId);
    if (!request) return;
    request.deadline.clear();
    this.#requests.delete(requestId);
    const sum = chunks.reduce((total, { value }) => total + value, 0);
    this.collected.emit({
      leader,
      chunks,
      // Fifteen digits hold any sum of whole numbers, and make 0.1 + 0.2 read 0.3.
      sum: Number(sum.toPrecision(15)),
      missing: request.component.filter((id) => !chunks.some((chunk) => chunk.id === id)),
    });
  }
}
