import { digest } from '../base/digest';
import { Refusal } from '../base/errors';
import { ascending, type Id } from '../base/id';
import { Signal } from '../base/signal';
import { Links } from '../membership/links';
import { Membership } from '../membership/membership';
import { parentsOf } from '../overlay/plan';
import { cyclesOf } from '../overlay/tree';
import type { Chunk } from '../protocol/frames';
import type { Host } from '../protocol/host';
import { addressText, type Address, type Profile, type Token } from '../protocol/profile';
import { isSlowed, type Settings } from '../protocol/settings';
import { newToken } from '../protocol/token';
import { Collection, type Collected } from '../services/collection';
import { choose } from './choices';
import type { CommandOf, NodeCommand, NodeEvent, NodeSnapshot, ResultOf } from './contract';
import { Elections } from './elections';
import { Epochs } from './epochs';
import { Observation } from './observation';
import { SharedSettings, type Preferences } from './shared-settings';
import { cutsOf, nodesOf, runsOf, statusOf } from './snapshot';
import type { View } from './view';

export interface NodeOptions extends Preferences {
  /** An explicit id, which the node never gives up. */
  id?: Id;
  /** The automatic id to try if none is stored. */
  suggestedId: Id;
  name: string;
  parent?: Id;
  value?: number;
}

/** One participant of a lab. It wires the parts to a host, takes commands and gives events. */
export class LabNode {
  readonly events = new Signal<NodeEvent>();
  /** The snapshot is out of date. */
  readonly changed = new Signal();
  /** An older node has this node's explicit id, so this one has to stop. */
  readonly refused = new Signal<string>();
  readonly #epochs = new Epochs();
  readonly #membership: Membership;
  readonly #settings: SharedSettings;
  readonly #elections: Elections;
  readonly #collection: Collection;
  readonly #observation: Observation;
  #value: number;
  #collected: Collected | null = null;

