import type { NodeEvent } from '../api/contract';
import type { Id } from '../base/id';
import type { Signal } from '../base/signal';
import type { Membership } from '../membership/membership';
import type { Host } from '../protocol/host';
import { addressText, type Profile } from '../protocol/profile';
import { randomName } from '../protocol/random-name';

export interface Identity {
  /** An explicit id, which the node never gives up. */
  id?: Id;
  /** The automatic id to try if none is stored. */
  suggestedId: Id;
  name: string;
  parent?: Id;
  observer?: boolean;
  /** For an added node, the id of its PC's main node. */
  addedBy?: Id;
  clientPort?: number;
  /** Starts with the instructor's lock. */
  lock?: boolean;
}

export function firstProfile(host: Host, identity: Identity): Profile {
  const stored = host.store.read('id');
  const id = identity.id ?? stored ?? identity.suggestedId;
  if (identity.id === undefined && stored === undefined) host.store.write('id', id);
  return {
    id,
    incarnation: randomName(host.random),
    revision: 0,
    name: identity.name,
    address: host.network.address(),
    parent: identity.parent ?? null,
    observer: identity.observer ?? false,
    addedBy: identity.addedBy ?? null,
    runsOnly: null,
    lockedAt: identity.lock ? 0 : null,
    firewalled: false,
    noConnections: false,
    unreached: [],
    aside: false,
    clientPort: identity.clientPort ?? null,
    startedAt: host.wallTime(),
  };
}

/** If an older node has this node's id, an automatic id is replaced and an explicit one refused. */
export function resolveIdConflicts(
  {
    host,
    membership,
    emit,
  }: { host: Host; membership: Membership; emit: (event: NodeEvent) => void },
  { id: explicitId, suggestedId }: Identity,
  refused: Signal<string>,
): void {
  membership.idTaken.on((older) => {
    const { self, known } = membership.memberList;
    const was = self.id;
    if (explicitId !== undefined)
      return refused.emit(`id ${was} is taken by ${older.name} at ${addressText(older.address)}`);
    const taken = new Set([was, ...known.map(({ profile }) => profile.id)]);
    // Cloned PCs all change their id at once. A random choice keeps them from colliding again.
    let id = suggestedId;
    for (let span = 4; taken.has(id); span *= 2) id = suggestedId + host.random.integer(1, span);
    host.store.write('id', id);
    membership.rejoinAs(id, randomName(host.random));
    emit({ event: 'renumbered', id, was });
  });
}
