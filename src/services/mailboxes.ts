import { least } from 'd3-array';
import { addressee } from '../protocol/addressee';
import type { LabRecord, Post, Receipt } from '../protocol/records';
import { byPlace, type ReplicatedSet } from '../replication/replicated-set';

/** Posts by addressee, and then by id. */
type Index = Map<string, Map<string, Post>>;

/**
 * An index on the replica of posts. Until it is cleared, a post is always in one of two lists of its
 * addressee: it is waiting, or a receipt has claimed it and it is received.
 */
export class Mailboxes {
  readonly #waiting: Index = new Map();
  readonly #received: Index = new Map();
  /** By the id of the post, and then of the receipt. */
  readonly #claims = new Map<string, Map<string, Receipt>>();

  constructor(private readonly replica: ReplicatedSet) {
    for (const record of replica.all()) this.#index(record, undefined);
    replica.changed.on(({ record, before }) => this.#index(record, before));
  }

  oldestFor(name: string): Post | undefined {
    return least(this.#waiting.get(addressee(name))?.values() ?? [], byPlace);
  }

  /** In the order of the queue. */
  receivedBy(name: string): Post[] {
    return [...(this.#received.get(addressee(name))?.values() ?? [])].sort(byPlace);
  }

  /**
   * Whether its post went to somebody else while this receipt lay unseen on a dead node. A later
   * reservation counts too, because full disks may have lost its confirmation.
   */
  isOvertaken({ id, post, confirmed, at }: Receipt): boolean {
    const claims = [...(this.#claims.get(post ?? '')?.values() ?? [])];
    return (
      !confirmed && claims.some((other) => other.id !== id && (other.confirmed || other.at > at))
    );
  }

  #index(record: LabRecord, before: LabRecord | undefined): void {
    if (before?.kind === 'post') this.#remove(before);
    if (record.kind === 'post') this.#refile(record.id);
    if (before?.kind === 'receipt' && before.post !== null) {
      this.#claims.get(before.post)?.delete(before.id);
      this.#refile(before.post);
    }
    if (record.kind === 'receipt' && record.post !== null) {
      this.#claims.set(
        record.post,
        (this.#claims.get(record.post) ?? new Map<string, Receipt>()).set(record.id, record),
      );
      this.#refile(record.post);
    }
  }

  #remove({ id, to }: Post): void {
    for (const index of [this.#waiting, this.#received]) index.get(addressee(to))?.delete(id);
  }

  #refile(id: string): void {
    const post = this.replica.get(id);
    if (post?.kind !== 'post') return;
    this.#remove(post);
    if (post.cleared) return;
    const index = this.#claims.get(id)?.size ? this.#received : this.#waiting;
    const name = addressee(post.to);
    index.set(name, (index.get(name) ?? new Map<string, Post>()).set(id, post));
  }
}
