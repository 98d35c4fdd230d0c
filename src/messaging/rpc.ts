import type { Cancel, Clock } from '../base/clock';
import type { Id } from '../base/id';
import type { MemberList, Peer } from '../membership/member-list';
import type { RpcRequest, RpcResponse, RpcResponseTo } from '../protocol/frames';
import type { Links } from './links';

/** Longer than a busy member's grace period, so that only a lost request runs into it. */
const TIMEOUT_MS = 5000;
const MAX_PENDING = 10_000;

type About = RpcRequest['about'];
type Handler<A extends About> = (
  request: Extract<RpcRequest, { about: A }>,
) => Omit<RpcResponseTo<A>, 'about'>;

/** Requests and responses between members. They use the bulk lane, so they delay no election. */
export class Rpc {
  readonly #pending = new Map<number, { peer: Peer; settle: (answer?: RpcResponse) => void }>();
  readonly #handlers = new Map<About, (request: never) => object>();
  #serial = 0;

  constructor(
    private readonly clock: Clock,
    private readonly memberList: MemberList,
    private readonly links: Links,
  ) {
    links.frames.on(({ peer, frame }) => {
      if (frame.type === 'request') {
        const response = this.answer(frame.request);
        links.send(peer, { type: 'response', serial: frame.serial, response }, 'bulk');
      } else if (frame.type === 'response') {
        const asked = this.#pending.get(frame.serial);
        if (asked?.peer === peer) asked.settle(frame.response);
      }
    });
    memberList.left.on(({ peer }) => this.#giveUpOn(peer));
    links.interrupted.on((peer) => this.#giveUpOn(peer));
  }

  serve<A extends About>(about: A, handler: Handler<A>): void {
    this.#handlers.set(about, handler);
  }

  /** What this node would answer. */
  answer<Q extends RpcRequest>(request: Q): RpcResponseTo<Q['about']> {
    const { about } = request;
    return { about, ...this.#handlers.get(about)?.(request as never) } as RpcResponseTo<Q['about']>;
  }

  /** Calls back exactly once, and later. There is no answer if the member leaves or is too slow. */
  ask<Q extends RpcRequest>(
    peer: Peer,
    request: Q,
    answered: (answer?: RpcResponseTo<Q['about']>) => void,
  ): void {
    const serial = ++this.#serial;
    const settle = (answer?: RpcResponse) => {
      cancel();
      this.#pending.delete(serial);
      const matches = answer?.about === request.about;
      answered(matches ? (answer as RpcResponseTo<Q['about']>) : undefined);
    };
    const cancel = this.clock.after(peer.alive ? TIMEOUT_MS : 0, settle);
    if (this.#pending.size >= MAX_PENDING) return;
    this.#pending.set(serial, { peer, settle });
    this.links.send(peer, { type: 'request', serial, request }, 'bulk');
  }

  /** Asks a member by its id, or this node itself. */
  async askNode<Q extends RpcRequest>(
    id: Id,
    request: Q,
  ): Promise<RpcResponseTo<Q['about']> | undefined> {
    if (id === this.memberList.self.id) return this.answer(request);
    const peer = this.memberList.member(id);
    return peer && new Promise((resolve) => this.ask(peer, request, resolve));
  }

  /** The answers of those of these nodes that answer within this time, in the order of `ids`. */
  async askEach<Q extends RpcRequest>(
    ids: readonly Id[],
    request: Q,
    waitMs = TIMEOUT_MS,
  ): Promise<Map<Id, RpcResponseTo<Q['about']>>> {
    let cancel: Cancel | undefined;
    const timeUp = new Promise<undefined>((resolve) => {
      cancel = this.clock.after(waitMs, () => resolve(undefined));
    });
    const answers = await Promise.all(
      ids.map((id) => Promise.race([this.askNode(id, request), timeUp])),
    );
    cancel?.();
    return new Map(ids.flatMap((id, at) => (answers[at] ? [[id, answers[at]]] : [])));
  }

  /** The callbacks run later, when the rest of the node has also learned of the loss. */
  #giveUpOn(peer: Peer): void {
    const lost = [...this.#pending].filter(([, asked]) => asked.peer === peer);
    if (lost.length === 0) return;
    this.clock.after(0, () => {
      for (const [serial, asked] of lost) if (this.#pending.has(serial)) asked.settle();
    });
  }
}
