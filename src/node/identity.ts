import type { Id } from '../base/id';
import type { MemberList } from '../membership/member-list';
import type { Host } from '../protocol/host';
import type { Profile } from '../protocol/profile';
import { randomName } from '../protocol/random-name';

export interface Identity {
  /** An explicit id, which the node never gives up. */
  id?: Id;
  /** The automatic id to try if none is stored. */
  suggestedId: Id;
  name: string;
  parent?: Id;
  observer?: boolean;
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
    runsOnly: null,
    lockedAt: identity.lock ? 0 : null,
    firewalled: false,
    unreached: [],
    aside: false,
    clientPort: identity.clientPort ?? null,
    startedAt: host.wallTime(),
  };
}

/** An automatic id that no known node has. It is stored for the next launch. */
export function anotherId(host: Host, memberList: MemberList, suggestedId: Id): Id {
  const taken = new Set([memberList.self.id, ...memberList.known.map(({ profile }) => profile.id)]);
  // Chance keeps clones, who all give way at once, from choosing alike again.
  let id = suggestedId;
  for (let span = 4; taken.has(id); span *= 2) id = suggestedId + host.random.integer(1, span);
  host.store.write('id', id);
  return id;
}
