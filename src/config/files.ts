import {
  closeSync,
  openSync,
  readSync,
  renameSync,
  rmSync,
  statSync,
  writeFileSync,
} from 'node:fs';
import { errorCode, messageOf, Refusal, within } from '../base/errors';
import { decodeText, parseJson } from '../base/json';

export const MEGABYTE = 1024 * 1024;

const CAUSES: Record<string, string> = {
  ENOENT: 'there is no such file or folder',
  EISDIR: 'it is a folder, not a file',
  EACCES: 'permission is denied',
  ENOSPC: 'the disk is full',
  EROFS: 'the disk is read-only',
};

function refusal(file: string, error: unknown): Refusal {
  return new Refusal(`${file}: ${CAUSES[errorCode(error) ?? ''] ?? messageOf(error)}`);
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
    throw refusal(file, error);
  }
}

/** Reads a user's JSON file and hands it to `check`. Whatever is refused names the file. */
export function readJson<T>(file: string, maxBytes: number, check: (json: unknown) => T): T {
  const text = readText(file, maxBytes);
  return within(file, () => check(parseJson(text)));
}

/** Writes beside the file and then renames, so that a failure leaves the old one whole. */
export function writeText(file: string, text: string): void {
  const draft = `${file}.${process.pid}.part`;
  try {
    // A device or a pipe is written to, not replaced.
    if (statSync(file, { throwIfNoEntry: false })?.isFile() === false)
      return writeFileSync(file, text);
    try {
      writeFileSync(draft, text);
      renameSync(draft, file);
    } finally {
      rmSync(draft, { force: true });
    }
  } catch (error) {
    throw refusal(file, error);
  }
}
