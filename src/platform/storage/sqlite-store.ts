import type { Database } from 'node-sqlite3-wasm';
import { z } from 'zod';
import { BoundedMap } from '../../base/bounded-map';
import { messageOf } from '../../base/errors';
import { idSchema } from '../../base/id';
import {
  checkpointSchema,
  journalEntrySchema,
  MAX_ROOM_RECORDS,
  roomRecordSchema,
  type RoomRecord,
} from '../../protocol/experiments';
import type { JournalStore, Store, Stored } from '../../protocol/host';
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

/** What a node keeps, in SQLite. Elections need none of it, so only records and the journal throw. */
export class SqliteStore implements Store {
  readonly journal: JournalStore = {
    readCheckpoint: () => this.#readFact('checkpoint', checkpointSchema),
    readEntries: (from, limit) =>
      this.database
        .all('SELECT json FROM journal WHERE position >= ? ORDER BY position LIMIT ?', [
          from,
          limit,
        ])
        .map(({ json }) => journalEntrySchema.parse(JSON.parse(json as string))),
    append: (entries, checkpoint) =>
      this.#atomically(() => {
        const first = checkpoint.entries - entries.length;
        if (first === 0) this.database.exec('DELETE FROM journal');
        for (const [at, entry] of entries.entries())
          this.database.run('INSERT INTO journal VALUES (?, ?)', [
            first + at,
            JSON.stringify(entry),
          ]);
        this.#writeFact('checkpoint', checkpoint);
      }),
  };
  /** The latest write of each fact, script or ring that the disk has refused. */
  readonly #failed = new Map<string, () => void>();
  /** By name, the room's records that are not on disk yet. Null stands for a deletion. */
  readonly #unwrittenRoom = new BoundedMap<string, RoomRecord | null>(2 * MAX_ROOM_RECORDS);

  constructor(
    private readonly database: Database,
    private readonly warn: (message: string) => void,
    /** Throws if a write would succeed and still be lost. */
    private readonly requireFile: () => void = () => undefined,
  ) {}

  read<Key extends keyof Stored>(key: Key): Stored[Key] | undefined {
    return this.#readFact(key, SCHEMAS[key]);
  }

  write<Key extends keyof Stored>(key: Key, value: Stored[Key]): void {
    this.#writing(key, () => this.#writeFact(key, value));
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

  readRoom(): RoomRecord[] {
    return this.#rows('room', roomRecordSchema);
  }

  writeRoom(written: readonly RoomRecord[], deleted: readonly string[]): void {
    for (const record of written) this.#unwrittenRoom.set(record.name, record);
    for (const name of deleted) this.#unwrittenRoom.set(name, null);
    const isWritten = this.#writing('list of groups and experiments', () => {
      for (const [name, record] of this.#unwrittenRoom) {
        if (!record) this.database.run('DELETE FROM room WHERE name = ?', name);
        else
          this.database.run('INSERT OR REPLACE INTO room VALUES (?, ?)', [
            name,
            JSON.stringify(record),
          ]);
      }
    });
    if (isWritten) this.#unwrittenRoom.clear();
  }

  #readFact<T>(key: string, schema: z.ZodType<T>): T | undefined {
    return this.#reading(key, () => {
      const json = this.database.get('SELECT json FROM facts WHERE key = ?', key)?.json;
      return typeof json === 'string' ? schema.parse(JSON.parse(json)) : undefined;
    });
  }

  #writeFact(key: string, value: unknown): void {
    this.database.run('INSERT OR REPLACE INTO facts VALUES (?, ?)', [key, JSON.stringify(value)]);
  }

  #rows<T>(table: SetName | 'scripts' | 'room', schema: z.ZodType<T>): T[] {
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
