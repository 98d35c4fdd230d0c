import { resolve } from 'node:path';
import type { NodeEvent } from '../api/contract';
import type { Cancel } from '../base/clock';
import { messageOf, UserError, within } from '../base/errors';
import { canonical } from '../base/words';
import { readSource } from '../config/script-files';
import { watchFile } from '../config/watch';
import { readScript } from '../platform/sandbox/run-in-worker';
import type { Script } from '../runtime/script';

export interface Shelf {
  load(script: Script, savedAt?: number): void;
  emit(event: NodeEvent): void;
}

/** What is wrong with the script is refused with the file and the line. */
export async function readScriptFile(file: string): Promise<Script> {
  return readScript(readSource(file)).catch((error: unknown) => {
    throw error instanceof UserError ? new UserError(`${file}: ${error.message}`) : error;
  });
}

interface Watched {
  name: string;
  /** As last read, even if it was refused. */
  source: string;
  end: Cancel;
}

/** Loads script files into the lab, and again whenever one is saved. */
export class ScriptWatch {
  /** By path. A name has one file, so the lab's limit on scripts is the limit on these. */
  readonly #watched = new Map<string, Watched>();
  #closed = false;

  constructor(private readonly shelf: Shelf) {}

  async load(file: string): Promise<{ name: string }> {
    const script = await readScriptFile(file);
    this.adopt(file, script);
    return { name: script.name };
  }

  /** Like `load`, for a file that has been read. */
  adopt(file: string, script: Script, savedAt?: number): void {
    if (this.#closed) return;
    within(file, () => this.shelf.load(script, savedAt));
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
      if (this.#watched.get(path) === watched && watched.source === source)
        this.adopt(path, script);
    } catch (error) {
      const message = `${messageOf(error)}; the lab keeps the version that it has`;
      this.shelf.emit({ event: 'error', message });
    }
  }
}
