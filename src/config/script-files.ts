import { readdirSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { UserError } from '../base/errors';
import type { Reference } from '../jobs/tasks';
import { MAX_SOURCE_LENGTH } from '../runtime/script';
import { MEGABYTE, readText } from './files';

const MAX_SUBMISSIONS = 2000;
const MAX_DEPTH = 4;

const SCRIPT_ENDING = /\.[cm]?[jt]s$/i;

/** No algorithm's name has a dot or a slash. */
export function isScriptPath(word: string): boolean {
  return /[./\\]/.test(word);
}

export function isScriptFile(name: string): boolean {
  return SCRIPT_ENDING.test(name) && !/^\.|\.d\.[cm]?ts$/i.test(name);
}

export function readSource(file: string): string {
  const source = readText(file, MEGABYTE);
  if (source.length > MAX_SOURCE_LENGTH)
    throw new UserError(`${file}: a script may have at most ${MAX_SOURCE_LENGTH} characters`);
  return source;
}

/** What a user means by a word on the command line: a built-in, or a script's file. */
export function referenceTo(word: string): Reference {
  return isScriptPath(word) ? { label: word, source: readSource(word) } : word;
}

export function isFolder(path: string): boolean {
  return statSync(path, { throwIfNoEntry: false })?.isDirectory() === true;
}

function scriptsBelow(folder: string, depth: number): string[] {
  return readdirSync(folder, { withFileTypes: true })
    .sort((a, b) => (a.name < b.name ? -1 : 1))
    .flatMap((entry) => {
      const path = join(folder, entry.name);
      if (entry.isFile()) return isScriptFile(entry.name) ? [path] : [];
      const wanted =
        entry.isDirectory() &&
        depth < MAX_DEPTH &&
        !/^(\.|node_modules$|__MACOSX$)/.test(entry.name);
      return wanted ? scriptsBelow(path, depth + 1) : [];
    });
}

/** The scripts in a folder of submissions, which may have a folder for each student. Links are not followed. */
export function scriptsIn(folder: string): string[] {
  const files = scriptsBelow(folder, 0);
  if (files.length === 0) throw new UserError(`${folder}: there is no .ts or .js file in it`);
  if (files.length > MAX_SUBMISSIONS)
    throw new UserError(`${folder}: at most ${MAX_SUBMISSIONS} scripts can be checked at once`);
  return files;
}
