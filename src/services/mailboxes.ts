import { least } from 'd3-array';
import { getOrCreate } from '../base/get-or-create';
import { addressee } from '../protocol/addressee';
import type { LabRecord, Post, Receipt } from '../protocol/records';
import type { ReplicatedSet } from '../replication/replicated-set';
import { byPlace } from './record-rules';

/** Posts by addressee, and then by id. */
type Index = Map<string, Map<string, Post>>;

/**
 * An index of the posts by addressee. Until it is cleared, a post is either waiting or received. It
 * is received once a receipt claims it.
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
   * Whether another request took the post while this receipt was only on a crashed node. A later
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
    if (record.kind === 'post') this.#reindex(record.id);
    if (before?.kind === 'receipt' && before.post !== null) {
      this.#claims.get(before.post)?.delete(before.id);
      this.#reindex(before.post);
    }
    if (record.kind === 'receipt' && record.post !== null) {
      const claims = getOrCreate(this.#claims, record.post, () => new Map<string, Receipt>());
      claims.set(record.id, record);
      this.#reindex(record.post);
    }
  }

  #remove({ id, to }: Post): void {
    for (const index of [this.#waiting, this.#received]) index.get(addressee(to))?.delete(id);
  }

  #reindex(id: string): void {
    const post = this.replica.get(id);
    if (post?.kind !== 'post') return;
    this.#remove(post);
    if (post.cleared) return;
    const index = this.#claims.get(id)?.size ? this.#received : this.#waiting;
    getOrCreate(index, addressee(post.to), () => new Map<string, Post>()).set(id, post);
  }
}
