import type { Database } from 'node-sqlite3-wasm';
import { z } from 'zod';
import { messageOf } from '../base/errors';
import { idSchema } from '../base/id';
import type { Store, Stored } from '../protocol/host';
import { storedSettingsSchema } from '../protocol/settings';

const SCHEMAS: { [Key in keyof Stored]: z.ZodType<Stored[Key]> } = {
  id: idSchema,
  boot: z.int(),
  settings: storedSettingsSchema,
};

/** What a node keeps, in SQLite. Elections need none of it, so a failing disk only warns. */
export class SqliteStore implements Store {
  constructor(
    private readonly database: Database,
    private readonly warn: (message: string) => void,
  ) {}

  read<Key extends keyof Stored>(key: Key): Stored[Key] | undefined {
    try {
      const json = this.database.get('SELECT json FROM facts WHERE key = ?', key)?.json;
      return typeof json === 'string' ? SCHEMAS[key].parse(JSON.parse(json)) : undefined;
    } catch {
      this.warn(`the stored ${key} could not be read, and is ignored`);
      return undefined;
    }
  }

  write<Key extends keyof Stored>(key: Key, value: Stored[Key]): void {
    try {
      this.database.run('INSERT OR REPLACE INTO facts VALUES (?, ?)', [key, JSON.stringify(value)]);
    } catch (error) {
      this.warn(`the ${key} could not be stored: ${messageOf(error)}`);
    }
  }
}
