import { least } from 'd3-array';
import type { LabRecord, Post, Receipt } from '../protocol/records';
import { byPlace, type Ledger } from './ledger';

/** "Ada", "ada" and " Ada" are one person, above all on a phone's keyboard. */
function addressee(name: string): string {
  return name.trim().normalize().toLowerCase();
}

/** An index on the ledger of posts: who has what waiting, and which receipts claim a post. */
export class Mailboxes {
  readonly #waiting = new Map<string, Map<string, Post>>();
  readonly #claims = new Map<string, Map<string, Receipt>>();

  constructor(private readonly ledger: Ledger) {
    for (const record of ledger.all()) this.#index(record, undefined);
    ledger.changed.on(({ record, before }) => this.#index(record, before));
  }

  oldestFor(name: string): Post | undefined {
    const posts = this.#waiting.get(addressee(name))?.values() ?? [];
    return least(posts, byPlace);
  }

  /** Whether its post went to somebody else while this receipt lay unseen on a dead node. */
  isOvertaken({ id, post, confirmed }: Receipt): boolean {
    const claims = this.#claims.get(post ?? '')?.values() ?? [];
    return !confirmed && [...claims].some((other) => other.id !== id && other.confirmed);
  }

  #index(record: LabRecord, before: LabRecord | undefined): void {
    if (before?.kind === 'post') this.#waiting.get(addressee(before.to))?.delete(before.id);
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

  #refile(id: string): void {
    const post = this.ledger.get(id);
    if (post?.kind !== 'post') return;
    const mailbox = this.#waiting.get(addressee(post.to)) ?? new Map<string, Post>();
    this.#waiting.set(addressee(post.to), mailbox);
    if (this.#claims.get(id)?.size) mailbox.delete(id);
    else mailbox.set(id, post);
  }
}
