import type { NodeSnapshot, NodeSummary, Status } from '../api/contract';
import { ascending, type Id } from '../base/id';
import type { Connectivity } from '../diagnosis/peers';
import type { Membership } from '../membership/membership';
import { addressText, type Profile } from '../protocol/profile';
import { shown } from '../protocol/settings';
import { traitsOf } from '../runtime/script';
import type { Collected } from '../services/collection';
import { joins } from '../topology/overlay';
import type { NodeParts } from './wiring';

/** How long a dead node stays in the picture. One that an injected fault hides stays for ever. */
const REMEMBER_MS = 60_000;

export function snapshotOf(parts: NodeParts, collected: Collected | null): NodeSnapshot {
  const { host, elections, monitor, services } = parts;
  const { settings, algorithm, planned, overlay, component } = elections.view;
  return {
    status: statusOf(parts),
    value: parts.own.value,
    nodes: nodesOf(parts),
    settings: shown(settings),
    algorithm: traitsOf(algorithm),
    scripts: parts.library.versions.flatMap(({ script, version: [, , by, digest] }) =>
      script ? { ...traitsOf(script), by, digest } : [],
    ),
    failure: settings.failure?.message ?? null,
    acceptsScripts: parts.controller.acceptsScripts,
    lockedBy: parts.lock.holder?.id ?? null,
    overlay,
    cuts: planned.links.filter((link) => settings.cuts.some((cut) => joins(link, cut))),
    component,
    agreement: monitor.agreement(),
    otherSide: monitor.otherSide(),
    collecting: services.collection.busy,
    collected,
    ...services.snapshot(),
    ...parts.experiments.snapshot(),
    runs: elections.runs.history.map(({ name, program, semantics, ageMs, decision, activity }) => ({
      name,
      algorithm: program.name,
      dynamic: semantics.survivesFaults,
      startedAt: Math.round(host.wallTime() - ageMs),
      leader: decision,
      activity,
    })),
  };
}

export function statusOf({ elections, services, ring }: NodeParts): Status {
  const { self, members, place, settings, overlay } = elections.view;
  return {
    id: self.id,
    members: members.map(({ id }) => id),
    leader: elections.leader,
    algorithm: settings.algorithm,
    overlay: settings.overlay,
    neighbours: ascending(place?.weights.keys() ?? []),
    parent: place?.parent ?? null,
    children: ascending(place?.children ?? []),
    next: overlay.kind === 'ring' && place ? place.next : null,
    sent: elections.runs.history[0]?.sent.total ?? 0,
    token: services.postOffice.token.holder,
    ring: { coordinator: ring.current.ring.coordinator, order: ring.order },
  };
}

function nodesOf({ host, membership, elections, monitor }: NodeParts): NodeSummary[] {
  const { memberList, detector, faults } = membership;
  const followed = monitor.followed();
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
    const remembered = host.clock.now() - since < REMEMBER_MS || faults.blocks(profile.incarnation);
    if (!alive && remembered) nodes.set(profile.id, summary(profile, 'dead'));
  }
  for (const profile of elections.view.members) {
    const peer = memberList.member(profile.id);
    nodes.set(profile.id, summary(profile, peer && detector.suspects(peer) ? 'suspect' : 'alive'));
  }
  return [...nodes.values()].sort((a, b) => a.id - b.id);
}

export function connectivityOf(membership: Membership): Connectivity {
  const { memberList, traversal, router, faults, relays, partialPartitions, sharedAddresses } =
    membership;
  const { self, answering, known } = memberList;
  const { inbound, firewalled } = traversal.tcp;
  return {
    answering: answering.map(({ address }) => address),
    // If only PCs that cannot be dialled have failed to dial this one, the fault may be theirs.
    inbound: inbound === 'blocked' && !firewalled ? null : inbound,
    injected:
      faults.isOff(self.incarnation) ||
      known.some(({ profile }) => faults.blocks(profile.incarnation)),
    profiles: [self, ...answering.map(({ profile }) => profile)],
    unconnectable: known
      .filter(({ answers, address }) => !answers && traversal.tunnels.ignores(address))
      .map(({ profile }) => profile.id)
      .concat(partialPartitions.withoutConnections()),
    shared: { own: sharedAddresses.own, others: sharedAddresses.others },
    relaysFor: answering
      .filter(({ incarnation }) => router.relay.isUsedBy(incarnation))
      .map(({ profile }) => profile.id),
    relayed: answering.flatMap((peer) => {
      const relay = relays.relayOf(peer);
      return relay ? { id: peer.profile.id, through: relay.profile.id } : [];
    }),
  };
}
