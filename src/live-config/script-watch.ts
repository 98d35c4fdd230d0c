import { resolve } from 'node:path';
import type { NodeEvent } from '../api/contract';
import type { Cancel } from '../base/clock';
import { messageOf, within } from '../base/errors';
import type { Signal } from '../base/signal';
import { canonical } from '../base/words';
import { blame } from '../config/files';
import { readSource } from '../config/script-files';
import { watchFile } from '../config/watch';
import { readScript } from '../platform/sandbox/run-in-worker';
import type { Script } from '../runtime/script';

/** Where scripts are loaded, and where errors in them are reported. */
export interface ScriptTarget {
  load(script: Script, savedAt?: number): void;
  events: Signal<NodeEvent>;
}

/** An error in the script is reported with its file and line. */
export async function readScriptFile(file: string): Promise<Script> {
  return readScript(readSource(file)).catch(blame(file));
}

interface Watched {
  name: string;
  /** As last read, even if it was refused. */
  source: string;
  end: Cancel;
}

/** Loads script files into the lab, and again whenever one is saved. */
export class ScriptWatch {
  /** By path. Each script has one file, so the lab's limit on scripts also limits this map. */
  readonly #watched = new Map<string, Watched>();
  #closed = false;

  constructor(private readonly target: ScriptTarget) {}

  async load(file: string): Promise<void> {
    this.add(file, await readScriptFile(file));
  }

  /** Like `load`, for a file that has been read. */
  add(file: string, script: Script, savedAt?: number): void {
    if (this.#closed) return;
    within(file, () => this.target.load(script, savedAt));
    const path = resolve(file);
    this.forget(script.name);
    this.#watched.get(path)?.end();
    const end = watchFile(path, () => void this.#reload(path, watched));
    const watched = { name: script.name, source: script.source, end };
    this.#watched.set(path, watched);
  }

  forget(name: string): void {
    for (const [path, watched] of this.#watched) {
      if (watched.name !== canonical(name)) continue;
      watched.end();
      this.#watched.delete(path);
    }
  }

  close(): void {
    this.#closed = true;
    for (const { name } of this.#watched.values()) this.forget(name);
  }

  async #reload(path: string, watched: Watched): Promise<void> {
    try {
      const source = readSource(path);
      if (source === watched.source) return;
      watched.source = source;
      const script = await readScriptFile(path);
      // It may have been saved again, or withdrawn, while it was being read.
      if (this.#watched.get(path) === watched && watched.source === source) this.add(path, script);
    } catch (error) {
      const message = `${messageOf(error)}; the lab keeps the version that it has`;
      this.target.events.emit({ event: 'error', message });
    }
  }
}
