import { setFlagsFromString } from 'node:v8';
import { isMainThread } from 'node:worker_threads';

/** Roughly the bytes of WebAssembly that a function executes before V8 optimises it. */
const BUDGET = { usual: 1_800_000, sqlite: 2_000_000_000 };

function setBudget(bytes: number): void {
  // The desktop app's V8 is Chromium's to configure. Flags hold for the whole process, so a worker
  // thread must not change them either.
  if (isMainThread && !process.versions.electron)
    setFlagsFromString(`--wasm-tiering-budget=${bytes}`);
}

// V8 would optimise SQLite as soon as a database is opened. That doubles the time of a start and
// adds half to its memory, for a few statements that wait on the disk anyway.
// A module keeps the budget that it was loaded with, so the scripts' sandbox stays quick.
setBudget(BUDGET.sqlite);
export const { default: sqlite } = await import('node-sqlite3-wasm');
setBudget(BUDGET.usual);
