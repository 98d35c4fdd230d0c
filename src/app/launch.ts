import { createHash } from 'node:crypto';
import { hostname } from 'node:os';
import type { Script } from '../algorithms/script';
import { Refusal, Unavailable } from '../base/errors';
import { MAX_ID, type Id } from '../base/id';
import { Signal } from '../base/signal';
import { validate } from '../base/validate';
import { shorten } from '../base/words';
import { contactSchema, MAX_LOCAL_NODES, type Options } from '../config/options';
import { adapterAddresses, LOOPBACK, requireAdapter } from '../lan/adapters';
import { Codec } from '../lan/codec';
import { Discovery } from '../lan/discovery';
import {
  MAX_LOG_ENTRIES,
  type Command,
  type LogEntry,
  type NodeEvent,
  type ResultOf,
  type Snapshot,
} from '../node/contract';
import type { NodeOptions } from '../node/lab-node';
import { sentence } from '../node/sentences';
import { MAX_NAME_LENGTH } from '../protocol/limits';
import { readScript } from '../scripts/commission';
import { ThreadedScriptHost } from '../scripts/script-host';
import type { ClientServer } from '../web/client-server';
import { Contacts } from './contacts';
import { LabFiles } from './lab-files';
import { Load } from './load';
import { startRealNode, type RealNode, type Surroundings } from './real-node';

/** No system tells Node when a cable comes or goes. */
const ADAPTER_POLL_MS = 1000;

/** One start of the program: a node, any further ones on this PC, and their search for others. */
export class Launch {
  readonly events = new Signal<NodeEvent>();
  readonly logged = new Signal<LogEntry>();
  /** The snapshot is out of date. */
  readonly changed = new Signal();
  /** The lab will not have this node, for this reason. */
  readonly refused = new Signal<string>();
  /** A command has succeeded. */
  readonly executed = new Signal<Command>();
  readonly files: LabFiles;
  log: LogEntry[] = [];
  readonly #lab: string;
  readonly #labKey: string;
  readonly #contacts = new Contacts();
  readonly #load = new Load();
  readonly #scripts = new ThreadedScriptHost();
  readonly #locals = new Set<RealNode>();
  /** Warnings from starting up. They wait, so that the first event is always `ready`. */
  readonly #early: string[] = [];
  #main: RealNode | undefined;
  #discovery: Discovery | undefined;
  #clients: ClientServer | undefined;
  #addresses: string[];
  #poll: NodeJS.Timeout | undefined;
  /** Local nodes start one after another, so that each can pick an id that is still free. */
  #adding: Promise<unknown> = Promise.resolve();

  constructor(private readonly options: Options) {
    if (options.interface !== undefined) requireAdapter(options.interface);
    this.files = new LabFiles(this, options);
    this.#lab = options.lab ?? 'lab';
    this.#labKey = createHash('sha256').update(this.#lab.normalize()).digest('hex').slice(0, 12);
    this.#addresses = adapterAddresses(options.interface);
  }

