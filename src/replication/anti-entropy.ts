import type { Peer } from '../membership/member-list';
import type { Rpc } from '../messaging/rpc';
import { MAX_BATCH } from '../protocol/frames';
import { BUCKETS, type LabRecord, type SetName } from '../protocol/records';
import type { ReplicatedSet } from './replicated-set';

/** The result of pushing records to one member. */
export type CopyResult = 'saved' | 'unsaved' | 'unanswered';

export const NO_SECOND_DISK = "no other member's disk would take a copy";

/** Keeps replicas equal: a writer pushes its records, and a node that differs pulls the rest. */
export class AntiEntropy {
  readonly #catchingUp = new Set<ReplicatedSet>();

  constructor(
    private readonly rpc: Rpc,
    replicas: Record<SetName, ReplicatedSet>,
  ) {
    rpc.serve('copy', ({ replica, records }) => ({ saved: replicas[replica].merge(records) }));
    rpc.serve('pull', ({ replica, sums, from }) => page(replicas[replica], sums, from));
  }

  /** Pushes records in batches. `onResult` is called for each member and each batch. */
  copy(
    replica: ReplicatedSet,
    records: LabRecord[],
    peers: readonly Peer[],
    onResult?: (result: CopyResult) => void,
  ): void {
    for (let at = 0; at < records.length; at += MAX_BATCH) {
      const batch = records.slice(at, at + MAX_BATCH);
      for (const peer of peers)
        this.rpc.ask(peer, { about: 'copy', replica: replica.name, records: batch }, (response) =>
          onResult?.(response ? (response.saved ? 'saved' : 'unsaved') : 'unanswered'),
        );
    }
  }

  /**
   * Fetches the records that this node lacks. It goes a page at a time, so other traffic can pass.
   */
  pull(replica: ReplicatedSet, peer: Peer, done: (complete: boolean) => void, from = 0): void {
    const sums = [...replica.sums];
    this.rpc.ask(peer, { about: 'pull', replica: replica.name, sums, from }, (response) => {
      if (!response) return done(false);
      const { records, next } = response;
      replica.merge(records);
      if (next > from && next < BUCKETS) this.pull(replica, peer, done, next);
      else done(true);
    });
  }

  /** Pulls from a member whose checksum differs, unless a pull is under way already. */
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
