import { statSync } from 'node:fs';
import { resolve } from 'node:path';
import type { Command, CommandOf, Snapshot } from '../api/contract';
import type { Cancel } from '../base/clock';
import { digest } from '../base/digest';
import { messageOf } from '../base/errors';
import type { Id } from '../base/id';
import { SerialQueue } from '../base/serial-queue';
import type { Signal } from '../base/signal';
import { list as inWords } from '../base/words';
import { algorithmNamed } from '../catalogue/built-ins';
import { checkField, readConfiguration, type Configuration } from '../config/configuration';
import { rewriteText } from '../config/files';
import {
  optionsOf,
  readSources,
  scriptFilesOf,
  type OptionSources,
  type ResolvedOptions as Options,
} from '../config/option-sources';
import { watchFile } from '../config/watch';
import { edited, keyOf, type Edit } from '../config/write-back';
import { retryWhileInUse, retryWhileInUseSync } from '../platform/system/retry';
import { readScriptsOf, checkElection, type ScriptFiles } from './configured-scripts';
import { commandsFor, editsFor, needingRestart } from './file-commands';
import { ScriptWatch, type ScriptTarget } from './script-watch';

/** At most this many edits wait for a file to become writable. The oldest are dropped. */
const MAX_UNSAVED = 1000;

interface Lab extends ScriptTarget {
  executed: Signal<Command>;
  execute(command: Command): Promise<unknown>;
  snapshot(): Snapshot;
}

/** Keeps a running node in sync with its files: the configuration, the node list and scripts. */
export class LabFiles {
  readonly scripts: ScriptWatch;
  /** The last valid contents of the files, and the options that they give. */
  #sources: OptionSources;
  #options: Options;
  #scriptFiles: ScriptFiles = new Map();
  readonly #watches = new Map<string, Cancel>();
  readonly #fromFiles = new WeakSet<Command>();
  /** Edits that are not in the configuration file yet, by key. */
  readonly #unsaved = new Map<string, Edit>();
  /** Commands that name a parent which is not a member yet, by the id of the child. */
  readonly #awaitingParent = new Map<Id, CommandOf<'edit-node'>>();
  readonly #queue = new SerialQueue();
  #lastError = '';
  #closed = false;

  constructor(
    private readonly lab: Lab,
    options: Options,
  ) {
    this.scripts = new ScriptWatch(lab);
    this.#sources = options.sources ?? { flags: options };
    this.#options = options;
  }

