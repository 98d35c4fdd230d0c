import type { Command, CommandOf, NodeEvent, ResultOf, Snapshot } from '../api/contract';
import type { Cancel } from '../base/clock';
import { Signal } from '../base/signal';
import { validate } from '../base/validate';
import type { ResolvedOptions } from '../config/option-sources';
import { contactSchema } from '../config/options';
import { LabFiles } from '../live-config/lab-files';
import type { LabNode } from '../node/lab-node';
import { credentialsOf, isSameLab } from '../platform/net/envelope';
import { readScript } from '../platform/sandbox/run-in-worker';
import type { Script } from '../runtime/script';
import { problemOf } from '../runtime/semantics';
import type { Listening } from '../server/listen';
import { CurrentLab } from './current-lab';
import { EventLog } from './event-log';
import { monitorNetwork } from './network-monitor';
import { openPc } from './pc';
import { Verdicts } from './verdicts';

/** The PC's main node, or the node that the user acts as. */
type Who = 'main' | 'acting';

/** These only read, or concern the PC. Any other command fails if the PC changes lab first. */
const IN_ANY_LAB = new Set<Command['type']>([
  'status',
  'count-messages',
  'experiment-trace',
  'board',
  'board-page',
  'received-posts',
  'inspect',
  'trace',
  'source',
  'contact',
  'forget',
  'search',
  'join',
]);

