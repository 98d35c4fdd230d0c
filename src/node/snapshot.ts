import type { NodeSummary, RunSummary, ScriptSummary, Status } from '../api/contract';
import { ascending, type Id } from '../base/id';
import type { Company } from '../diagnosis/network';
import type { Membership } from '../membership/membership';
import type { Host } from '../protocol/host';
import { addressText, type Profile } from '../protocol/profile';
import type { Elections } from '../runs/elections';
import { semanticsOf } from '../runtime/semantics';
import type { Traits } from '../sdk/traits';
import type { ScriptLibrary } from '../services/script-library';
import { joins, type Link } from '../topology/overlay';

/** How long the dead stay in the picture, unless an injected fault keeps them there. */
const REMEMBER_MS = 60_000;

export function statusOf({ view, leader, runs }: Elections): Omit<Status, 'token' | 'ring'> {
  const { self, members, place, settings, overlay } = view;
  return {
    id: self.id,
    members: members.map(({ id }) => id),
    leader,
    algorithm: settings.algorithm,
    overlay: settings.overlay,
    neighbours: ascending(place?.weights.keys() ?? []),
    parent: place?.parent ?? null,
    children: ascending(place?.children ?? []),
    next: overlay.kind === 'ring' && place ? place.next : null,
    sent: runs[0]?.sent.total ?? 0,
  };
}

export function nodesOf(
  { view }: Elections,
  { memberList, detector, faults }: Membership,
  followed: ReadonlyMap<Id, Id | null>,
  now: number,
): NodeSummary[] {
  const summary = (profile: Profile, health: NodeSummary['health']): NodeSummary => ({
    id: profile.id,
    name: profile.name,
    address: addressText(profile.address),
    health,
    parent: profile.parent,
    observer: profile.observer,
    follows: followed.get(profile.id) ?? null,
    off: faults.isOff(profile.incarnation),
    apart: faults.current.apart.includes(profile.incarnation),
  });
  const nodes = new Map<Id, NodeSummary>();
  for (const { profile, since, alive } of memberList.known) {
    const remembered = now - since < REMEMBER_MS || faults.blocks(profile.incarnation);
    if (!alive && remembered) nodes.set(profile.id, summary(profile, 'dead'));
  }
  for (const profile of view.members) {
    const peer = memberList.member(profile.id);
    nodes.set(profile.id, summary(profile, peer && detector.suspects(peer) ? 'suspect' : 'alive'));
  }
  return [...nodes.values()].sort((a, b) => a.id - b.id);
}

export function cutsOf({ view }: Elections): Link[] {
  return view.planned.links.filter((link) => view.settings.cuts.some((cut) => joins(link, cut)));
}

export function runsOf({ runs }: Elections, host: Host): RunSummary[] {
  return runs.map(({ name, view, ageMs, choice, activity }) => ({
    name,
    algorithm: view.algorithm.name,
    dynamic: semanticsOf(view.algorithm).survivesFaults,
    startedAt: Math.round(host.wallTime() - ageMs),
    leader: choice,
    activity,
  }));
}

export function traitsOf({ name, overlay, elects, dynamic, starts, params }: Traits): Traits {
  return { name, overlay, elects, dynamic, starts, params };
}

export function scriptsOf({ shelved }: ScriptLibrary): ScriptSummary[] {
  return shelved.flatMap(({ script, version: [, , by, digest] }) =>
    script ? { ...traitsOf(script), by, digest } : [],
  );
}

export function companyOf({ memberList, traversal, faults }: Membership): Company {
  const { self, answering, known } = memberList;
  // Two PCs that exchange datagrams, and can make no connection, need no third to know it.
  const barred = known.filter(({ address }) => traversal.tunnels.ignores(address));
  const unreached = [...self.unreached, ...barred.map(({ profile }) => profile.id)];
  return {
    answering: answering.map(({ address }) => address),
    inbound: traversal.inbound,
    injected:
      faults.isOff(self.incarnation) ||
      known.some(({ profile }) => faults.blocks(profile.incarnation)),
    profiles: [{ ...self, unreached }, ...answering.map(({ profile }) => profile)],
  };
}