  /** Reads the scripts, and gives the options with a script's name in place of its file. */
  async prepare(): Promise<Options> {
    this.#scriptFiles = await readScriptsOf(this.#sources, new Map());
    const atStart = this.#options;
    this.#options = optionsOf(this.#sources, this.#scriptFiles);
    return { ...atStart, election: this.#options.election, overlay: this.#options.overlay };
  }

  /** The options that the files now give a node that starts again in another lab. */
  get latest(): Options {
    const { election, overlay, manual, routing, parent, value, observer, off, scripts } =
      this.#options;
    return { election, overlay, manual, routing, parent, value, observer, off, scripts };
  }

  /** Call it once the node has started, since `election` may name a script in the node's store. */
  checkElection(): void {
    checkElection(this.#sources, this.#options, this.#knownScripts(this.#scriptFiles));
  }

  /** Loads the scripts. From then on, edits of the files change the lab, and commands the files. */
  follow(): void {
    const { flags, config } = this.#sources;
    for (const [file, script] of this.#scriptFiles) {
      const isOnCommandLine = flags.election !== undefined && resolve(flags.election) === file;
      // An old file must not replace what the running lab has since been given.
      const savedAt = isOnCommandLine ? undefined : savedAtOf(file);
      this.scripts.add(file, script, savedAt);
      if (!this.lab.snapshot().scripts.some((one) => one.digest === digest(script)))
        this.#warn(
          `${file}: the lab changed ${script.name} after this file was saved, and keeps to that; "load" replaces it`,
        );
    }
    if (config) this.#warnOfUnknownTables(config);
    this.lab.executed.on((command) => this.#record(command));
    this.lab.events.on(({ event }) => {
      if (event === 'members' && this.#awaitingParent.size > 0)
        this.#enqueue(() => this.#applyParents());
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

  #knownScripts(files: ScriptFiles) {
    return [...files.values(), ...this.lab.snapshot().scripts];
  }

  /** An unknown name gets only a warning, because its script may be loaded later. */
  #warnOfUnknownTables(config: Configuration): void {
    const known = this.#knownScripts(this.#scriptFiles);
    for (const name of Object.keys(config.writtenRouting)) {
      try {
        checkField(config, ['routing', name], () => algorithmNamed(name, known));
      } catch (error) {
        this.#warn(messageOf(error));
      }
    }
  }

  /** `wanted` are the files that a rejected edit names. Correcting one may make the edit valid. */
  #watch(wanted: (string | undefined)[] = []): void {
    const { config, list } = this.#sources;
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

  #enqueue(action: () => Promise<void> | void): void {
    this.#queue
      .run(() => (this.#closed ? undefined : action()))
      .catch((error: unknown) => this.#reportError(messageOf(error)));
  }

  async #reload(changed: string): Promise<void> {
    const { flags, list } = this.#sources;
    let { config } = this.#sources;
    const isList = changed === list?.file;
    let next: { sources: OptionSources; options: Options; scripts: ScriptFiles };
    try {
      if (config && !isList) config = readConfiguration(config.file);
      const sources = readSources(flags, config, isList ? undefined : list);
      const scripts = await readScriptsOf(sources, this.#scriptFiles);
      next = { sources, scripts, options: optionsOf(sources, scripts) };
      if (next.options.election !== this.#options.election)
        checkElection(sources, next.options, this.#knownScripts(scripts));
    } catch (error) {
      const message = messageOf(error);
      // Each new watch calls back once. That must not report the same error again.
      const isSaved = isList || changed === config?.file;
      if (isSaved || message !== this.#lastError)
        this.#reportError(`${message}; the lab stays as it was`);
      this.#lastError = message;
      const named = scriptFilesOf({ flags, config });
      const unread = named.filter((file) => !this.#scriptFiles.has(file));
      if (!isList) this.#watch([flags.list ?? config?.options.list, ...unread]);
      return;
    }
    if (this.#closed) return;
    await this.#apply(next.sources, next.options, next.scripts, changed);
    if (!isList) await this.#save();
  }

  async #apply(
    sources: OptionSources,
    options: Options,
    scripts: ScriptFiles,
    file: string,
  ): Promise<void> {
    const [before, scriptsBefore] = [this.#options, this.#scriptFiles];
    const unlisted = (this.#sources.config?.algorithms ?? []).flatMap(({ file_name }) => {
      const name = scriptsBefore.get(file_name)?.name;
      return [...scripts.values()].some((script) => script.name === name) ? [] : (name ?? []);
    });
    [this.#sources, this.#options, this.#scriptFiles] = [sources, options, scripts];
    this.#watch();

    const fixed = needingRestart(before, options).map((key) => `"${key}"`);
    if (fixed.length > 0)
      this.#warn(`${file}: a change of ${inWords(fixed)} takes effect when this node next starts`);
    for (const [path, script] of scripts)
      if (!scriptsBefore.has(path)) this.scripts.add(path, script);

    const lab = this.lab.snapshot();
    const withdrawals = lab.scripts
      .filter(({ name }) => unlisted.includes(name))
      .map(({ name }): Command => ({ type: 'withdraw', name }));
    // Execute all at once, so that other PCs that read this edit end with the same settings.
    const commands = [...commandsFor(before, options, lab), ...withdrawals];
    await Promise.all(commands.map((command) => this.#execute(command, file)));
  }

  async #execute(command: Command, file: string): Promise<void> {
    if (command.type === 'edit-node' && command.parent !== undefined) {
      const { id, parent } = command;
      if (parent !== null && !this.lab.snapshot().status.members.includes(parent)) {
        this.#awaitingParent.set(id, command);
        return this.#warn(`${file}: node ${parent} becomes the parent of ${id} when it joins`);
      }
    }
    this.#fromFiles.add(command);
    await this.lab
      .execute(command)
      .catch((error: unknown) => this.#reportError(`${file}: ${messageOf(error)}`));
  }

  async #applyParents(): Promise<void> {
    const { status } = this.lab.snapshot();
    for (const [id, command] of this.#awaitingParent) {
      const configured =
        id === status.id ? this.#options : this.#sources.config?.nodes.find((row) => row.id === id);
      if (configured?.parent !== command.parent) this.#awaitingParent.delete(id);
      else if (status.members.includes(id) && status.members.includes(command.parent ?? id))
        await this.#execute(command, this.#sources.config?.file ?? '');
    }
  }

  #record(command: Command): void {
    if (command.type === 'withdraw') this.scripts.forget(command.name);
    if (command.type === 'edit-node' && command.parent !== undefined)
      this.#awaitingParent.delete(command.id);
    const { config } = this.#sources;
    if (!config) return;
    const edits = editsFor(command, () => this.lab.snapshot(), config, this.#scriptFiles);
    for (const edit of edits) {
      // A later edit of the file replaces an unsaved edit of the same field.
      this.#unsaved.delete(keyOf(edit));
      if (!this.#fromFiles.has(command)) this.#unsaved.set(keyOf(edit), edit);
    }
    for (const key of [...this.#unsaved.keys()].slice(0, -MAX_UNSAVED)) this.#unsaved.delete(key);
    if (edits.length > 0 && !this.#fromFiles.has(command)) this.#enqueue(() => this.#save());
  }

  async #save(): Promise<void> {
    await retryWhileInUse(() => this.#writeBack()).catch((error: unknown) =>
      this.#warn(`${messageOf(error)}; the change holds in the lab, and is saved when it can be`),
    );
  }

  /**
   * If the file has changed since it was read, this writes nothing, and runs again after the
   * reload.
   */
  #writeBack(): void {
    const { config } = this.#sources;
    if (!config || this.#closed || this.#unsaved.size === 0) return;
    const writer = { id: this.lab.snapshot().status.id, fixed: this.#options.id !== undefined };
    const sources = { ...this.#sources, config: edited(config, this.#unsaved.values(), writer) };
    const options = optionsOf(sources, this.#scriptFiles);
    const { text } = sources.config;
    if (text !== config.text && !rewriteText(config.file, config.text, text)) return;
    this.#unsaved.clear();
    const { election } = this.#options;
    [this.#sources, this.#options] = [sources, options];
    // A bare `elect` must not bring back the algorithm that the file no longer names.
    if (options.election !== election) void this.#execute({ type: 'prefer' }, config.file);
  }

  #warn(message: string): void {
    this.lab.events.emit({ event: 'warning', message });
  }

  #reportError(message: string): void {
    this.lab.events.emit({ event: 'error', message });
  }
}

function savedAtOf(file: string): number {
  const now = Date.now();
  return Math.round(Math.min(now, statSync(file, { throwIfNoEntry: false })?.mtimeMs ?? now));
}
