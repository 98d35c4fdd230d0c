import type { Clock } from '../base/clock';
import type { MemberList, Peer } from '../membership/member-list';
import type { RpcRequest, RpcResponse, RpcResponseTo } from '../protocol/frames';
import type { Links } from './links';

const ANSWER_MS = 5000;
const MAX_OPEN_QUESTIONS = 10_000;

type About = RpcRequest['about'];
type Server<A extends About> = (
  question: Extract<RpcRequest, { about: A }>,
) => Omit<RpcResponseTo<A>, 'about'>;

/** Requests and answers between members, on connections apart from all election traffic. */
export class Rpc {
  readonly #open = new Map<number, { peer: Peer; settle: (answer?: RpcResponse) => void }>();
  readonly #servers = new Map<About, (question: never) => object>();
  #serial = 0;

  constructor(
    private readonly clock: Clock,
    memberList: MemberList,
    private readonly links: Links,
  ) {
    links.frames.on(({ peer, frame }) => {
      if (frame.type === 'question') {
        links.send(
          peer,
          { type: 'answer', serial: frame.serial, answer: this.answer(frame.question) },
          'bulk',
        );
      } else if (frame.type === 'answer') {
        const asked = this.#open.get(frame.serial);
        if (asked?.peer === peer) asked.settle(frame.answer);
      }
    });
    memberList.left.on(({ peer }) => this.#giveUpOn(peer));
    links.interrupted.on((peer) => this.#giveUpOn(peer));
  }

  serve<A extends About>(about: A, server: Server<A>): void {
    this.#servers.set(about, server);
  }

  /** What this node would answer. */
  answer<Q extends RpcRequest>(question: Q): RpcResponseTo<Q['about']> {
    const { about } = question;
    return { about, ...this.#servers.get(about)?.(question as never) } as RpcResponseTo<Q['about']>;
  }

  /** Calls back once, and never at once: with nothing if the member dies or takes too long. */
  ask<Q extends RpcRequest>(
    peer: Peer,
    question: Q,
    answered: (answer?: RpcResponseTo<Q['about']>) => void,
  ): void {
    const serial = ++this.#serial;
    const settle = (answer?: RpcResponse) => {
      cancel();
      this.#open.delete(serial);
      answered(
        answer?.about === question.about ? (answer as RpcResponseTo<Q['about']>) : undefined,
      );
    };
    const cancel = this.clock.after(peer.alive ? ANSWER_MS : 0, settle);
    if (this.#open.size >= MAX_OPEN_QUESTIONS) return;
    this.#open.set(serial, { peer, settle });
    this.links.send(peer, { type: 'question', serial, question }, 'bulk');
  }

  /** Later, so that whoever asked finds the rest of the node up to date with the loss. */
  #giveUpOn(peer: Peer): void {
    const lost = [...this.#open].filter(([, asked]) => asked.peer === peer);
    if (lost.length === 0) return;
    this.clock.after(0, () => {
      for (const [serial, asked] of lost) if (this.#open.has(serial)) asked.settle();
    });
  }
}
