import type { Peer } from '../membership/member-list';
import type { Rpc } from '../messaging/rpc';
import { MAX_BATCH } from '../protocol/frames';
import { BUCKETS, type LabRecord, type SetName } from '../protocol/records';
import type { ReplicatedSet } from './replicated-set';

/** What became of a copy on one member. */
export type Copied = 'saved' | 'unsaved' | 'unanswered';

export const NO_SECOND_DISK = "no other member's disk would take a copy";

/** Gets records from one node's ledgers into another's. */
export class AntiEntropy {
  readonly #catchingUp = new Set<ReplicatedSet>();

  constructor(
    private readonly rpc: Rpc,
    ledgers: Record<SetName, ReplicatedSet>,
  ) {
    rpc.serve('copy', ({ ledger, records }) => ({ saved: ledgers[ledger].merge(records) }));
    rpc.serve('pull', ({ ledger, sums, from }) => page(ledgers[ledger], sums, from));
  }

  /** Pushes at most `MAX_BATCH` records, and reports each member's answer as it comes. */
  copy(
    ledger: ReplicatedSet,
    records: LabRecord[],
    peers: readonly Peer[],
    answered?: (result: Copied) => void,
  ): void {
    for (const peer of peers) {
      this.rpc.ask(peer, { about: 'copy', ledger: ledger.name, records }, (answer) =>
        answered?.(answer ? (answer.saved ? 'saved' : 'unsaved') : 'unanswered'),
      );
    }
  }

  /** Fetches all that a member has and this node lacks, a page at a time, so nothing else waits. */
  pull(ledger: ReplicatedSet, peer: Peer, done: (complete: boolean) => void, from = 0): void {
    this.rpc.ask(
      peer,
      { about: 'pull', ledger: ledger.name, sums: [...ledger.sums], from },
      (answer) => {
        if (!answer) return done(false);
        ledger.merge(answer.records);
        if (answer.next > from && answer.next < BUCKETS) this.pull(ledger, peer, done, answer.next);
        else done(true);
      },
    );
  }

  /** A member has said what its ledger sums to. One at a time is enough to catch up from. */
  compare(ledger: ReplicatedSet, peer: Peer, sum: number): void {
    if (sum === ledger.sum || sum === 0 || this.#catchingUp.has(ledger)) return;
    this.#catchingUp.add(ledger);
    this.pull(ledger, peer, () => this.#catchingUp.delete(ledger));
  }
}

function page(ledger: ReplicatedSet, theirs: readonly number[], from: number) {
  const records: LabRecord[] = [];
  let next = from;
  for (; next < BUCKETS && records.length < MAX_BATCH; next++) {
    if (ledger.sums[next] !== theirs[next]) records.push(...ledger.bucket(next));
  }
  return { records, next };
}