  constructor(
    private readonly host: Host,
    private readonly options: NodeOptions,
  ) {
    this.#value = options.value ?? host.random.integer(1, 100);
    const membership = new Membership(host, this.#firstProfile(), {
      gossip: () => ({ settings: this.#settings.version, epoch: this.#epochs.current }),
      leader: () => this.#elections.leader,
      patience: () => this.#settings.current.patience,
    });
    const links = new Links(host, membership);
    this.#membership = membership;
    this.#settings = new SharedSettings(
      host.store,
      membership.roster,
      links,
      () => this.#epochs.current,
      options,
    );
    // Before the elections hear of it, so that a death is told ahead of what follows from it.
    this.#reportMembership();
    this.#elections = new Elections(host, membership, links, this.#settings, this.#epochs);
    this.#reportElections();
    this.#collection = this.#collectOver(links);
    this.#observation = new Observation(host, membership, links, this.#elections, () =>
      this.#chunk(),
    );
  }

  get id(): Id {
    return this.#membership.roster.self.id;
  }

  /** A node may be at this address. A `lasting` hint is tried for as long as this node runs. */
  hint(address: Address, lasting = false): void {
    this.#membership.search.hint(address, lasting);
  }

  sayGoodbye(): void {
    this.#membership.sayGoodbye();
  }

  /** Takes effect before it returns, apart from what has to be asked of other nodes. */
  async execute<C extends NodeCommand>(command: C): Promise<ResultOf<C>> {
    const result = this.#execute(command, this.#elections.settle());
    this.changed.emit();
    return (await result) as ResultOf<C>;
  }

  snapshot(): NodeSnapshot {
    const elections = this.#elections;
    const { settings, overlay, team } = elections.view;
    return {
      status: statusOf(elections),
      value: this.#value,
      nodes: nodesOf(elections, this.#membership, this.host.clock.now()),
      settings,
      overlay,
      cuts: cutsOf(elections),
      team,
      electing: elections.electing,
      collecting: this.#collection.busy,
      collected: this.#collected,
      runs: runsOf(elections, this.host),
    };
  }

  #execute(command: NodeCommand, view: View): unknown {
    const { faults } = this.#membership;
    switch (command.type) {
      case 'elect':
        return this.#elect(command, view);
      case 'collect':
        return this.#collection.collect();
      case 'status':
        return statusOf(this.#elections);
      case 'value':
        this.#value = command.value;
        return this.#emit({ event: 'value', value: command.value });
      case 'switch': {
        const token = this.#tokenOf(command.id);
        const others = faults.current.off.filter((other) => other !== token);
        return this.#membership.inject({ off: command.on ? others : [...others, token] });
      }
      case 'split':
        return this.#membership.inject({
          apart: [...new Set(command.ids)].map((id) => this.#tokenOf(id)),
        });
      case 'heal':
        return this.#membership.inject({ apart: [] });
      case 'edit-node': {
        const { type, id, ...edit } = command;
        if (edit.parent === id) throw new Refusal(`node ${id} cannot be its own parent`);
        return this.#observation.ask(id, { about: 'edit', edit });
      }
      case 'inspect':
        return this.#observation.ask(command.id, { about: 'node' });
      case 'trace':
        return this.#observation.trace(command);
      default:
        return this.#elections.apply(choose(view, command, this.host.random));
    }
  }

  #elect(
    { algorithm = this.options.election, from = 'here' }: CommandOf<'elect'>,
    view: View,
  ): void {
    const { order } = view.overlay;
    if (order.length === 0) throw new Refusal('every node is an observer, so none can be elected');
    const chosen = choose(view, { type: 'configure', algorithm }, this.host.random);
    // Leaving the settings alone lets simultaneous requests merge into one election.
    const settings = chosen.algorithm === view.settings.algorithm ? view.settings : chosen;
    const one = from === 'random' ? this.host.random.pick(order) : this.id;
    this.#elections.apply(settings, from === 'all' ? 'all' : [one]);
  }

  #tokenOf(id: Id): Token {
    const { roster } = this.#membership;
    const peer = roster.member(id) ?? roster.known.findLast(({ profile }) => profile.id === id);
    const profile = id === this.id ? roster.self : peer?.profile;
    if (!profile) throw new Refusal(`there is no node ${id} in this lab`);
    return profile.token;
  }

  #firstProfile(): Profile {
    const { host, options } = this;
    const stored = host.store.read('id');
    const id = options.id ?? stored ?? options.suggestedId;
    if (options.id === undefined && stored === undefined) host.store.write('id', id);
    return {
      id,
      token: newToken(host.random),
      revision: 0,
      name: options.name,
      address: host.network.address(),
      parent: options.parent ?? null,
      observer: false,
      startedAt: host.wallTime(),
    };
  }

  #giveWay(elder: Profile): void {
    const { roster } = this.#membership;
    const { host, options, id: was } = this;
    if (options.id !== undefined) {
      return this.refused.emit(
        `id ${was} is taken by ${elder.name} at ${addressText(elder.address)}`,
      );
    }
    const taken = new Set([was, ...roster.known.map(({ profile }) => profile.id)]);
    // Chance keeps clones, who all give way at once, from choosing alike again.
    let id = options.suggestedId;
    for (let span = 4; taken.has(id); span *= 2)
      id = options.suggestedId + host.random.integer(1, span);
    host.store.write('id', id);
    this.#membership.relaunch(id, newToken(host.random));
    this.#emit({ event: 'renumbered', id, was });
  }

  #chunk(): Chunk {
    const { self, bornAt } = this.#membership.roster;
    return {
      id: self.id,
      value: this.#value,
      name: self.name,
      address: addressText(self.address),
      uptimeMs: Math.round(this.host.clock.now() - bornAt),
      ...this.host.load(),
    };
  }

  #collectOver(links: Links): Collection {
    const { roster } = this.#membership;
    const elections = this.#elections;
    const slowed = () => isSlowed(elections.view.settings);
    const collection = new Collection({
      clock: this.host.clock,
      self: () => roster.self,
      leader: () => (elections.electing && !slowed() ? null : elections.leader),
      team: () => elections.view.team,
      slowed,
      seekLeader: () => elections.seekLeader(),
      chunk: () => this.#chunk(),
      send: (to, frame) => {
        const peer = roster.member(to);
        if (peer) links.send(peer, frame);
      },
    });
    links.frames.on(({ peer, frame }) => {
      if (
        frame.type !== 'DataRequest' &&
        frame.type !== 'DataChunk' &&
        frame.type !== 'CompleteData'
      )
        return;
      elections.settle();
      collection.receive(peer.profile.id, frame);
    });
    links.interrupted.on(({ profile }) => collection.askAgain(profile.id));
    elections.moved.on(() => collection.advance());
    collection.failed.on((message) => this.#emit({ event: 'error', message }));
    collection.collected.on((collected) => {
      this.#collected = collected;
      this.#emit({ event: 'collected', ...collected });
    });
    return collection;
  }

  #reportMembership(): void {
    const { roster, faults, detector, outranked } = this.#membership;
    roster.joined.on(({ profile: { id, name } }) => this.#emit({ event: 'joined', id, name }));
    roster.left.on(({ peer: { profile }, departure }) => {
      this.#emit({ event: 'left', id: profile.id, name: profile.name, cause: departure });
    });
    faults.changed.on(() => {
      const known = [roster.self, ...roster.known.map(({ profile }) => profile)];
      const ids = (tokens: Token[]) =>
        ascending(known.filter(({ token }) => tokens.includes(token)).map(({ id }) => id));
      this.#emit({
        event: 'faults',
        off: ids(faults.current.off),
        apart: ids(faults.current.apart),
      });
    });
    detector.suspicionChanged.on(() => this.changed.emit());
    outranked.on((elder) => this.#giveWay(elder));
  }

  #reportElections(): void {
    const elections = this.#elections;
    elections.viewChanged.on(({ before }) => this.#reportView(elections.view, before));
    elections.decided.on((leader) => {
      this.#emit({ event: 'leader', leader, algorithm: elections.view.settings.algorithm });
    });
    elections.failed.on((message) => this.#emit({ event: 'error', message }));
    elections.stirred.on(() => this.changed.emit());
  }

  #reportView(view: View, before: View): void {
    const ids = view.members.map(({ id }) => id);
    if (ids.join() !== before.members.map(({ id }) => id).join())
      this.#emit({ event: 'members', ids });

    if (view.settings !== before.settings) {
      const { run, ...settings } = view.settings;
      const changed = (Object.keys(settings) as (keyof Settings)[]).filter(
        (key) => digest(view.settings[key]) !== digest(before.settings[key]),
      );
      this.#emit({ event: 'settings', changed, pace: settings.paceMs, ...settings });
    }

    const known = cyclesOf(parentsOf(before.members));
    for (const id of cyclesOf(parentsOf(view.members))) {
      const message = `the parents named from node ${id} lead back to it, so its own choice is ignored`;
      if (!known.includes(id)) this.#emit({ event: 'warning', message });
    }
  }

  #emit(event: NodeEvent): void {
    this.events.emit(event);
    this.changed.emit();
  }
}
