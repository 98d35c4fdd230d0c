import { UserError } from '../../base/errors';
import type { Store } from '../../protocol/host';
import { claimDataFolder, type DataFolder } from './data-folder';
import { openDatabase, openWithoutDisk } from './database';
import { databaseFile, guardDatabase, type LabIdentity } from './database-file';
import { SqliteStore } from './sqlite-store';

const UNWRITABLE = /EROFS|ENOSPC|EDQUOT|EACCES|EPERM|I\/O error|is full|readonly|unable to open/;

export interface Storage {
  store: Store;
  /** 0 for the first node on this PC, 1 for the second, and so on. */
  slot: number;
  /** For the user's own files. Null if no folder could be had. */
  folder: string | null;
  close(): void;
}

/** A node's own storage. Where the disk takes no writes, the node still runs, and stores nothing. */
export async function openStorage(
  dataDir: string | undefined,
  lab: LabIdentity,
  warn: (message: string) => void,
): Promise<Storage> {
  let folder: DataFolder | undefined;
  let database;
  let requireFile;
  try {
    folder = await claimDataFolder(dataDir);
    const file = databaseFile(folder.path, lab, warn);
    database = openDatabase(file, warn);
    requireFile = guardDatabase(file, folder);
  } catch (error) {
    if (!(error instanceof UserError && UNWRITABLE.test(error.message))) {
      folder?.release();
      throw error;
    }
    warn(
      `${error.message}; elections work, but this node stores nothing and takes no entries or posts until it is started again`,
    );
    database = openWithoutDisk();
  }
  return {
    store: new SqliteStore(database, warn, requireFile),
    slot: folder?.slot ?? 0,
    folder: folder?.userPath ?? null,
    close() {
      // Closing writes the log into the file, which would damage it if it is another node's now.
      if (folder?.isHeld() ?? true) database.close();
      folder?.release();
    },
  };
}
