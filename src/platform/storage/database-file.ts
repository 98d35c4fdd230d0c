import { statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { messageOf, UserError } from '../../base/errors';
import { readIfPresent } from './disk';

export interface LabIdentity {
  /** The same for all labs of one name. */
  tag: string;
  /** Differs with the passphrase too. */
  key: string;
}

/**
 * Each lab has its own database, so that a node never carries one lab's board into another.
 * The plainer file names go to the labs that come first. That also migrates a folder that kept
 * labs apart by name alone: its data goes to the first passphrase that the name is used with.
 */
export function databaseFile(folder: string, { tag, key }: LabIdentity): string {
  if (!isFirst(join(folder, `first-passphrase-${tag}`), key))
    return join(folder, `ringleader-${key === tag ? `${tag}-open` : key}.db`);
  const isFirstLab = isFirst(join(folder, 'first-lab'), tag);
  return join(folder, isFirstLab ? 'ringleader.db' : `ringleader-${tag}.db`);
}

/** The marker file remembers the first value that it is asked about. */
function isFirst(marker: string, value: string): boolean {
  try {
    const first = readIfPresent(marker);
    if (first) return first === value;
    writeFileSync(marker, value, { flush: true });
    return true;
  } catch (error) {
    throw new UserError(`${marker}: ${messageOf(error)}`);
  }
}

/**
 * An open file that has been deleted still takes writes, and loses them when it is closed.
 * The returned function throws if that has happened to this open database or to its log.
 */
export function guardAgainstDeletion(database: string): () => void {
  const inodeOf = (file: string) => statSync(file, { bigint: true, throwIfNoEntry: false })?.ino;
  const opened = [database, `${database}-wal`].map((file) => ({ file, inode: inodeOf(file) }));
  return () => {
    const gone = opened.find(({ file, inode }) => inodeOf(file) !== inode);
    if (gone) throw new Error(`${gone.file} was deleted or replaced; start this node again`);
  };
}
