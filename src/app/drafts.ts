import { randomUUID } from 'node:crypto';
import { watch, type FSWatcher } from 'node:fs';
import { mkdir, readdir, readFile, rename, rm, stat, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { draftFileSchema, type Draft } from '../api/window-contract';
import { UserError } from '../base/errors';
import { decodeText } from '../base/json';
import { SerialQueue } from '../base/serial-queue';
import { fileError } from '../config/files';
import { retryWhileInUse } from '../platform/system/retry';
import { MAX_SOURCE_LENGTH } from '../runtime/script';

export const MAX_DRAFTS = 100;

/** Up to this many further files are listed without text, so that new drafts avoid their names. */
const MAX_SKIPPED = 1000;

/** An editor saves in several steps, and the file is whole only after the last. */
const SETTLE_MS = 100;

/**
 * One window's view of the drafts, which are scripts being edited. They are plain files, so any
 * editor can change them. The window's own saves are not reported back: that would undo later
 * typing.
 */
export class Drafts {
  /** What the window has: each file's text, or null for a file that is skipped. */
  #known = new Map<string, string | null>();
  /** Names that the window gave to a draft of its own while another file had them. */
  readonly #clashes = new Set<string>();
  /** Reading and writing take turns, so that a write is never mistaken for someone else's. */
  readonly #queue = new SerialQueue();
  #watcher: FSWatcher | undefined;
  #timer: NodeJS.Timeout | undefined;
  #closed = false;

  constructor(
    private readonly folder: string,
    private readonly onChange: (changes: Draft[]) => void,
  ) {
    // If the folder cannot be used, the first save says why.
    void this.#queue.run(async () => {
      await this.#watch().catch(() => undefined);
      onChange(await this.#changes().catch(() => []));
    });
  }

  /** A source of null deletes the draft. A file that the window has not seen is never touched. */
  save({ file, source }: Draft): Promise<void> {
    return this.#queue.run(async () => {
      const path = join(this.folder, file);
      const isUnseen = this.#clashes.has(file) || typeof this.#known.get(file) !== 'string';
      if (isUnseen && (await stat(path).catch(() => null))) return this.#protect({ file, source });
      this.#clashes.delete(file);
      const drafts = [...this.#known.values()].filter((text) => text !== null);
      if (source !== null && isUnseen && drafts.length >= MAX_DRAFTS)
        throw new UserError(`at most ${MAX_DRAFTS} drafts are kept; delete one`);
      const change = () =>
        source === null ? rm(path, { force: true }) : this.#write(path, source);
      await retryWhileInUse(change).catch((error: unknown) => {
        throw fileError(file, error);
      });
      if (source === null) this.#known.delete(file);
      else this.#known.set(file, source);
    });
  }

  close(): void {
    this.#closed = true;
    this.#watcher?.close();
    clearTimeout(this.#timer);
  }

  /**
   * Keeps a file that the window has not seen. Once the window deletes its draft, it sees the file.
   */
  async #protect({ file, source }: Draft): Promise<void> {
    if (source !== null) {
      this.#clashes.add(file);
      throw new UserError(`another file is named ${file}; click Copy to get a new name`);
    }
    this.#clashes.delete(file);
    this.#known.delete(file);
    await this.#reportChanges();
  }

  async #watch(): Promise<void> {
    await mkdir(this.folder, { recursive: true });
    if (this.#closed) return;
    this.#watcher = watch(this.folder, { persistent: false }, () => {
      clearTimeout(this.#timer);
      this.#timer = setTimeout(() => void this.#queue.run(() => this.#reportChanges()), SETTLE_MS);
    }).on('error', () => this.#watcher?.close());
  }

  async #reportChanges(): Promise<void> {
    const changes = await this.#changes().catch(() => []);
    if (changes.length > 0) this.onChange(changes);
  }

  /** Writes a temporary file and then renames it, so that a crash leaves the old draft whole. */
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
      .map((file) => ({
        file,
        source: now.get(file) ?? null,
        ...(now.get(file) === null && { skipped: true }),
      }));
  }

  /** The most recently changed first. */
  async #readAll(): Promise<Map<string, string | null>> {
    const found: { file: string; changedAt: number; fits: boolean }[] = [];
    for (const file of await readdir(this.folder)) {
      if (!draftFileSchema.safeParse(file).success) continue;
      const stats = await stat(join(this.folder, file)).catch(() => null);
      if (!stats) continue;
      const fits = stats.isFile() && stats.size <= 3 * MAX_SOURCE_LENGTH;
      found.push({ file, changedAt: stats.mtimeMs, fits });
    }
    found.sort((a, b) => b.changedAt - a.changedAt);

    const sources = new Map<string, string | null>();
    let room = MAX_DRAFTS;
    for (const { file, fits } of found.slice(0, MAX_DRAFTS + MAX_SKIPPED)) {
      const source = fits && room > 0 ? await this.#read(file) : null;
      if (source !== null) room--;
      sources.set(file, source);
    }
    return sources;
  }

  async #read(file: string): Promise<string | null> {
    const source = await readFile(join(this.folder, file)).then(decodeText, () => null);
    return source !== null && source.length <= MAX_SOURCE_LENGTH ? source : null;
  }
}