  /** `ui` is the address of the window, if it is served to a browser. */
  async start(ui: string | null): Promise<void> {
    const options = await this.files.prepare();
    if (options.clientPort !== undefined) {
      const { serveClients } = await import('../web/client-server');
      this.#clients = await serveClients(
        (command) => this.execute(command),
        options.clientPort,
        this.#bind(),
      );
    }
    const main = await startRealNode(this.#surroundings(options.port), (slot) => ({
      ...options,
      clientPort: this.#clients?.port,
      name: this.#name(options.name === undefined ? slot : 0),
      suggestedId: Math.max(1, Number(this.#host().split('.').at(-1)) + slot),
    }));
    this.#main = main;
    this.files.requireElection();
    const { node } = main;
    const { port } = main.address();
    node.events.on((event) => this.emit(event));
    node.changed.on(() => this.changed.emit());
    node.refused.on((reason) => this.refused.emit(reason));
    this.emit({ event: 'ready', id: node.id, port, ui, client: this.#clientUrl() });
    this.emit({ event: 'members', ids: [node.id] });
    for (const message of this.#early.splice(0)) this.#warn(message);
    this.files.follow();

    this.#contacts.found.on((address) => node.hint(address, true));
    this.#contacts.trouble.on((message) => this.#warn(message));
    for (const contact of options.peer ?? []) this.#contacts.add(contact);
    if (options.mdns !== false) {
      this.#discovery = new Discovery(this.#labKey, port);
      this.#discovery.found.on((address) => node.hint(address));
      this.#discovery.trouble.on((message) => this.#warn(message));
    }
    this.#lookAround();
    this.#poll = setInterval(() => this.#lookAround(), ADAPTER_POLL_MS);
    await Promise.all(
      Array.from({ length: options.local ?? 0 }, () => this.execute({ type: 'add-local' })),
    );
  }

  async stop(): Promise<void> {
    clearInterval(this.#poll);
    this.files.close();
    this.#contacts.close();
    this.#clients?.close();
    this.#discovery?.use([]);
    await this.#adding;
    await Promise.all([this.#main, ...this.#locals].map(async (real) => real?.stop()));
    this.#scripts.close();
  }

  async execute<C extends Command>(command: C): Promise<ResultOf<C>> {
    const result = await this.#execute(command);
    this.executed.emit(command);
    return result as ResultOf<C>;
  }

  /** Gives the lab a script that has been read. One with `savedAt` gives way to a later text. */
  load(script: Script, savedAt?: number): void {
    this.#running.node.load(script, savedAt);
  }

  suspend(): void {
    for (const real of [this.#main, ...this.#locals]) real?.node.sleep.begin();
  }

  resume(): void {
    for (const real of [this.#main, ...this.#locals]) real?.node.sleep.wake();
  }

  snapshot(): Snapshot {
    return {
      ...this.#running.node.snapshot(),
      lab: this.#lab,
      clientUrl: this.#clientUrl(),
      locals: [...this.#locals].map(({ node }) => node.id),
    };
  }

  emit(event: NodeEvent): void {
    this.events.emit(event);
    const text = sentence(event);
    if (text === null || event.event === 'help' || event.event === 'status') return;
    const entry = { at: Date.now(), kind: event.event, text };
    this.log = [...this.log.slice(1 - MAX_LOG_ENTRIES), entry];
    this.logged.emit(entry);
  }

  /** The node's data folder. Null if none could be had. */
  get folder(): string | null {
    return this.#running.folder;
  }

  get started(): boolean {
    return this.#main !== undefined;
  }

  get #running(): RealNode {
    if (!this.#main) throw new Unavailable('the node has not started yet');
    return this.#main;
  }

  async #execute(command: Command): Promise<unknown> {
    switch (command.type) {
      case 'load': {
        const script = await readScript(command.source);
        this.load(script);
        return { name: script.name };
      }
      case 'contact':
        return this.#contacts.add(validate(contactSchema, command.address));
      case 'remove-local':
        return this.#removeLocal(command.id);
      case 'add-local': {
        const added = this.#adding.then(() => this.#addLocal());
        this.#adding = added.catch(() => undefined);
        return added;
      }
      default:
        return this.#running.node.execute(command);
    }
  }

  async #addLocal(): Promise<void> {
    if (this.#locals.size >= MAX_LOCAL_NODES)
      throw new Refusal(`one launch can add at most ${MAX_LOCAL_NODES} nodes`);
    const { status, nodes, locals } = this.snapshot();
    const taken = new Set([
      ...nodes.filter(({ health }) => health !== 'dead').map(({ id }) => id),
      ...locals,
    ]);
    let suggestedId = status.id;
    while (taken.has(suggestedId)) suggestedId = (suggestedId % MAX_ID) + 1;

    const describe = (slot: number): NodeOptions => ({
      name: this.#name(slot),
      suggestedId,
      follows: true,
      drop: this.options.drop,
      scripts: this.options.scripts,
    });
    const local = await startRealNode(this.#surroundings(undefined), describe);
    this.#locals.add(local);
    local.node.hint({ host: LOOPBACK, port: this.#running.address().port }, true);
    this.changed.emit();
  }

  async #removeLocal(id: Id): Promise<void> {
    const local = [...this.#locals].find(({ node }) => node.id === id);
    if (!local) throw new Refusal(`node ${id} is not one that was added here`);
    this.#locals.delete(local);
    await local.stop();
    this.changed.emit();
  }

  #lookAround(): void {
    this.#load.sample();
    this.#addresses = adapterAddresses(this.options.interface);
    this.#discovery?.use(this.#addresses);
  }

  #host(): string {
    return this.#addresses[0] ?? LOOPBACK;
  }

  #name(slot: number): string {
    const suffix = slot === 0 ? '' : ` #${slot + 1}`;
    return shorten(this.options.name ?? hostname(), MAX_NAME_LENGTH - suffix.length) + suffix;
  }

  #warn(message: string): void {
    if (this.started) this.emit({ event: 'warning', message });
    else this.#early.push(message);
  }

  #clientUrl(): string | null {
    return this.#clients ? `http://${this.#host()}:${this.#clients.port}/` : null;
  }

  #bind(): string {
    return this.options.interface !== undefined && this.#host() === LOOPBACK ? LOOPBACK : '0.0.0.0';
  }

  #surroundings(port: number | undefined): Surroundings {
    const { dataDir } = this.options;
    return {
      sockets: {
        port,
        bind: this.#bind(),
        codec: new Codec(this.#labKey),
        ownHost: () => this.#host(),
      },
      dataDir,
      load: this.#load,
      scripts: this.#scripts,
      warn: (message) => this.#warn(message),
    };
  }
}
