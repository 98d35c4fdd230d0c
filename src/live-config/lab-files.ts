import { statSync } from 'node:fs';
import { resolve } from 'node:path';
import type { Command, CommandOf, NodeEvent, Snapshot } from '../api/contract';
import type { Cancel } from '../base/clock';
import { digest } from '../base/digest';
import { messageOf } from '../base/errors';
import type { Id } from '../base/id';
import type { Signal } from '../base/signal';
import { list as inWords } from '../base/words';
import { algorithmNamed } from '../catalogue/built-ins';
import { checkField, readConfiguration, type Configuration } from '../config/configuration';
import { rewriteText } from '../config/files';
import type { Options } from '../config/options';
import { optionsOf, readSetup, scriptFilesOf, type Setup } from '../config/setup';
import { watchFile } from '../config/watch';
import { edited, topicOf, type Edit } from '../config/write-back';
import { retryWhileInUse, retryWhileInUseSync } from '../platform/system/retry';
import { commandsFor, editsFor, needingRestart } from './file-commands';
import { ScriptWatch, type Shelf } from './script-watch';
import { readScriptsOf, requireElection, type ScriptFiles } from './setup-scripts';

/** Past this, the oldest of the edits that wait for a file to be writable is forgotten. */
const MAX_UNSAVED = 1000;

interface Lab extends Shelf {
  events: Signal<NodeEvent>;
  executed: Signal<Command>;
  execute(command: Command): Promise<unknown>;
  snapshot(): Snapshot;
}

/** Keeps a running node and its files in step: the configuration, the node list and scripts. */
export class LabFiles {
  readonly scripts: ScriptWatch;
  /** The files as they were when they last made sense, and what they came to. */
  #setup: Setup;
  #options: Options;
  #scriptFiles: ScriptFiles = new Map();
  readonly #watches = new Map<string, Cancel>();
  readonly #fromFiles = new WeakSet<Command>();
  /** By topic. */
  readonly #unsaved = new Map<string, Edit>();
  /** By child, the choices of a parent that is not a member yet. */
  readonly #orphans = new Map<Id, CommandOf<'edit-node'>>();
  #queue = Promise.resolve();
  #lastComplaint = '';
  #closed = false;

  constructor(
    private readonly lab: Lab,
    options: Options,
  ) {
    this.scripts = new ScriptWatch(lab);
    this.#setup = options.setup ?? { flags: options };
    this.#options = options;
  }

