import { dirname, resolve } from 'node:path';
import { isScriptPath } from '../config/script-files';
import { readScript } from '../platform/sandbox/run-in-worker';

/** If a script names its problem by a file, that file's path. It is relative to the script. */
export async function problemFileOf(script: string, source: string): Promise<string | undefined> {
  if (!source.includes('problem')) return undefined;
  // A script that cannot be loaded is reported by the job that needs it.
  const { problem } = await readScript(source).catch(() => ({ problem: undefined }));
  return problem !== undefined && isScriptPath(problem)
    ? resolve(dirname(script), problem)
    : undefined;
}
