import { existsSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { messageOf, UserError } from '../../base/errors';
import { readIfPresent, writeUnlessFull } from './disk';
import type { Lease } from './heartbeat-file';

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
export function databaseFile(
  folder: string,
  { tag, key }: LabIdentity,
  warn: (message: string) => void,
): string {
  const isFirstLab = firstValue(join(folder, 'first-lab'), tag) === tag;
  const plain = join(folder, isFirstLab ? 'ringleader.db' : `ringleader-${tag}.db`);
  const marker = join(folder, `first-passphrase-${tag}`);
  const [firstKey, migrated] = firstValue(
    marker,
    existsSync(plain) ? `${key} migrated` : key,
  ).split(' ');
  if (firstKey === key) return plain;

  const own = join(folder, `ringleader-${key === tag ? `${tag}-open` : key}.db`);
  if (migrated && !existsSync(own))
    warn(
      `what an older Ringleader stored under this lab's name went to a lab with another passphrase, or with none; to have it here instead, stop this node, delete ${marker}, and start with RINGLEADER_PASSPHRASE set as it should be`,
    );
  return own;
}

/** A marker file keeps the first value that it is given. */
function firstValue(marker: string, value: string): string {
  try {
    const first = readIfPresent(marker);
    if (first) return first;
    writeUnlessFull(marker, value);
    return value;
  } catch (error) {
    throw new UserError(`${marker}: ${messageOf(error)}`);
  }
}

/**
 * An open database still takes writes after it has been deleted, or taken by another node, and then
 * loses them. The returned function throws if either has happened.
 */
export function guardDatabase(database: string, folder: Lease): () => void {
  const inodeOf = (file: string) => statSync(file, { bigint: true, throwIfNoEntry: false })?.ino;
  const opened = [database, `${database}-wal`].map((file) => ({ file, inode: inodeOf(file) }));
  return () => {
    const gone = opened.find(({ file, inode }) => inodeOf(file) !== inode);
    if (gone) throw new Error(`${gone.file} was deleted or replaced; start this node again`);
    if (!folder.isHeld())
      throw new Error(`another node has taken over ${database}; start this node again`);
  };
}
