import {
  MAX_LOG_ENTRIES,
  type Command,
  type CommandOf,
  type LogEntry,
  type NodeEvent,
  type ResultOf,
  type Snapshot,
} from '../api/contract';
import { sentence } from '../api/sentences';
import type { Cancel } from '../base/clock';
import { digest } from '../base/digest';
import { Conflict, Unavailable } from '../base/errors';
import { Signal } from '../base/signal';
import { validate } from '../base/validate';
import { contactSchema, type Options } from '../config/options';
import { LabFiles } from '../live-config/lab-files';
import { Contacts } from '../platform/discovery/contacts';
import { Adapters } from '../platform/net/adapters';
import { credentialsOf, isSameLab, labKeyOf, type Credentials } from '../platform/net/envelope';
import { readScript } from '../platform/sandbox/run-in-worker';
import { ThreadedScriptHost } from '../platform/sandbox/script-host';
import { Load } from '../platform/system/load';
import type { Script } from '../runtime/script';
import type { ClientServer } from '../server/client-server';
import { LabSession } from './lab-session';

const LOOK_AROUND_MS = 1000;

/** A lab where all is well is looked over more rarely, which saves much of an idle node's work. */
const LOOKS_BETWEEN_THOROUGH = 4;

/** These only read, or belong to the PC. Any other command is meant for the lab that it was given in. */
const IN_ANY_LAB = new Set<Command['type']>([
  'status',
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

/** One start of the program. It is in one lab at a time, and is what consoles and windows talk to. */
export class Application {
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
  readonly #pc;
  /** Warnings from starting up. They wait, so that the first event is always `ready`. */
  readonly #early: string[] = [];
  #attendance: LabSession | undefined;
  #ui: string | null = null;
  #clients: ClientServer | undefined;
  #poll: NodeJS.Timeout | undefined;
  #stopWatching: Cancel | undefined;
  #reported = { digest: '', warnings: [] as string[] };
  /** Nodes are started and stopped one after another. */
  #turns: Promise<unknown> = Promise.resolve();
  #moving = false;
  #looks = 0;
  #unsettled = true;

  constructor(private options: Options) {
    this.#pc = {
      adapters: new Adapters(options.interface),
      contacts: new Contacts(),
      load: new Load(),
      scripts: new ThreadedScriptHost(),
      warn: (message: string) => this.#warn(message),
    };
    this.#pc.contacts.trouble.on(this.#pc.warn);
    this.files = new LabFiles(this, options);
  }

  /** `ui` is the address of the window, if it is served to a browser. */
  async start(ui: string | null): Promise<void> {
    const options = await this.files.prepare();
    if (options.clientPort !== undefined) {
      const { serveClients } = await import('../server/client-server');
      this.#clients = await serveClients(this, options.clientPort, this.#pc.adapters.bind);
    }
    this.#ui = ui;
    this.options = { ...options, clientPort: this.#clients?.port };
    const lab = await credentialsOf(options.lab);
    this.#attendance = await LabSession.begin(this.#pc, this.options, lab);
    this.files.requireElection();
    this.#announce();
    for (const message of this.#early.splice(0)) this.#warn(message);
    this.files.follow();

    for (const contact of options.peer ?? []) this.#pc.contacts.add(contact);
    this.#poll = setInterval(() => {
      this.#pc.adapters.refresh();
      const thorough = ++this.#looks % LOOKS_BETWEEN_THOROUGH === 0;
      if (thorough) this.#pc.load.sample();
      if (thorough || this.#unsettled) this.#lookAround();
    }, LOOK_AROUND_MS);
    this.#stopWatching = this.#pc.adapters.changed.on(() => {
      for (const node of this.#nodes) node.recall();
      this.#lookAround();
    });
    await Promise.all(
      Array.from({ length: options.local ?? 0 }, () => this.execute({ type: 'add-local' })),
    );
  }

  async stop(): Promise<void> {
    clearInterval(this.#poll);
    this.#stopWatching?.();
    this.files.close();
    this.#pc.contacts.close();
    this.#clients?.close();
    await this.#inTurn(async () => this.#attendance?.end());
    this.#pc.scripts.close();
  }

  async execute<C extends Command>(command: C): Promise<ResultOf<C>> {
    const { lab } = this.#present;
    if (this.#moving) await this.#turns;
    if (!IN_ANY_LAB.has(command.type))
      this.#requireLab(('labKey' in command ? command.labKey : undefined) ?? labKeyOf(lab));
    const result = await this.#execute(command);
    this.executed.emit(command);
    return result as ResultOf<C>;
  }

  /** Gives the lab a script that has been read. One with `savedAt` gives way to a later text. */
  load(script: Script, savedAt?: number): void {
    this.#present.main.node.load(script, savedAt);
  }

  suspend(): void {
    for (const node of this.#nodes) node.sleep.begin();
  }

  resume(): void {
    for (const node of this.#nodes) node.sleep.wake();
  }

  snapshot(): Snapshot {
    const attendance = this.#present;
    return {
      ...attendance.main.node.snapshot(),
      lab: attendance.lab.name,
      labKey: labKeyOf(attendance.lab),
      network: attendance.report(),
      clientUrl: this.#clientUrl(),
      locals: attendance.locals.map(({ id }) => id),
    };
  }

  emit(event: NodeEvent): void {
    this.events.emit(event);
    const text = sentence(event);
    if (text === null || ['help', 'status', 'network'].includes(event.event)) return;
    const kind = event.event === 'warning' && event.kind ? 'network' : event.event;
    const entry = { at: Date.now(), kind, text };
    this.log = [...this.log.slice(1 - MAX_LOG_ENTRIES), entry];
    this.logged.emit(entry);
  }

  /** The node's data folder. Null if none could be had. */
  get folder(): string | null {
    return this.#present.main.folder;
  }

  get started(): boolean {
    return this.#attendance !== undefined;
  }

  get #present(): LabSession {
    if (!this.#attendance) throw new Unavailable('the node has not started yet');
    return this.#attendance;
  }

  get #nodes() {
    return this.#attendance ? [this.#attendance.main.node, ...this.#attendance.locals] : [];
  }

  async #execute(command: Command): Promise<unknown> {
    switch (command.type) {
      case 'load': {
        const labKey = labKeyOf(this.#present.lab);
        const script = await readScript(command.source);
        await this.#turns;
        this.#requireLab(labKey);
        this.load(script);
        return { name: script.name };
      }
      case 'contact':
        this.#pc.contacts.add(validate(contactSchema, command.address));
        return this.changed.emit();
      case 'forget':
        this.#pc.contacts.remove(validate(contactSchema, command.address));
        return this.changed.emit();
      case 'search':
        this.#present.lookout.start();
        return this.changed.emit();
      case 'join':
        return this.#inTurn(() => this.#join(command));
      case 'add-local':
        await this.#inTurn(() => this.#present.addLocal());
        return this.changed.emit();
      case 'remove-local':
        await this.#inTurn(() => this.#present.removeLocal(command.id));
        return this.changed.emit();
      default:
        return this.#present.execute(command);
    }
  }

  #requireLab(labKey: string): void {
    const { lab } = this.#present;
    if (labKey !== labKeyOf(lab))
      throw new Conflict(`this PC has moved to another lab, "${lab.name}", so nothing was done`);
  }

  #inTurn(action: () => Promise<void>): Promise<void> {
    const done = this.#turns.then(action);
    this.#turns = done.catch(() => undefined);
    return done;
  }

  async #join({ lab, passphrase }: CommandOf<'join'>): Promise<void> {
    const next = await credentialsOf(lab, passphrase);
    const { lab: former, locals, main } = this.#present;
    if (isSameLab(next, former)) return this.#sayReady();
    // A guest does not take another lab's lock.
    const options = {
      ...this.options,
      ...this.files.latest,
      port: main.sockets.port,
      lock: false,
      drop: false,
    };
    const attend = async (credentials: Credentials) => {
      this.#attendance = await LabSession.begin(this.#pc, options, credentials);
      this.#announce();
      for (let left = locals.length; left > 0; left--) await this.#present.addLocal();
    };
    this.#moving = true;
    try {
      await this.#present.end();
      await attend(next);
    } catch (error) {
      await this.#present.end();
      await attend(former);
      throw error;
    } finally {
      this.#moving = false;
      this.changed.emit();
    }
  }

  #announce(): void {
    const { main, lookout } = this.#present;
    const { node } = main;
    node.events.on((event) => this.emit(event));
    node.changed.on(() => this.changed.emit());
    node.refused.on((reason) => this.refused.emit(reason));
    this.#sayReady();
    this.emit({ event: 'members', ids: [node.id] });
    lookout.start();
  }

  #sayReady(): void {
    const { main, lab } = this.#present;
    this.emit({
      event: 'ready',
      id: main.node.id,
      port: main.sockets.port,
      ui: this.#ui,
      client: this.#clientUrl(),
      lab: lab.name,
    });
  }

  #lookAround(): void {
    if (this.#moving) return;
    this.#present.look();
    const report = this.#present.report();
    this.#unsettled = report.findings.length > 0 || report.inbound === null;
    const before = this.#reported;
    if (digest(report) === before.digest) return;
    const serious = report.findings.filter((finding) => finding.serious);
    this.#reported = { digest: digest(report), warnings: serious.map(({ message }) => message) };
    for (const { kind, message, remedy } of serious)
      if (!before.warnings.includes(message))
        this.emit({ event: 'warning', message: `${message} ${remedy}`, kind });
    this.changed.emit();
  }

  #warn(message: string): void {
    if (this.started) this.emit({ event: 'warning', message });
    else this.#early.push(message);
  }

  #clientUrl(): string | null {
    return this.#clients ? `http://${this.#pc.adapters.address}:${this.#clients.port}/` : null;
  }
}
