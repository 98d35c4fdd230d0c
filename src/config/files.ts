import { randomUUID } from 'node:crypto';
import {
  accessSync,
  chmodSync,
  closeSync,
  constants,
  openSync,
  readSync,
  realpathSync,
  renameSync,
  rmSync,
  statSync,
  writeFileSync,
} from 'node:fs';
import { errorCode, messageOf, UserError, within } from '../base/errors';
import { decodeText, encodingOf, parseJson } from '../base/json';
import { forSpreadsheet } from '../base/markup';
import { isInUse, retryWhileInUseSync } from '../platform/system/retry';

export const MEGABYTE = 1024 * 1024;

const CAUSES: Record<string, string> = {
  ENOENT: 'there is no such file or folder',
  EISDIR: 'it is a folder, not a file',
  EACCES: 'permission is denied',
  EPERM: 'permission is denied',
  ENOSPC: 'the disk is full',
  EROFS: 'the disk is read-only',
};

/** Says in plain words why a file could not be read or written. */
export function fileError(file: string, error: unknown): UserError {
  const cause = isInUse(error)
    ? 'another program has it open, or permission is denied'
    : (CAUSES[errorCode(error) ?? ''] ?? messageOf(error));
  return new UserError(`${file}: ${cause}`, { cause: error });
}

/** Reads piece by piece, since a pipe does not say beforehand how long it is. */
function readAtMost(file: string, maxBytes: number): Buffer {
  const descriptor = openSync(file, 'r');
  try {
    const pieces: Buffer[] = [];
    for (let total = 0; total <= maxBytes;) {
      const piece = Buffer.allocUnsafe(MEGABYTE / 16);
      const length = readSync(descriptor, piece);
      if (length === 0) return Buffer.concat(pieces);
      pieces.push(piece.subarray(0, length));
      total += length;
    }
    throw new Error(`it is larger than the limit of ${maxBytes / MEGABYTE} MB`);
  } finally {
    closeSync(descriptor);
  }
}

export function readText(file: string, maxBytes: number): string {
  try {
    return decodeText(readAtMost(file, maxBytes));
  } catch (error) {
    throw fileError(file, error);
  }
}

/** Reads a user's JSON file and hands it to `check`. Whatever is refused names the file. */
export function readJson<T>(file: string, maxBytes: number, check: (json: unknown) => T): T {
  const text = readText(file, maxBytes);
  return within(file, () => check(parseJson(text)));
}

/** Writes beside the file and then renames, so that a failure leaves the old one whole. */
function replace(file: string, content: string | Buffer, mode?: number): void {
  // The folder may be shared by PCs, whose process ids can be equal.
  const draft = `${file}.${randomUUID().slice(0, 8)}.part`;
  try {
    writeFileSync(draft, content, { mode });
    if (mode !== undefined) chmodSync(draft, mode);
    renameSync(draft, file);
  } finally {
    rmSync(draft, { force: true });
  }
}

function write(file: string, text: string, textOnDisk: string): void {
  try {
    // A device or a pipe is written to, not replaced.
    if (statSync(file, { throwIfNoEntry: false })?.isFile() === false) writeFileSync(file, text);
    else retryWhileInUseSync(() => replace(file, textOnDisk));
  } catch (error) {
    throw fileError(file, error);
  }
}

export function writeText(file: string, text: string): void {
  write(file, text, text);
}

/** A file is marked for spreadsheets. A pipe leads to a program, which gets the plain table. */
export function writeCsv(file: string, table: string): void {
  write(file, table, forSpreadsheet(table));
}

/** Encodes text as `original` is encoded, with its byte order mark if it has one. */
function encodeLike(original: Buffer, text: string): Buffer {
  const encoding = encodingOf(original);
  const decoder = new TextDecoder(encoding, { ignoreBOM: true });
  const marked = decoder.decode(original).startsWith('\ufeff') ? `\ufeff${text}` : text;
  if (encoding === 'utf-8') return Buffer.from(marked);
  if (encoding === 'utf-16le') return Buffer.from(marked, 'utf16le');
  if (encoding === 'utf-16be') return Buffer.from(marked, 'utf16le').swap16();
  const everyByte = Uint8Array.from({ length: 256 }, (_, byte) => byte);
  const alphabet = decodeText(everyByte, encoding);
  return Buffer.from(
    Array.from(text, (letter) => {
      if (alphabet.includes(letter)) return alphabet.indexOf(letter);
      throw new Error(`its encoding, ${encoding}, has no "${letter}"`);
    }),
  );
}

/**
 * Changes a user's file from one text to another. Its encoding, its permissions and any link to it
 * stay. Returns false, and leaves it alone, if it no longer holds `before`. It tries once, since
 * whoever has the file open may be changing it, and so a retry must compare again.
 */
export function rewriteText(file: string, before: string, after: string): boolean {
  try {
    const stats = statSync(file);
    if (!stats.isFile()) throw new Error('it is a pipe or a device');
    // A rename would replace even a file that may not be written.
    if ((stats.mode & 0o222) === 0) throw new Error('it is read-only');
    accessSync(file, constants.W_OK);
    const original = readAtMost(file, MEGABYTE);
    if (decodeText(original) !== before) return false;
    replace(realpathSync(file), encodeLike(original, after), stats.mode & 0o777);
    return true;
  } catch (error) {
    throw fileError(file, error);
  }
}
