import type { NodeCommand, NodeEvent, NodeSnapshot, ResultOf, Status } from '../api/contract';
import { isServiceCommand } from '../api/service-contract';
import { UserError } from '../base/errors';
import type { Id } from '../base/id';
import { Signal } from '../base/signal';
import type { Company } from '../diagnosis/network';
import { Membership } from '../membership/membership';
import type { Sleep } from '../membership/sleep';
import { Links } from '../messaging/links';
import { Rpc } from '../messaging/rpc';
import type { Chunk } from '../protocol/frames';
import type { Gossip } from '../protocol/gossip';
import type { Host } from '../protocol/host';
import { addressText, type Address, type Profile } from '../protocol/profile';
import { randomName } from '../protocol/random-name';
import { shown } from '../protocol/settings';
import { Elections } from '../runs/elections';
import { Epochs } from '../runs/epochs';
import type { Run } from '../runs/run';
import type { Script } from '../runtime/script';
import type { Collected } from '../services/collection';
import { ManagedRing } from '../services/managed-ring';
import { ScriptLibrary } from '../services/script-library';
import { Lock } from '../settings/lock';
import { SharedSettings, type Preferences } from '../settings/shared-settings';
import type { View } from '../settings/view';
import { AgreementMonitor } from './agreement-monitor';
import { AlgorithmController } from './algorithm-controller';
import { anotherId, firstProfile, type Identity } from './identity';
import { inject } from './injection';
import { Observation } from './observation';
import { reportElections, reportMembership } from './reporting';
import { Services } from './services';
import { companyOf, cutsOf, nodesOf, runsOf, scriptsOf, statusOf, traitsOf } from './snapshot';

export interface NodeOptions extends Identity, Preferences {
  value?: number;
  /** Starts switched off. */
  off?: boolean;
  /** Forgets the stored ring and coordinator. */
  drop?: boolean;
}

/** What the instructor's lock leaves to every node, besides the board and the posts. */
const ALWAYS_ALLOWED = new Set<NodeCommand['type']>([
  'elect',
  'prefer',
  'collect',
  'status',
  'value',
  'inspect',
  'trace',
  'source',
  'accept-scripts',
]);

/** One participant of a lab. It wires the parts to a host, takes commands and gives events. */
export class LabNode {
  readonly events = new Signal<NodeEvent>();
  /** The snapshot is out of date. */
  readonly changed = new Signal();
  /** An older node has this node's explicit id, so this one has to stop. */
  readonly refused = new Signal<string>();
  readonly services: Services;
  readonly #epochs = new Epochs();
  readonly #membership: Membership;
  readonly #settings: SharedSettings;
  readonly #elections: Elections;
  readonly #monitor: AgreementMonitor;
  readonly #controller: AlgorithmController;
  readonly #library: ScriptLibrary;
  readonly #lock: Lock;
  readonly #ring: ManagedRing;
  readonly #observation: Observation;
  #value: number;
  /** The last collection, and the run that was the latest then. */
  #collection: { collected: Collected; run: Run | undefined } | null = null;

