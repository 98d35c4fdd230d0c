import { messageOf, Unavailable } from '../base/errors';
import { addressee } from '../protocol/addressee';
import type { LabRecord, Post, Receipt } from '../protocol/records';
import { NO_SECOND_DISK, type AntiEntropy, type CopyResult } from '../replication/anti-entropy';
import type { ReplicatedSet } from '../replication/replicated-set';
import type { Outcome, ServiceContext } from './context';
import { Mailboxes } from './mailboxes';
import { pageOf, type Page } from './page';
import { isEmptyReceipt } from './record-rules';
import {
  earlierAttempt,
  requestKey,
  writeFailure,
  type RequestId,
  type RequestKey,
} from './request-id';
import { TokenRing, type Visit } from './token-ring';

const MAX_WAITING = 2000;
const GIVE_UP_MS = 20_000;

/** One visit of the token serves at most this many requests, so that no node starves the others. */
const MAX_PER_VISIT = 32;

type NewPost = Pick<Post, 'from' | 'to' | 'text'>;
export type ShownPost = Pick<Post, 'id' | 'from' | 'to' | 'text' | 'at'>;

interface Request {
  readonly key: RequestKey;
  /** Works out this request's record from the queue as it is now, or null if none is needed. */
  record(): Post | Receipt | null;
  readonly outcome: Outcome<ShownPost | null>;
  /** The reservation that this request made. It may cancel only this one. */
  reservation?: Receipt;
  cancelDeadline(): void;
}

type Served = Map<Request, Post | Receipt>;

/** Whether it adds a post to the queue, or reserves one. That is safe only on two disks. */
function changesQueue(record: LabRecord): boolean {
  return record.kind !== 'receipt' || (record.post !== null && !record.confirmed);
}

/** A queue of posts that only the holder of the token may read or change. */
export class PostOffice {
  readonly token: TokenRing;
  readonly #mailboxes: Mailboxes;
  /** In order of arrival. A request stays until it is answered, however often the token is lost. */
  readonly #requests = new Set<Request>();

  constructor(
    private readonly context: ServiceContext,
    private readonly replica: ReplicatedSet,
    private readonly replication: AntiEntropy,
  ) {
    this.#mailboxes = new Mailboxes(replica);
    this.token = new TokenRing(context, {
      wanted: () => this.#requests.size > 0,
      sum: () => replica.sum,
      catchUp: (peer, done) => replication.pull(replica, peer, done),
      use: (visit) => this.#serve(visit),
    });
  }

