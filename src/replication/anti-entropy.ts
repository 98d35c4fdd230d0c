import type { Peer } from '../membership/member-list';
import type { Rpc } from '../messaging/rpc';
import { MAX_BATCH } from '../protocol/frames';
import { BUCKETS, type LabRecord, type SetName } from '../protocol/records';
import type { ReplicatedSet } from './replicated-set';

/** What became of a copy on one member. */
export type Copied = 'saved' | 'unsaved' | 'unanswered';

export const NO_SECOND_DISK = "no other member's disk would take a copy";

/** Gets records from one node's replicas into another's. */
export class AntiEntropy {
  readonly #catchingUp = new Set<ReplicatedSet>();

  constructor(
    private readonly rpc: Rpc,
    replicas: Record<SetName, ReplicatedSet>,
  ) {
    rpc.serve('copy', ({ replica, records }) => ({ saved: replicas[replica].merge(records) }));
    rpc.serve('pull', ({ replica, sums, from }) => page(replicas[replica], sums, from));
  }

  /** Pushes at most `MAX_BATCH` records, and reports each member's answer as it comes. */
  copy(
    replica: ReplicatedSet,
    records: LabRecord[],
    peers: readonly Peer[],
    answered?: (result: Copied) => void,
  ): void {
    for (const peer of peers) {
      this.rpc.ask(peer, { about: 'copy', replica: replica.name, records }, (answer) =>
        answered?.(answer ? (answer.saved ? 'saved' : 'unsaved') : 'unanswered'),
      );
    }
  }

  /** Fetches all that a member has and this node lacks, a page at a time, so nothing else waits. */
  pull(replica: ReplicatedSet, peer: Peer, done: (complete: boolean) => void, from = 0): void {
    this.rpc.ask(
      peer,
      { about: 'pull', replica: replica.name, sums: [...replica.sums], from },
      (answer) => {
        if (!answer) return done(false);
        replica.merge(answer.records);
        if (answer.next > from && answer.next < BUCKETS)
          this.pull(replica, peer, done, answer.next);
        else done(true);
      },
    );
  }

  /** A member has said what its replica sums to. One at a time is enough to catch up from. */
  compare(replica: ReplicatedSet, peer: Peer, sum: number): void {
    if (sum === replica.sum || sum === 0 || this.#catchingUp.has(replica)) return;
    this.#catchingUp.add(replica);
    this.pull(replica, peer, () => this.#catchingUp.delete(replica));
  }
}

function page(replica: ReplicatedSet, theirs: readonly number[], from: number) {
  const records: LabRecord[] = [];
  let next = from;
  for (; next < BUCKETS && records.length < MAX_BATCH; next++) {
    if (replica.sums[next] !== theirs[next]) records.push(...replica.bucket(next));
  }
  return { records, next };
}