  /** Reads the scripts, and gives the options with a script's name in place of its file. */
  async prepare(): Promise<Options> {
    this.#scriptFiles = await readScriptsOf(this.#setup, new Map());
    const atStart = this.#options;
    this.#options = optionsOf(this.#setup, this.#scriptFiles);
    return { ...atStart, election: this.#options.election, overlay: this.#options.overlay };
  }

  /** What the files now say of a node that begins anew, in another lab. */
  get latest(): Options {
    const { election, overlay, manual, routing, parent, value, observer, off, scripts } =
      this.#options;
    return { election, overlay, manual, routing, parent, value, observer, off, scripts };
  }

  /** Only a node that has opened its store knows all the names that there are. */
  requireElection(): void {
    requireElection(this.#setup, this.#options, this.#known(this.#scriptFiles));
  }

  /** Gives the lab the scripts, and from then on carries changes both ways. */
  follow(): void {
    const { flags, config } = this.#setup;
    for (const [file, script] of this.#scriptFiles) {
      const asked = flags.election !== undefined && resolve(flags.election) === file;
      // An old file must not replace what the running lab has since been given.
      const savedAt = asked ? undefined : savedAtOf(file);
      this.scripts.adopt(file, script, savedAt);
      if (!this.lab.snapshot().scripts.some((one) => one.digest === digest(script)))
        this.#warn(
          `${file}: the lab changed ${script.name} after this file was saved, and keeps to that; "load" replaces it`,
        );
    }
    if (config) this.#doubtTables(config);
    this.lab.executed.on((command) => this.#record(command));
    this.lab.events.on(({ event }) => {
      if (event === 'members' && this.#orphans.size > 0) this.#enqueue(() => this.#adoptOrphans());
    });
    this.#watch();
  }

  close(): void {
    try {
      retryWhileInUseSync(() => this.#writeBack());
    } catch (error) {
      this.#warn(`${messageOf(error)}; the latest changes are not saved in it`);
    }
    this.#closed = true;
    this.scripts.close();
    for (const end of this.#watches.values()) end();
  }

  #known(files: ScriptFiles) {
    return [...files.values(), ...this.lab.snapshot().scripts];
  }

  /** A table may be for a script that comes later, so an unknown name is no more than doubtful. */
  #doubtTables(config: Configuration): void {
    const known = this.#known(this.#scriptFiles);
    for (const name of Object.keys(config.writtenRouting)) {
      try {
        checkField(config, ['routing', name], () => algorithmNamed(name, known));
      } catch (error) {
        this.#warn(messageOf(error));
      }
    }
  }

  /** `wanted` are the files of a refused edit. Mending one of them may mend the edit. */
  #watch(wanted: (string | undefined)[] = []): void {
    const { config, list } = this.#setup;
    const files = [config?.file, list?.file, ...wanted].filter((file) => file !== undefined);
    for (const [file, end] of this.#watches) {
      if (files.includes(file)) continue;
      end();
      this.#watches.delete(file);
    }
    for (const file of files) {
      if (this.#closed || this.#watches.has(file)) continue;
      const reload = () => this.#enqueue(() => this.#reload(file));
      this.#watches.set(file, watchFile(file, reload));
    }
  }

  #enqueue(job: () => Promise<void> | void): void {
    this.#queue = this.#queue
      .then(() => (this.#closed ? undefined : job()))
      .catch((error: unknown) => this.#complain(messageOf(error)));
  }

  async #reload(changed: string): Promise<void> {
    const { flags, list } = this.#setup;
    let { config } = this.#setup;
    const isList = changed === list?.file;
    let next: { setup: Setup; options: Options; scripts: ScriptFiles };
    try {
      if (config && !isList) config = readConfiguration(config.file);
      const setup = readSetup(flags, config, isList ? undefined : list);
      const scripts = await readScriptsOf(setup, this.#scriptFiles);
      next = { setup, scripts, options: optionsOf(setup, scripts) };
      if (next.options.election !== this.#options.election)
        requireElection(setup, next.options, this.#known(scripts));
    } catch (error) {
      const complaint = messageOf(error);
      // Each new watch calls back once, which is no new mistake.
      const isSaved = isList || changed === config?.file;
      if (isSaved || complaint !== this.#lastComplaint)
        this.#complain(`${complaint}; the lab stays as it was`);
      this.#lastComplaint = complaint;
      const unread = scriptFilesOf({ flags, config }).filter(
        (file) => !this.#scriptFiles.has(file),
      );
      if (!isList) this.#watch([flags.list ?? config?.options.list, ...unread]);
      return;
    }
    if (this.#closed) return;
    await this.#apply(next.setup, next.options, next.scripts, changed);
    if (!isList) await this.#save();
  }

  async #apply(setup: Setup, options: Options, scripts: ScriptFiles, file: string): Promise<void> {
    const [before, scriptsBefore] = [this.#options, this.#scriptFiles];
    const unlisted = (this.#setup.config?.algorithms ?? []).flatMap(({ file_name }) => {
      const name = scriptsBefore.get(file_name)?.name;
      return [...scripts.values()].some((script) => script.name === name) ? [] : (name ?? []);
    });
    [this.#setup, this.#options, this.#scriptFiles] = [setup, options, scripts];
    this.#watch();

    const fixed = needingRestart(before, options).map((key) => `"${key}"`);
    if (fixed.length > 0)
      this.#warn(`${file}: a change of ${inWords(fixed)} takes effect when this node next starts`);
    for (const [path, script] of scripts)
      if (!scriptsBefore.has(path)) this.scripts.adopt(path, script);

    const lab = this.lab.snapshot();
    const withdrawals = lab.scripts
      .filter(({ name }) => unlisted.includes(name))
      .map(({ name }): Command => ({ type: 'withdraw', name }));
    // All in one go, so that other PCs that read the same edit end with the same settings.
    const commands = [...commandsFor(before, options, lab), ...withdrawals];
    await Promise.all(commands.map((command) => this.#obey(command, file)));
  }

  async #obey(command: Command, file: string): Promise<void> {
    if (command.type === 'edit-node' && command.parent !== undefined) {
      const { id, parent } = command;
      if (parent !== null && !this.lab.snapshot().status.members.includes(parent)) {
        this.#orphans.set(id, command);
        return this.#warn(`${file}: node ${parent} becomes the parent of ${id} when it joins`);
      }
    }
    this.#fromFiles.add(command);
    await this.lab
      .execute(command)
      .catch((error: unknown) => this.#complain(`${file}: ${messageOf(error)}`));
  }

  async #adoptOrphans(): Promise<void> {
    const { status } = this.lab.snapshot();
    for (const [id, command] of this.#orphans) {
      const wished =
        id === status.id ? this.#options : this.#setup.config?.nodes.find((row) => row.id === id);
      if (wished?.parent !== command.parent) this.#orphans.delete(id);
      else if (status.members.includes(id) && status.members.includes(command.parent ?? id))
        await this.#obey(command, this.#setup.config?.file ?? '');
    }
  }

  #record(command: Command): void {
    if (command.type === 'withdraw') this.scripts.forget(command.name);
    if (command.type === 'edit-node' && command.parent !== undefined)
      this.#orphans.delete(command.id);
    const { config } = this.#setup;
    if (!config) return;
    const edits = editsFor(command, () => this.lab.snapshot(), config, this.#scriptFiles);
    for (const edit of edits) {
      // What the file itself has said since is the later word.
      this.#unsaved.delete(topicOf(edit));
      if (!this.#fromFiles.has(command)) this.#unsaved.set(topicOf(edit), edit);
    }
    for (const topic of [...this.#unsaved.keys()].slice(0, -MAX_UNSAVED))
      this.#unsaved.delete(topic);
    if (edits.length > 0 && !this.#fromFiles.has(command)) this.#enqueue(() => this.#save());
  }

  async #save(): Promise<void> {
    await retryWhileInUse(() => this.#writeBack()).catch((error: unknown) =>
      this.#warn(`${messageOf(error)}; the change holds in the lab, and is saved when it can be`),
    );
  }

  /** Writes only over the text that was last read. Any other is reloaded first, and then this runs. */
  #writeBack(): void {
    const { config } = this.#setup;
    if (!config || this.#closed || this.#unsaved.size === 0) return;
    const writer = { id: this.lab.snapshot().status.id, fixed: this.#options.id !== undefined };
    const setup = { ...this.#setup, config: edited(config, this.#unsaved.values(), writer) };
    const options = optionsOf(setup, this.#scriptFiles);
    const { text } = setup.config;
    if (text !== config.text && !rewriteText(config.file, config.text, text)) return;
    this.#unsaved.clear();
    const { election } = this.#options;
    [this.#setup, this.#options] = [setup, options];
    // A bare `elect` must not bring back the algorithm that the file no longer names.
    if (options.election !== election) void this.#obey({ type: 'prefer' }, config.file);
  }

  #warn(message: string): void {
    this.lab.emit({ event: 'warning', message });
  }

  #complain(message: string): void {
    this.lab.emit({ event: 'error', message });
  }
}

function savedAtOf(file: string): number {
  const now = Date.now();
  return Math.round(Math.min(now, statSync(file, { throwIfNoEntry: false })?.mtimeMs ?? now));
}
