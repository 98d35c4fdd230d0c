import { randomUUID } from 'node:crypto';
import { watch, type FSWatcher } from 'node:fs';
import { mkdir, readdir, readFile, rename, rm, stat, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { MAX_SOURCE_LENGTH } from '../algorithms/script';
import { messageOf, Refusal } from '../base/errors';
import { decodeText } from '../base/json';
import { draftFileSchema, type Draft } from '../node/window-contract';

export const MAX_DRAFTS = 100;

/** An editor saves in several steps, and the file is whole only after the last. */
const SETTLE_MS = 100;

/**
 * One window's view of the drafts. They are plain files, so that any editor can work on them too.
 * The window is told of every change but its own, which would undo what has been typed since.
 */
export class Drafts {
  /** What the window has. */
  #known = new Map<string, string>();
  /** Reading and writing take turns, so that a write is never mistaken for someone else's. */
  #turn: Promise<unknown> = Promise.resolve();
  #watcher: FSWatcher | undefined;
  #timer: NodeJS.Timeout | undefined;
  #closed = false;

  constructor(
    private readonly folder: string,
    private readonly tell: (changes: Draft[]) => void,
  ) {
    // If the folder cannot be used, the first save says why.
    void this.#inTurn(async () => {
      await this.#watch().catch(() => undefined);
      tell(await this.#changes().catch(() => []));
    });
  }

  /** A source of null deletes the draft. */
  save({ file, source }: Draft): Promise<void> {
    return this.#inTurn(async () => {
      if (source !== null && !this.#known.has(file) && this.#known.size >= MAX_DRAFTS)
        throw new Refusal(`at most ${MAX_DRAFTS} drafts are kept; delete one`);
      const path = join(this.folder, file);
      try {
        await (source === null ? rm(path, { force: true }) : this.#write(path, source));
      } catch (error) {
        throw new Refusal(`${file}: ${messageOf(error)}`);
      }
      if (source === null) this.#known.delete(file);
      else this.#known.set(file, source);
    });
  }

  close(): void {
    this.#closed = true;
    this.#watcher?.close();
    clearTimeout(this.#timer);
  }

  #inTurn<T>(action: () => Promise<T>): Promise<T> {
    const done = this.#turn.then(action);
    this.#turn = done.catch(() => undefined);
    return done;
  }

  async #watch(): Promise<void> {
    await mkdir(this.folder, { recursive: true });
    if (this.#closed) return;
    this.#watcher = watch(this.folder, { persistent: false }, () => {
      clearTimeout(this.#timer);
      this.#timer = setTimeout(() => void this.#inTurn(() => this.#look()), SETTLE_MS);
    }).on('error', () => this.#watcher?.close());
  }

  async #look(): Promise<void> {
    const changes = await this.#changes().catch(() => []);
    if (changes.length > 0) this.tell(changes);
  }

  /** Writes beside the file and then renames, so that a crash leaves the old draft whole. */
  async #write(path: string, source: string): Promise<void> {
    const part = join(this.folder, `.${randomUUID()}`);
    await mkdir(this.folder, { recursive: true });
    try {
      await writeFile(part, source);
      await rename(part, path);
    } finally {
      await rm(part, { force: true });
    }
  }

  async #changes(): Promise<Draft[]> {
    const [before, now] = [this.#known, await this.#readAll()];
    this.#known = now;
    return [...new Set([...now.keys(), ...before.keys()])]
      .filter((file) => now.get(file) !== before.get(file))
      .map((file) => ({ file, source: now.get(file) ?? null }));
  }

  /** The latest first. What is too long to be a script is passed over. */
  async #readAll(): Promise<Map<string, string>> {
    const found: { file: string; changedAt: number }[] = [];
    for (const file of await readdir(this.folder)) {
      if (!draftFileSchema.safeParse(file).success) continue;
      const facts = await stat(join(this.folder, file)).catch(() => null);
      if (facts?.isFile() && facts.size <= 3 * MAX_SOURCE_LENGTH)
        found.push({ file, changedAt: facts.mtimeMs });
    }
    const sources = new Map<string, string>();
    for (const { file } of found.sort((a, b) => b.changedAt - a.changedAt).slice(0, MAX_DRAFTS)) {
      const source = await readFile(join(this.folder, file)).then(decodeText, () => null);
      if (source !== null && source.length <= MAX_SOURCE_LENGTH) sources.set(file, source);
    }
    return sources;
  }
}