  constructor(
    private readonly host: Host,
    private readonly options: NodeOptions,
  ) {
    this.#value = options.value ?? host.random.integer(1, 100);
    const membership = new Membership(host, firstProfile(host, options), {
      gossip: () => this.#gossip(),
      leader: () => this.#elections.leader,
      patience: () => this.#settings.current.patience,
    });
    const { memberList } = membership;
    membership.faults.dormant = options.off ?? false;
    const links = new Links(host, membership);
    const rpc = new Rpc(host.clock, memberList, links);
    if (options.drop) host.store.writeRing({ coordinator: null, nodes: [] });
    const ring = new ManagedRing({
      host,
      memberList,
      send: (to, frame) => links.sendTo(to, frame),
    });
    const library = new ScriptLibrary(host, rpc);
    const lock = new Lock(host, membership);
    const settings = new SharedSettings(
      host.store,
      memberList,
      links,
      { epoch: () => this.#epochs.current, forbids: (...change) => lock.forbids(...change) },
      options,
      library.scripts,
    );
    const emit = (event: NodeEvent) => this.#emit(event);
    // Before the elections hear of it, so that a death is told ahead of what follows from it.
    reportMembership(membership, emit);
    const elections = new Elections(host, membership, links, settings, this.#epochs, ring);
    reportElections(elections, emit);

    const parts = {
      host,
      membership,
      links,
      rpc,
      elections,
      ring,
      chunk: () => this.#chunk(),
    };
    this.#membership = membership;
    this.#settings = settings;
    this.#elections = elections;
    this.#monitor = new AgreementMonitor(host.clock, membership, elections, this.#epochs);
    this.#ring = ring;
    this.#library = library;
    this.#lock = lock;
    this.#controller = new AlgorithmController(
      { ...parts, settings, library, lock, emit },
      options,
    );
    this.#observation = new Observation(parts);
    this.services = new Services(parts);

    lock.changed.on(() => emit({ event: 'lock', holder: lock.holder?.id ?? null }));
    membership.gossip.on(({ peer, gossip }) => {
      const source = memberList.member(lock.holder?.id ?? 0) ?? peer;
      library.compare(gossip.scripts, source, lock.guards ? this.id : undefined);
    });
    this.#monitor.announced.on((agreement) => emit({ event: 'agreement', ...agreement }));
    elections.decided.on(() => (this.#collection = null));
    membership.outranked.on((elder) => this.#giveWay(elder));
    this.services.collection.failed.on((message) => emit({ event: 'error', message }));
    this.services.collection.collected.on((collected) => {
      this.#collection = { collected, run: elections.runs[0] };
      emit({ event: 'collected', ...collected });
    });
    for (const signal of [
      membership.detector.suspicionChanged,
      elections.progressed,
      this.#monitor.changed,
      library.changed,
      this.services.changed,
    ]) {
      signal.on(() => this.changed.emit());
    }
  }

  get id(): Id {
    return this.#membership.memberList.self.id;
  }

  /** A node may be at this address. A `lasting` hint is tried for as long as this node runs. */
  hint(address: Address, lasting = false): void {
    this.#membership.joinProber.hint(address, lasting);
  }

  /** Takes back a `lasting` hint. A member at that address stays a member. */
  unhint(address: Address): void {
    this.#membership.joinProber.unhint(address);
  }

  /** Told that its PC is going to sleep, or has woken, a node waits for the network. */
  get sleep(): Pick<Sleep, 'begin' | 'wake'> {
    return this.#membership.sleep;
  }

  /** An adapter has come or gone. */
  recall(): void {
    this.#membership.joinProber.recall();
  }

  company(): Company {
    return companyOf(this.#membership);
  }

  sayGoodbye(): void {
    this.#membership.sayGoodbye();
  }

  /** Gives a script to the lab. Reading its text takes a sandbox, which is the launch's affair. */
  load(script: Script, savedAt?: number): void {
    this.#lock.require();
    this.#controller.load(script, savedAt);
  }

  /** Takes effect before it returns, apart from what has to be asked of other nodes. */
  async execute<C extends NodeCommand>(command: C): Promise<ResultOf<C>> {
    if (!ALWAYS_ALLOWED.has(command.type) && !isServiceCommand(command)) this.#lock.require();
    const result = this.#execute(command, this.#elections.settle());
    this.changed.emit();
    return (await result) as ResultOf<C>;
  }

  snapshot(): NodeSnapshot {
    const elections = this.#elections;
    const { settings, algorithm, overlay, component } = elections.view;
    const collection = this.#collection;
    return {
      status: this.#status(),
      value: this.#value,
      nodes: nodesOf(elections, this.#membership, this.#monitor.followed(), this.host.clock.now()),
      settings: shown(settings),
      algorithm: traitsOf(algorithm),
      scripts: scriptsOf(this.#library),
      failure: settings.failure?.message ?? null,
      acceptsScripts: this.#controller.acceptsScripts,
      lockedBy: this.#lock.holder?.id ?? null,
      overlay,
      cuts: cutsOf(elections),
      component,
      agreement: this.#monitor.agreement(),
      otherSide: this.#monitor.otherSide(),
      collecting: this.services.collection.busy,
      collected: collection && collection.run === elections.runs[0] ? collection.collected : null,
      ...this.services.snapshot(),
      runs: runsOf(elections, this.host),
    };
  }

  #execute(command: NodeCommand, view: View): unknown {
    if (isServiceCommand(command)) return this.services.execute(command);
    switch (command.type) {
      case 'elect':
        return this.#controller.elect(command);
      case 'prefer':
        return this.#controller.preferAlgorithm(command.algorithm);
      case 'collect':
        return this.services.collection.collect();
      case 'status':
        return this.#status();
      case 'value':
        this.#value = command.value;
        return this.#emit({ event: 'value', value: command.value });
      case 'switch':
      case 'split':
      case 'heal':
        return inject(this.#membership, command);
      case 'withdraw':
        return this.#controller.withdraw(command.name);
      case 'source':
        return this.#library.named(command.name).source;
      case 'accept-scripts':
        return this.#controller.acceptScripts(command.on);
      case 'lock':
        return this.#lock.set(command.on);
      case 'edit-node': {
        const { type, id, ...edit } = command;
        if (edit.parent === id) throw new UserError(`node ${id} cannot be its own parent`);
        if (edit.parent && !view.members.some((member) => member.id === edit.parent))
          throw new UserError(`node ${edit.parent} is not a member`);
        return this.#observation.ask(id, { about: 'edit', edit });
      }
      case 'inspect':
        return this.#observation.ask(command.id, { about: 'node' });
      case 'trace':
        return this.#observation.trace(command);
      default:
        return this.#controller.choose(command);
    }
  }

  #status(): Status {
    const { order, current } = this.#ring;
    return {
      ...statusOf(this.#elections),
      token: this.services.postOffice.token.holder,
      ring: { coordinator: current.ring.coordinator, order },
    };
  }

  #gossip(): Gossip {
    return {
      settings: this.#settings.version,
      epoch: this.#epochs.current,
      ring: this.#ring.current.version,
      ...this.services.gossip(),
      scripts: this.#library.digest,
    };
  }

  #giveWay(elder: Profile): void {
    const { memberList } = this.#membership;
    const { host, options, id: was } = this;
    if (options.id !== undefined) {
      return this.refused.emit(
        `id ${was} is taken by ${elder.name} at ${addressText(elder.address)}`,
      );
    }
    const id = anotherId(host, memberList, options.suggestedId);
    this.#membership.relaunch(id, randomName(host.random));
    this.#emit({ event: 'renumbered', id, was });
  }

  #chunk(): Chunk {
    const { self, bornAt } = this.#membership.memberList;
    return {
      id: self.id,
      value: this.#value,
      name: self.name,
      address: addressText(self.address),
      uptimeMs: Math.round(this.host.clock.now() - bornAt),
      ...this.host.load(),
    };
  }

  #emit(event: NodeEvent): void {
    this.events.emit(event);
    this.changed.emit();
  }
}
