import type { NodeEvent } from '../api/contract';
import { Experiments } from '../experiments/experiments';
import { Room } from '../experiments/room';
import { Membership } from '../membership/membership';
import { Links } from '../messaging/links';
import { Rpc } from '../messaging/rpc';
import type { Chunk } from '../protocol/frames';
import type { Host } from '../protocol/host';
import { addressText, mainNodeOf } from '../protocol/profile';
import { Elections } from '../runs/elections';
import { Epochs } from '../runs/epochs';
import { RunTable } from '../runs/run-table';
import { ManagedRing } from '../services/managed-ring';
import { ScriptLibrary } from '../services/script-library';
import { Lock } from '../settings/lock';
import { SharedSettings, type Preferences } from '../settings/shared-settings';
import { AgreementMonitor } from './agreement-monitor';
import { AlgorithmController } from './algorithm-controller';
import { ExperimentController } from './experiment-controller';
import { firstProfile, type Identity } from './identity';
import { Observation } from './observation';
import { reportElections, reportMembership } from './reporting';
import { Services } from './services';

export interface NodeOptions extends Identity, Preferences {
  value?: number;
  /** Starts switched off. */
  off?: boolean;
  /** Forgets the stored ring and coordinator. */
  drop?: boolean;
}

export type NodeParts = ReturnType<typeof wireNode>;

/** Creates the parts of a node, from the lowest layer up, and connects them. */
export function wireNode(host: Host, options: NodeOptions, emit: (event: NodeEvent) => void) {
  const own = { value: options.value ?? host.random.integer(1, 100) };
  const membership: Membership = new Membership(host, firstProfile(host, options), {
    gossip: () => ({
      settings: settings.version,
      epoch: epochs.current,
      ring: ring.current.version,
      ...services.gossip(),
      scripts: library.digest,
      room: room.digest,
    }),
    leader: () => elections.leader,
    patience: () => settings.current.patience,
  });
  const { memberList } = membership;
  membership.faults.startedOff = options.off ?? false;
  const links = new Links(host, membership);
  const rpc = new Rpc(host.clock, memberList, links);
  if (options.drop) host.store.writeRing({ coordinator: null, nodes: [] });
  const ring = new ManagedRing({ host, memberList, send: (to, frame) => links.sendTo(to, frame) });
  const library = new ScriptLibrary(host, rpc);
  const lock = new Lock(host, membership);
  const epochs = new Epochs();
  const runTable = new RunTable(host, links);
  const room: Room = new Room({ host, membership, links, rpc, emit });
  const base = { host, membership, links, rpc, room, ring, library, lock, epochs, runTable, emit };
  const settings = new SharedSettings(base, options, library.scripts);
  // This subscribes before the election does, so that a death is reported before its effects.
  reportMembership(membership, emit);
  const elections = new Elections({ ...base, settings });
  reportElections(elections, emit);

  const chunk = (): Chunk => ({
    id: memberList.self.id,
    value: own.value,
    name: memberList.self.name,
    address: addressText(memberList.self.address),
    uptimeMs: Math.round(host.clock.now() - memberList.bornAt),
    ...host.load(),
  });
  const parts = { ...base, settings, elections, chunk };
  const monitor = new AgreementMonitor(parts);
  const controller = new AlgorithmController(parts, { ...options });
  const observation = new Observation(parts);
  const services = new Services(parts);
  const experiments = new Experiments(
    parts,
    ({ script, author }) =>
      !script || controller.acceptsScripts || author === mainNodeOf(memberList.self),
  );
  const experimentController = new ExperimentController({ ...parts, experiments });

  membership.gossip.on(({ peer, gossip }) => {
    // In a locked lab, scripts are fetched only from the holder of the lock.
    const source = memberList.member(lock.holder?.id ?? 0) ?? peer;
    library.compare(gossip.scripts, source, lock.isEnforcedHere ? memberList.self.id : undefined);
  });
  lock.changed.on(() => emit({ event: 'lock', holder: lock.holder?.id ?? null }));
  monitor.announced.on((agreement) => emit({ event: 'agreement', ...agreement }));
  services.collection.failed.on((message) => emit({ event: 'error', message }));
  return {
    ...parts,
    own,
    monitor,
    controller,
    observation,
    services,
    experiments,
    experimentController,
  };
}
