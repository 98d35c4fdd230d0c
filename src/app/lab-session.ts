import { hostname } from 'node:os';
import type { NodeCommand } from '../api/contract';
import type { NetworkReport } from '../api/launch-contract';
import type { Cancel } from '../base/clock';
import { Conflict, UserError } from '../base/errors';
import { MAX_ID, type Id } from '../base/id';
import { oneLine, shorten } from '../base/words';
import { MAX_LOCAL_NODES, type Options } from '../config/options';
import { diagnose } from '../diagnosis/network';
import type { LabNode } from '../node/lab-node';
import type { Contacts } from '../platform/discovery/contacts';
import { PeerDiscovery } from '../platform/discovery/peer-discovery';
import { LOOPBACK, type Adapters } from '../platform/net/adapters';
import type { Credentials } from '../platform/net/envelope';
import type { Load } from '../platform/system/load';
import { MAX_NAME_LENGTH } from '../protocol/limits';
import { isLoopback } from '../protocol/profile';
import type { ScriptHost } from '../runtime/program';
import { PendingRequests } from './pending-requests';
import { startRealNode, type RealNode, type Surroundings } from './real-node';

/** What a launch keeps from one lab to the next. */
export interface Pc {
  adapters: Adapters;
  contacts: Contacts;
  load: Load;
  scripts: ScriptHost;
  warn: (message: string) => void;
}

/** A launch's stay in one lab: its node, any further ones on this PC, and the search for others. */
export class LabSession {
  readonly lookout: PeerDiscovery;
  readonly #locals = new Set<RealNode>();
  readonly #requests = new PendingRequests();
  readonly #stopListening: Cancel;

  private constructor(
    private readonly pc: Pc,
    private readonly options: Options,
    readonly lab: Credentials,
    readonly main: RealNode,
  ) {
    this.lookout = new PeerDiscovery(
      lab,
      main.sockets,
      pc.adapters,
      pc.contacts,
      options.mdns !== false,
    );
    this.lookout.found.on(({ address, lasting }) => main.node.hint(address, lasting));
    this.#stopListening = pc.contacts.lost.on(({ host, port }) =>
      main.node.unhint({ host: pc.adapters.localised(host), port }),
    );
  }

  static async begin(pc: Pc, options: Options, lab: Credentials): Promise<LabSession> {
    const lastByte = Number(pc.adapters.address.split('.').at(-1));
    const main = await startRealNode(surroundings(pc, options, lab, options.port), (slot) => ({
      ...options,
      name: nameOf(options, options.name === undefined ? slot : 0),
      suggestedId: Math.max(1, lastByte + slot),
    }));
    return new LabSession(pc, options, lab, main);
  }

  get locals(): LabNode[] {
    return [...this.#locals].map(({ node }) => node);
  }

  execute(command: NodeCommand): Promise<unknown> {
    return this.#requests.track(this.main.node.execute(command));
  }

  /** Call about once a second, and when the adapters have changed. */
  look(): void {
    const remote = this.main.node.company().answering.filter((address) => !isLoopback(address));
    this.pc.adapters.prefer(remote.map(({ host }) => host));
    this.lookout.look(remote.length === 0);
  }

  report(): NetworkReport {
    const survey = this.lookout.survey();
    const company = this.main.node.company();
    const { sealed, port, adapters, discovery, labs } = survey;
    return {
      sealed,
      port,
      adapters,
      discovery,
      labs,
      inbound: company.inbound,
      contacts: this.pc.contacts.names,
      findings: diagnose(survey, company),
    };
  }

  /** One at a time, so that each can pick an id that is still free. */
  async addLocal(): Promise<void> {
    const { pc, options, lab, main } = this;
    if (this.#locals.size >= MAX_LOCAL_NODES)
      throw new UserError(`one launch can add at most ${MAX_LOCAL_NODES} nodes`);
    const living = main.node.snapshot().nodes.filter(({ health }) => health !== 'dead');
    const taken = new Set([...living, ...this.locals].map(({ id }) => id));
    let suggestedId = main.node.id;
    while (taken.has(suggestedId)) suggestedId = (suggestedId % MAX_ID) + 1;

    const local = await startRealNode(surroundings(pc, options, lab, undefined), (slot) => ({
      name: nameOf(options, slot),
      suggestedId,
      follows: true,
      drop: options.drop,
      scripts: options.scripts,
    }));
    this.#locals.add(local);
    local.node.hint({ host: LOOPBACK, port: main.sockets.port }, true);
  }

  async removeLocal(id: Id): Promise<void> {
    const local = [...this.#locals].find(({ node }) => node.id === id);
    if (!local) throw new UserError(`node ${id} is not one that was added here`);
    this.#locals.delete(local);
    await local.stop();
  }

  async end(): Promise<void> {
    this.lookout.close();
    this.#stopListening();
    this.#requests.rejectAll(
      new Conflict(
        `this PC left the lab "${this.lab.name}" before the answer came; the request may have taken effect there, and in no other lab`,
      ),
    );
    await Promise.all([this.main, ...this.#locals].map((real) => real.stop()));
  }
}

function surroundings(
  { adapters, ...pc }: Pc,
  { dataDir }: Options,
  lab: Credentials,
  port: number | undefined,
): Surroundings {
  return { ...pc, dataDir, sockets: { port, lab, adapters } };
}

function nameOf({ name = hostname() }: Options, slot: number): string {
  const suffix = slot === 0 ? '' : ` #${slot + 1}`;
  return shorten(oneLine(name), MAX_NAME_LENGTH - suffix.length) + suffix;
}
