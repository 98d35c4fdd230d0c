import { Unavailable } from '../base/errors';
import type { LabRecord, Post, Receipt } from '../protocol/records';
import { recordId, type Outcome, type RequestId, type ServiceContext } from './context';
import type { Ledger } from './ledger';
import { Mailboxes } from './mailboxes';
import type { Copied, Replication } from './replication';
import { TokenRing, type Visit } from './token-ring';

const MAX_WAITING = 2000;
const GIVE_UP_MS = 20_000;

/** One stay of the token serves at most this many, so that no node starves the others. */
const MAX_PER_VISIT = 32;

export type Letter = Pick<Post, 'from' | 'to' | 'text'>;
export type ShownPost = Pick<Post, 'id' | 'from' | 'to' | 'text' | 'at'>;

interface Request {
  /** Works out this request's record from the queue as it is now, or null if none is needed. */
  record(): Post | Receipt | null;
  readonly outcome: Outcome<ShownPost | null>;
  /** Whether it has written anything, which then has to be seen through. */
  begun: boolean;
  cancelDeadline(): void;
}

/** A queue of posts that only the holder of the token may read or change. */
export class PostOffice {
  readonly token: TokenRing;
  readonly #mailboxes: Mailboxes;
  /** In order of arrival. A request stays until it is answered, however often the token is lost. */
  readonly #requests = new Set<Request>();

  constructor(
    private readonly context: ServiceContext,
    private readonly ledger: Ledger,
    private readonly replication: Replication,
  ) {
    this.#mailboxes = new Mailboxes(ledger);
    this.token = new TokenRing(context, {
      wanted: () => this.#requests.size > 0,
      sum: () => ledger.sum,
      catchUp: (peer, done) => replication.pull(ledger, peer, done),
      use: (visit) => this.#serve(visit),
    });
  }

  send({ from, to, text }: Letter, requestId: RequestId, outcome: Outcome<ShownPost | null>): void {
    const { ledger, context } = this;
    const id = recordId('post', requestId, context.host);
    this.#enqueue(outcome, () => {
      const known = ledger.get(id);
      return known?.kind === 'post'
        ? known
        : { kind: 'post', id, from, to, text, place: ledger.top + 1, at: context.host.wallTime() };
    });
  }

  receive(to: string, requestId: RequestId, outcome: Outcome<ShownPost | null>): void {
    const { host } = this.context;
    const id = recordId('receipt', requestId, host);
    this.#enqueue(outcome, () => {
      const known = this.ledger.get(id);
      if (known?.kind === 'receipt' && !this.#mailboxes.isOvertaken(known)) return known;
      const post = this.#mailboxes.oldestFor(to)?.id ?? null;
      // An empty answer needs remembering only if the request can be repeated.
      if (post === null && requestId === undefined && !known) return null;
      return {
        kind: 'receipt',
        id,
        post,
        confirmed: false,
        at: Math.max(host.wallTime(), (known?.at ?? 0) + 1),
      };
    });
  }

  #enqueue(outcome: Request['outcome'], record: Request['record']): void {
    if (this.#requests.size >= MAX_WAITING)
      throw new Unavailable(`${MAX_WAITING} requests are waiting for the token already`);
    const cancelDeadline = this.context.host.clock.after(GIVE_UP_MS, () => {
      const state = request.begun
        ? 'it may still take effect; repeat it with the same requestId'
        : 'nothing was done';
      this.#settle(
        request,
        new Unavailable(`the token did not come within ${GIVE_UP_MS / 1000} s, and ${state}`),
      );
    });
    const request: Request = { record, outcome, begun: false, cancelDeadline };
    this.#requests.add(request);
    this.token.want();
  }

  /**
   * Receipts take two rounds. The first reserves the post on every member; only the second makes
   * it the client's. So whatever a crash leaves behind, either all know of it or no client saw it.
   */
  #serve(visit: Visit): void {
    const served = new Map<Request, Post | Receipt>();
    for (const request of [...this.#requests].slice(0, MAX_PER_VISIT)) {
      const record = request.record();
      if (!record) this.#settle(request, null);
      else if (this.#write([record], [request])) served.set(request, record);
    }
    const requests = [...served.keys()];
    const answer = () => {
      for (const [request, record] of served) {
        const post = this.ledger.get(record.kind === 'post' ? record.id : (record.post ?? ''));
        this.#settle(request, post?.kind === 'post' ? shown(post) : null);
      }
      visit.end();
    };
    this.#spread([...served.values()], requests, visit, () => {
      const confirmed = [...served.values()].flatMap((record) =>
        record.kind === 'receipt' ? [{ ...record, confirmed: true }] : [],
      );
      if (this.#write(confirmed, requests)) this.#spread(confirmed, requests, visit, answer);
      else visit.end();
    });
  }

  #write(records: LabRecord[], requests: Request[]): boolean {
    try {
      this.ledger.write(records);
    } catch (error) {
      for (const request of requests) this.#settle(request, error as Error);
      return false;
    }
    for (const request of requests) request.begun = true;
    return true;
  }

  /** Goes on once every member has the records, and one of them on disk. */
  #spread(records: LabRecord[], requests: Request[], visit: Visit, then: () => void): void {
    const peers = this.context.roster.living;
    if (records.length === 0 || peers.length === 0) return then();
    const results: Copied[] = [];
    this.replication.copy(this.ledger, records, peers, (result) => {
      if (results.push(result) < peers.length || !visit.valid()) return;
      if (results.includes('unanswered')) return visit.fail();
      if (results.includes('saved')) return then();
      const refusal = new Unavailable(
        "no other member's disk would take a copy, so this is not safe",
      );
      for (const request of requests) this.#settle(request, refusal);
      visit.end();
    });
  }

  #settle(request: Request, result: ShownPost | null | Error): void {
    if (!this.#requests.delete(request)) return;
    request.cancelDeadline();
    if (result instanceof Error) request.outcome.reject(result);
    else request.outcome.resolve(result);
  }
}

function shown({ id, from, to, text, at }: Post): ShownPost {
  return { id, from, to, text, at };
}
