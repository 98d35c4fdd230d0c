import type { Database } from 'node-sqlite3-wasm';
import { z } from 'zod';
import { messageOf } from '../../base/errors';
import { idSchema } from '../../base/id';
import type { Store, Stored } from '../../protocol/host';
import {
  recordSchema,
  ringSchema,
  scriptVersionSchema,
  type LabRecord,
  type Ring,
  type ScriptVersion,
  type SetName,
} from '../../protocol/records';
import { storedSettingsSchema } from '../../protocol/settings';

const SCHEMAS: { [Key in keyof Stored]: z.ZodType<Stored[Key]> } = {
  id: idSchema,
  boot: z.int(),
  bootRun: z.string(),
  settings: storedSettingsSchema,
  acceptsScripts: z.boolean(),
};

/** What a node keeps, in SQLite. Elections need none of it, so only writing records throws. */
export class SqliteStore implements Store {
  /** The latest write of each fact, script or ring that the disk has refused. */
  readonly #failed = new Map<string, () => void>();

  constructor(
    private readonly database: Database,
    private readonly warn: (message: string) => void,
    /** Throws if a write would succeed and still be lost. */
    private readonly requireFile: () => void = () => undefined,
  ) {}

  read<Key extends keyof Stored>(key: Key): Stored[Key] | undefined {
    return this.#reading(key, () => {
      const json = this.database.get('SELECT json FROM facts WHERE key = ?', key)?.json;
      return typeof json === 'string' ? SCHEMAS[key].parse(JSON.parse(json)) : undefined;
    });
  }

  write<Key extends keyof Stored>(key: Key, value: Stored[Key]): void {
    this.#writing(key, () =>
      this.database.run('INSERT OR REPLACE INTO facts VALUES (?, ?)', [key, JSON.stringify(value)]),
    );
  }

  records(replica: SetName): LabRecord[] {
    return this.#rows(replica, recordSchema);
  }

  save(replica: SetName, records: readonly LabRecord[]): void {
    if (records.length === 0) return this.requireFile();
    this.#atomically(() => {
      for (const record of records) {
        this.database.run(`INSERT OR REPLACE INTO ${replica} VALUES (?, ?)`, [
          record.id,
          JSON.stringify(record),
        ]);
      }
    });
  }

  deleteRecords(replica: SetName, ids: readonly string[]): void {
    this.#atomically(() => {
      for (const id of ids) this.database.run(`DELETE FROM ${replica} WHERE id = ?`, id);
    });
  }

  retryWrites(): void {
    for (const [what, write] of this.#failed) if (!this.#writing(what, write)) return;
  }

  readRing(): Ring | undefined {
    return this.#reading('ring', () => {
      const nodes = this.database.all(
        'SELECT id, address, port, client_port AS clientPort FROM nodes ORDER BY position',
      );
      const coordinator = this.database.get('SELECT id FROM coordinators')?.id ?? null;
      return ringSchema.parse({ coordinator, nodes });
    });
  }

  writeRing({ coordinator, nodes }: Ring): void {
    const { database } = this;
    this.#writing('ring', () => {
      database.exec('DELETE FROM nodes; DELETE FROM coordinators');
      for (const [position, { id, address, port, clientPort }] of nodes.entries()) {
        const successor = nodes[(position + 1) % nodes.length]?.id ?? id;
        database.run('INSERT INTO nodes VALUES (?, ?, ?, ?, ?, ?)', [
          id,
          address,
          port,
          clientPort,
          successor,
          position,
        ]);
      }
      if (coordinator !== null)
        database.run('INSERT INTO coordinators (id) VALUES (?)', coordinator);
    });
  }

  readScripts(): ScriptVersion[] {
    return this.#rows('scripts', scriptVersionSchema);
  }

  writeScript(shelved: ScriptVersion): void {
    const row = [shelved.name, JSON.stringify(shelved)];
    this.#writing(`script ${shelved.name}`, () =>
      this.database.run('INSERT OR REPLACE INTO scripts VALUES (?, ?)', row),
    );
  }

  deleteScript(name: string): void {
    this.#writing(`script ${name}`, () =>
      this.database.run('DELETE FROM scripts WHERE name = ?', name),
    );
  }

  #rows<T>(table: SetName | 'scripts', schema: z.ZodType<T>): T[] {
    return this.database
      .all(`SELECT json FROM ${table} ORDER BY rowid`)
      .flatMap(
        ({ json }) =>
          this.#reading(`record in ${table}`, () => schema.parse(JSON.parse(json as string))) ?? [],
      );
  }

  #reading<T>(what: string, read: () => T): T | undefined {
    try {
      return read();
    } catch {
      this.warn(`the stored ${what} could not be read, and is ignored`);
      return undefined;
    }
  }

  #writing(what: string, write: () => void): boolean {
    try {
      this.#atomically(write);
      this.#failed.delete(what);
      return true;
    } catch (error) {
      if (this.#failed.size === 0)
        this.warn(`the ${what} could not be stored: ${messageOf(error)}`);
      this.#failed.set(what, write);
      return false;
    }
  }

  #atomically(write: () => void): void {
    const { database } = this;
    this.requireFile();
    try {
      database.exec('BEGIN');
      write();
      database.exec('COMMIT');
    } catch (error) {
      if (database.inTransaction) database.exec('ROLLBACK');
      // This build of SQLite reports a full disk only as an I/O error.
      throw /I\/O|readonly/.test(messageOf(error))
        ? new Error(`it is full or read-only (${messageOf(error)})`)
        : error;
    }
  }
}