  send(
    { from, to, text }: NewPost,
    requestId: RequestId | undefined,
    outcome: Outcome<ShownPost | null>,
  ): void {
    const { host } = this.context;
    const key = requestKey('post', requestId, [from, to, text], host.random);
    const matches = (old: LabRecord) =>
      old.kind === 'post' && old.from === from && old.to === to && old.text === text;
    this.#enqueue(key, outcome, () => {
      const known = earlierAttempt(this.replica, key, matches);
      if (known?.kind === 'post') return known;
      const { id, request } = key;
      const place = this.replica.top + 1;
      return { kind: 'post', id, request, from, to, text, place, at: host.wallTime() };
    });
  }

  receive(to: string, requestId: RequestId | undefined, outcome: Outcome<ShownPost | null>): void {
    const { host } = this.context;
    const key = requestKey('receipt', requestId, addressee(to), host.random);
    // A receipt of version 0.1 names no addressee, so its post is compared. An empty one always
    // fits.
    const matches = (old: LabRecord) => addressee(this.#postOf(old)?.to ?? to) === addressee(to);
    this.#enqueue(key, outcome, () => {
      const earlier = earlierAttempt(this.replica, key, matches);
      const known = earlier?.kind === 'receipt' ? earlier : undefined;
      if (known?.confirmed || (known?.post && !this.#mailboxes.isOvertaken(known))) return known;
      const post = this.#mailboxes.oldestFor(to)?.id ?? null;
      // An empty answer needs remembering only if the request can be repeated.
      if (post === null && requestId === undefined && !known) return null;
      return {
        ...(known ?? { kind: 'receipt', id: key.id, request: key.request }),
        post,
        confirmed: false,
        at: Math.max(host.wallTime(), (known?.at ?? 0) + 1),
      };
    });
  }

  /** The posts that have left the queue for this name. Reading them needs no token. */
  received(to: string, until?: number): Page<ShownPost> {
    // A post that this node is still reserving may go back into the queue.
    const reserving = new Set(
      [...this.#requests].map(({ reservation }) =>
        reservation && this.replica.get(reservation.id) === reservation ? reservation.post : null,
      ),
    );
    const posts = this.#mailboxes.receivedBy(to).filter(({ id }) => !reserving.has(id));
    return pageOf(posts, until, shown);
  }

  /** Takes posts off the list of those received. A post that is still in the queue stays there. */
  clear(to: string, ids: readonly string[]): void {
    const cleared = this.#mailboxes
      .receivedBy(to)
      .filter(({ id }) => ids.includes(id))
      .map((post) => ({ ...post, cleared: true }));
    if (cleared.length === 0) return;
    this.replica.write(cleared);
    this.replication.copy(this.replica, cleared, this.context.memberList.living);
  }

  #enqueue(key: RequestKey, outcome: Request['outcome'], record: Request['record']): void {
    if (this.#requests.size >= MAX_WAITING)
      throw new Unavailable(`${MAX_WAITING} requests are waiting for the token already`);
    const cancelDeadline = this.context.host.clock.after(GIVE_UP_MS, () =>
      this.#fail(request, `the token did not come within ${GIVE_UP_MS / 1000} s`),
    );
    const request: Request = { key, record, outcome, cancelDeadline };
    this.#requests.add(request);
    this.token.want();
  }

  /**
   * A receive takes two rounds. The first reserves the post on every member, and the second
   * confirms it and answers the client. So after a crash, either every member knows of the receipt
   * or no client has seen the post.
   */
  #serve(visit: Visit): void {
    const served: Served = new Map();
    for (const request of [...this.#requests].slice(0, MAX_PER_VISIT)) {
      try {
        const record = request.record();
        if (record) served.set(request, this.#store(request, record));
        else this.#settle(request, null);
      } catch (error) {
        if (error instanceof Unavailable) this.#fail(request, messageOf(error));
        else this.#settle(request, error as Error);
      }
    }
    this.#replicate([...served.values()], visit, (safe) => this.#finish(served, safe, visit));
  }

  #store(request: Request, record: Post | Receipt): Post | Receipt {
    const isNew = record !== this.replica.get(record.id);
    if (changesQueue(record)) {
      this.replica.write([record]);
      if (isNew && record.kind === 'receipt') request.reservation = record;
    } else {
      this.replica.merge([record]);
    }
    return record;
  }

  /**
   * The second round confirms each reservation that is on two disks, and cancels the others. It
   * continues even if a disk is now full, since the reservation alone keeps a post out of the
   * queue.
   */
  #finish(served: Served, safe: boolean, visit: Visit): void {
    const receipts: Receipt[] = [];
    const cancelled: Request[] = [];
    for (const [request, record] of served) {
      if (safe || !changesQueue(record)) {
        if (record.kind === 'receipt') receipts.push({ ...record, confirmed: true });
        continue;
      }
      served.delete(request);
      if (record === request.reservation) {
        receipts.push({ ...record, post: null, at: record.at + 1 });
        cancelled.push(request);
      } else {
        this.#fail(request, NO_SECOND_DISK);
      }
    }
    const stored = this.replica.merge(receipts);
    this.#replicate(receipts, visit, () => {
      for (const [request, record] of served) {
        const post = this.#postOf(record);
        this.#settle(request, post ? shown(post) : null);
      }
      for (const request of cancelled) {
        // If the disk still holds the reservation, a restart would bring it back.
        if (stored) delete request.reservation;
        this.#fail(request, NO_SECOND_DISK);
      }
      visit.end();
    });
  }

  /** Calls `then` once every member has the records. They are `safe` if one has them on disk. */
  #replicate(records: LabRecord[], visit: Visit, then: (safe: boolean) => void): void {
    const peers = this.context.memberList.living;
    if (records.length === 0 || peers.length === 0) return then(true);
    const results: CopyResult[] = [];
    this.replication.copy(this.replica, records, peers, (result) => {
      if (results.push(result) < peers.length || !visit.valid()) return;
      if (results.includes('unanswered')) visit.fail();
      else then(results.includes('saved'));
    });
  }

  #postOf(record: LabRecord): Post | undefined {
    const post = record.kind === 'receipt' ? this.replica.get(record.post ?? '') : record;
    return post?.kind === 'post' ? post : undefined;
  }

  /** Fails a request. The error says whether this or an earlier attempt has stored anything. */
  #fail(request: Request, cause: string): void {
    const { key, reservation } = request;
    const left = reservation ?? this.replica.get(key.id) ?? this.replica.get(key.request);
    this.#settle(request, writeFailure(cause, key, left !== undefined && !isEmptyReceipt(left)));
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
