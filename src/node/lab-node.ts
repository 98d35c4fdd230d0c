import { Refusal } from '../base/errors';
import type { Id } from '../base/id';
import { Signal } from '../base/signal';
import { Links } from '../membership/links';
import { Membership } from '../membership/membership';
import type { Gossip } from '../protocol/datagrams';
import type { Chunk } from '../protocol/frames';
import type { Host } from '../protocol/host';
import { addressText, type Address, type Profile, type Token } from '../protocol/profile';
import { newToken } from '../protocol/token';
import type { Collected } from '../services/collection';
import { ManagedRing } from '../services/managed-ring';
import { Questions } from '../services/questions';
import { choose } from './choices';
import type { CommandOf, NodeCommand, NodeEvent, NodeSnapshot, ResultOf, Status } from './contract';
import { Elections } from './elections';
import { Epochs } from './epochs';
import { Observation } from './observation';
import { reportElections, reportMembership } from './reporting';
import { Services } from './services';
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
  clientPort?: number;
  /** Forgets the stored ring and coordinator. */
  drop?: boolean;
  /** False keeps every script from running on this node. */
  scripts?: boolean;
  /** Locks the lab against the others. */
  lock?: boolean;
}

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
  readonly #ring: ManagedRing;
  readonly #observation: Observation;
  #value: number;
  #collected: Collected | null = null;

  constructor(
    private readonly host: Host,
    private readonly options: NodeOptions,
  ) {
    this.#value = options.value ?? host.random.integer(1, 100);
    const membership = new Membership(host, this.#firstProfile(), {
      gossip: () => this.#gossip(),
      leader: () => this.#elections.leader,
      patience: () => this.#settings.current.patience,
    });
    const { roster } = membership;
    const links = new Links(host, membership);
    const questions = new Questions(host.clock, roster, links);
    if (options.drop) host.store.writeRing({ coordinator: null, nodes: [] });
    const ring = new ManagedRing({ host, roster, send: (to, frame) => links.sendTo(to, frame) });
    const settings = new SharedSettings(
      host.store,
      roster,
      links,
      () => this.#epochs.current,
      options,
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
      questions,
      elections,
      ring,
      chunk: () => this.#chunk(),
    };
    this.#membership = membership;
    this.#settings = settings;
    this.#elections = elections;
    this.#ring = ring;
    this.#observation = new Observation(parts);
    this.services = new Services(parts);

    membership.outranked.on((elder) => this.#giveWay(elder));
    this.services.collection.failed.on((message) => emit({ event: 'error', message }));
    this.services.collection.collected.on((collected) => {
      this.#collected = collected;
      emit({ event: 'collected', ...collected });
    });
    for (const signal of [
      membership.detector.suspicionChanged,
      elections.stirred,
      this.services.changed,
    ]) {
      signal.on(() => this.changed.emit());
    }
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
    const { board, ledgers, postOffice } = this.services;
    return {
      status: this.#status(),
      value: this.#value,
      nodes: nodesOf(elections, this.#membership, this.host.clock.now()),
      settings,
      overlay,
      cuts: cutsOf(elections),
      team,
      electing: elections.electing,
      collecting: this.services.collection.busy,
      collected: this.#collected,
      board: { sum: ledgers.board.sum, unplaced: board.unplaced },
      token: { holder: postOffice.token.holder, ring: postOffice.token.ring },
      runs: runsOf(elections, this.host),
    };
  }

  #execute(command: NodeCommand, view: View): unknown {
    const { faults } = this.#membership;
    const { board, postOffice } = this.services;
    switch (command.type) {
      case 'elect':
        return this.#elect(command, view);
      case 'collect':
        return this.services.collection.collect();
      case 'status':
        return this.#status();
      case 'value':
        this.#value = command.value;
        return this.#emit({ event: 'value', value: command.value });
      case 'board':
        return board.entries(command.last);
      case 'add-entry':
        return new Promise((resolve, reject) =>
          board.add(command.text, command.requestId, { resolve, reject }),
        );
      case 'send-post':
        return new Promise((resolve, reject) =>
          postOffice.send(command, command.requestId, { resolve, reject }),
        );
      case 'receive-post':
        return new Promise((resolve, reject) =>
          postOffice.receive(command.to, command.requestId, { resolve, reject }),
        );
      case 'switch': {
        const token = this.#tokenOf(command.id);
        const others = faults.current.off.filter((other) => other !== token);
        return this.#membership.inject({ off: command.on ? others : [...others, token] });
      }
      case 'split':
        if (view.members.every(({ id }) => command.ids.includes(id)))
          throw new Refusal('a split must leave a member on the other side');
        return this.#membership.inject({
          apart: [...new Set(command.ids)].map((id) => this.#tokenOf(id)),
        });
      case 'heal':
        return this.#membership.inject({ apart: [] });
      case 'edit-node': {
        const { type, id, ...edit } = command;
        if (edit.parent === id) throw new Refusal(`node ${id} cannot be its own parent`);
        if (edit.parent && !view.members.some((member) => member.id === edit.parent))
          throw new Refusal(`node ${edit.parent} is not a member`);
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

  #status(): Status {
    const { order, current } = this.#ring;
    return {
      ...statusOf(this.#elections),
      token: this.services.postOffice.token.holder,
      ring: { coordinator: current.ring.coordinator, order },
    };
  }

  #gossip(): Gossip {
    const { board, posts } = this.services.ledgers;
    return {
      settings: this.#settings.version,
      epoch: this.#epochs.current,
      ring: this.#ring.current.version,
      board: board.sum,
      top: board.top,
      posts: posts.sum,
    };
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
      clientPort: options.clientPort ?? null,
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

  #emit(event: NodeEvent): void {
    this.events.emit(event);
    this.changed.emit();
  }
}
