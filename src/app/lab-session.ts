import { hostname } from 'node:os';
import type { NetworkReport } from '../api/application-contract';
import type { NodeCommand, ResultOf } from '../api/contract';
import type { Cancel } from '../base/clock';
import { Conflict, UserError } from '../base/errors';
import { MAX_ID, type Id } from '../base/id';
import { Signal } from '../base/signal';
import { nodes, oneLine, shorten } from '../base/words';
import { MAX_LOCAL_NODES, type Options } from '../config/options';
import { diagnose } from '../diagnosis/network';
import type { LabNode } from '../node/lab-node';
import { PeerDiscovery } from '../platform/discovery/peer-discovery';
import { LOOPBACK } from '../platform/net/adapters';
import type { Credentials } from '../platform/net/envelope';
import { MAX_NAME_LENGTH } from '../protocol/limits';
import { isLoopback } from '../protocol/profile';
import type { Pc } from './pc';
import { startRealNode, type RealNode } from './real-node';

/** The application's time in one lab: its main node, any added nodes, and the search for peers. */
export class LabSession {
  readonly discovery: PeerDiscovery;
  /** A node has been added on this PC. */
  readonly added = new Signal<LabNode>();
  /** The node that the console and the windows act as. */
  acting: LabNode;
  readonly #locals = new Set<RealNode>();
  /** Rejects each command that waits for its result, which a stopped node would never give. */
  readonly #pending = new Set<(error: Error) => void>();
  readonly #stopListening: Cancel;

  private constructor(
    private readonly pc: Pc,
    private readonly options: Options,
    readonly lab: Credentials,
    readonly main: RealNode,
  ) {
    const { adapters, contacts } = pc;
    this.acting = main.node;
    const mdns = options.mdns !== false;
    this.discovery = new PeerDiscovery(lab, main.sockets, adapters, contacts, mdns);
    this.discovery.found.on(({ address, lasting }) =>
      main.node.membership.joinProber.hint(address, lasting),
    );
    this.#stopListening = contacts.lost.on(({ host, port }) =>
      main.node.membership.joinProber.unhint({ host: adapters.localised(host), port }),
    );
  }

  static async begin(pc: Pc, options: Options, lab: Credentials): Promise<LabSession> {
    const lastByte = Number(pc.adapters.address.split('.').at(-1));
    const main = await startRealNode(pc, lab, options, (slot) => ({
      ...options,
      name: nameOf(options, options.name === undefined ? slot : 0),
      suggestedId: Math.max(1, lastByte + slot),
    }));
    return new LabSession(pc, options, lab, main);
  }

  get locals(): LabNode[] {
    return [...this.#locals].map(({ node }) => node);
  }

  get nodes(): LabNode[] {
    return [this.main.node, ...this.locals];
  }

  actAs(id: Id): void {
    const node = this.nodes.find((one) => one.id === id);
    if (!node)
      throw new UserError(
        `node ${id} is not on this PC, which has ${nodes(this.nodes.map((one) => one.id))}`,
      );
    this.acting = node;
  }

  execute<C extends NodeCommand>(node: LabNode, command: C): Promise<ResultOf<C>> {
    const result = node.execute(command);
    return new Promise((resolve, reject) => {
      this.#pending.add(reject);
      void result.then(resolve, reject).finally(() => this.#pending.delete(reject));
    });
  }

  /** Call about once a second, and when the adapters have changed. */
  updateDiscovery(): void {
    const remote = this.main.node
      .connectivity()
      .answering.filter((address) => !isLoopback(address));
    this.pc.adapters.prefer(remote.map(({ host }) => host));
    this.discovery.poll(remote.length === 0);
  }

  report(): NetworkReport {
    const survey = this.discovery.survey();
    const peers = this.main.node.connectivity();
    const { sealed, port, adapters, discovery, labs } = survey;
    const { inbound, relayed, relaysFor } = peers;
    const contacts = this.pc.contacts.names;
    const findings = diagnose(survey, peers);
    return {
      sealed,
      port,
      adapters,
      discovery,
      labs,
      inbound,
      relayed,
      relaysFor,
      contacts,
      findings,
    };
  }

  /** Await each call before the next, so that every node picks an id that is still free. */
  async addLocals(count: number): Promise<void> {
    const added: LabNode[] = [];
    try {
      while (added.length < count) added.push(await this.#startLocal());
    } finally {
      // They join together. One by one, each would cause an election among all the others.
      const main = { host: LOOPBACK, port: this.main.sockets.port };
      for (const node of added) node.membership.joinProber.hint(main, true);
    }
  }

  async #startLocal(): Promise<LabNode> {
    const { pc, options, lab, main } = this;
    if (this.#locals.size >= MAX_LOCAL_NODES)
      throw new UserError(`at most ${MAX_LOCAL_NODES} nodes can be added here`);
    const living = main.node.snapshot().nodes.filter(({ health }) => health !== 'dead');
    const taken = new Set([...living, ...this.locals].map(({ id }) => id));
    let suggestedId = main.node.id;
    while (taken.has(suggestedId)) suggestedId = (suggestedId % MAX_ID) + 1;

    const place = { dataDir: options.dataDir, near: options.port };
    const local = await startRealNode(pc, lab, place, (slot) => ({
      name: nameOf(options, slot),
      suggestedId,
      follows: true,
      addedBy: main.node.id,
      drop: options.drop,
      scripts: options.scripts,
    }));
    this.#locals.add(local);
    this.added.emit(local.node);
    main.node.shareGroupWith(local.node.id);
    return local.node;
  }

  async removeLocal(id: Id): Promise<void> {
    const local = [...this.#locals].find(({ node }) => node.id === id);
    if (!local) throw new UserError(`node ${id} is not one that was added here`);
    this.#locals.delete(local);
    if (this.acting === local.node) this.acting = this.main.node;
    await local.stop();
  }

  async end(): Promise<void> {
    this.discovery.close();
    this.#stopListening();
    const message = `this PC left the lab "${this.lab.name}" before the answer came; the request may have taken effect there, and in no other lab`;
    for (const reject of this.#pending) reject(new Conflict(message));
    await Promise.all([this.main, ...this.#locals].map((real) => real.stop()));
  }
}

function nameOf({ name = hostname() }: Options, slot: number): string {
  const suffix = slot === 0 ? '' : ` #${slot + 1}`;
  return shorten(oneLine(name), MAX_NAME_LENGTH - suffix.length) + suffix;
}