/** One running program. It wires its parts, and takes commands from consoles and windows. */
export class Application {
  readonly events = new Signal<NodeEvent>();
  /** The snapshot is out of date. */
  readonly changed = new Signal();
  /** The lab has rejected this node, for this reason. */
  readonly rejected = new Signal<string>();
  /** A command of the main node has succeeded. */
  readonly executed = new Signal<Command>();
  readonly log = new EventLog();
  readonly files: LabFiles;
  readonly lab: CurrentLab;
  /** For the user's files and for phones. They mean the main node, whichever node the user acts as. */
  readonly #main = {
    events: this.events,
    executed: this.executed,
    execute: <C extends Command>(command: C) => this.execute(command, 'main'),
    snapshot: () => this.snapshot('main'),
    load: (script: Script, savedAt?: number) => this.load(script, savedAt),
  };
  readonly #verdicts = new Verdicts();
  readonly #pc;
  /** These wait until the node has started, so that the first event is always `ready`. */
  readonly #earlyWarnings: NodeEvent[] = [];
  #windowUrl: string | null = null;
  #clients: Listening | undefined;
  #stopMonitor: Cancel | undefined;

  constructor(private options: ResolvedOptions) {
    this.#pc = openPc(options.interface, (message) => {
      if (this.lab.started) this.events.emit({ event: 'warning', message });
      else this.#earlyWarnings.push({ event: 'warning', message });
    });
    this.lab = new CurrentLab(this.#pc);
    this.files = new LabFiles(this.#main, options);
    this.events.on((event) => this.log.add(event));
  }

  /** `windowUrl` is the address of the window, if it is served to a browser. */
  async start(windowUrl: string | null): Promise<void> {
    const options = await this.files.prepare();
    if (options.clientPort !== undefined) {
      const { serveClients } = await import('../server/client-server');
      this.#clients = await serveClients(this.#main, options.clientPort, this.#pc.adapters.bind);
    }
    this.#windowUrl = windowUrl;
    this.options = { ...options, clientPort: this.#clients?.port };
    await this.lab.enter(await credentialsOf(options.lab), this.options);
    this.files.checkElection();
    this.#connectNode();
    for (const warning of this.#earlyWarnings.splice(0)) this.events.emit(warning);
    this.files.follow();

    for (const contact of options.peer ?? []) this.#pc.contacts.add(contact);
    this.#stopMonitor = monitorNetwork(this.#pc, this.lab, (warnings) => {
      for (const warning of warnings) this.events.emit(warning);
      this.changed.emit();
    });
    await this.lab.queue.run(() => this.lab.session.addLocals(options.local ?? 0));
  }

  async stop(): Promise<void> {
    this.#stopMonitor?.();
    this.files.close();
    this.#pc.contacts.close();
    this.#clients?.close();
    await this.lab.queue.run(() => (this.lab.started ? this.lab.session.end() : undefined));
    this.#pc.scripts.close();
  }

  async execute<C extends Command>(command: C, who: Who = 'acting'): Promise<ResultOf<C>> {
    const { key } = this.lab;
    if (this.lab.moving) await this.lab.queue.idle;
    if (!IN_ANY_LAB.has(command.type))
      this.lab.requireKey(('labKey' in command ? command.labKey : undefined) ?? key);
    const node = this.#node(who);
    const result = await this.#execute(command, node);
    if (node === this.#node('main') || command.type === 'join') this.executed.emit(command);
    return result as ResultOf<C>;
  }

  /** Gives the lab a script. With `savedAt`, it does not replace a version that is newer. */
  load(script: Script, savedAt?: number): void {
    this.lab.session.main.node.load(script, savedAt);
  }

  snapshot(who: Who = 'acting'): Snapshot {
    const { session, key } = this.lab;
    return {
      ...this.#node(who).snapshot(),
      lab: session.lab.name,
      labKey: key,
      network: session.report(),
      clientUrl: this.#clientUrl(),
      locals: session.locals.map(({ id }) => id),
      mainId: session.main.node.id,
    };
  }

  #node(who: Who): LabNode {
    const { acting, main } = this.lab.session;
    return who === 'main' ? main.node : acting;
  }

  async #execute(command: Command, node: LabNode): Promise<unknown> {
    const { lab } = this;
    switch (command.type) {
      case 'load':
        return this.#loadSource(command.source);
      case 'join':
        return lab.queue.run(() => this.#join(command));
      case 'contact':
        this.#pc.contacts.add(validate(contactSchema, command.address));
        break;
      case 'forget':
        this.#pc.contacts.remove(validate(contactSchema, command.address));
        break;
      case 'search':
        lab.session.discovery.start();
        break;
      case 'add-local':
        lab.session.main.node.requireMayRestartRun();
        await lab.queue.run(() => lab.session.addLocals(1));
        break;
      case 'remove-local':
        lab.session.main.node.requireMayRestartRun();
        await lab.queue.run(() => lab.session.removeLocal(command.id));
        if (node !== lab.session.acting)
          this.events.emit({ event: 'acting', id: lab.session.acting.id });
        break;
      case 'act-as':
        lab.session.actAs(command.id);
        this.events.emit({ event: 'acting', id: command.id });
        break;
      case 'verdict': {
        const request = { ...command, type: 'experiment-trace', part: 'history' } as const;
        return this.#verdicts.on(await lab.session.execute(node, request));
      }
      default:
        return lab.session.execute(node, command);
    }
    return this.changed.emit();
  }

  async #loadSource(source: string): Promise<ResultOf<CommandOf<'load'>>> {
    const { key } = this.lab;
    const script = await readScript(source);
    await this.lab.queue.idle;
    this.lab.requireKey(key);
    this.load(script);
    return { name: script.name, problem: problemOf(script) };
  }

  async #join({ lab, passphrase }: CommandOf<'join'>): Promise<void> {
    const next = await credentialsOf(lab, passphrase);
    if (isSameLab(next, this.lab.session.lab)) return this.#emitReady();
    // `--lock` and `--drop` were meant for the first lab only.
    const options = { ...this.options, ...this.files.latest, lock: false, drop: false };
    await this.lab
      .move(next, options, () => this.#connectNode())
      .finally(() => this.changed.emit());
  }

  /** Forwards the signals of a node that has just started, and begins to look for its peers. */
  #connectNode(): void {
    const { session } = this.lab;
    const { main, discovery } = session;
    const forward = (node: LabNode) => {
      node.events.on((event) => {
        // Scripts are always loaded by the main node.
        const speaker = event.event === 'loaded' ? main.node : session.acting;
        if (node === speaker) this.events.emit(event);
      });
      node.changed.on(() => node === session.acting && this.changed.emit());
    };
    forward(main.node);
    session.added.on(forward);
    main.node.rejected.on((reason) => this.rejected.emit(reason));
    this.#emitReady();
    this.events.emit({ event: 'members', ids: [main.node.id] });
    discovery.start();
  }

  #emitReady(): void {
    const { main, lab } = this.lab.session;
    const urls = { ui: this.#windowUrl, client: this.#clientUrl() };
    const { node, sockets } = main;
    this.events.emit({ event: 'ready', id: node.id, port: sockets.port, ...urls, lab: lab.name });
  }

  #clientUrl(): string | null {
    return this.#clients ? `http://${this.#pc.adapters.address}:${this.#clients.port}/` : null;
  }
}
