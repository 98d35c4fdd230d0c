// The layout of dist/. A running node loads files long after its start, so a build never changes
// or deletes the files of the one before it. Each has a folder of its own, and the entry points at
// the top of dist/ only import the latest.
import {
  existsSync,
  mkdirSync,
  mkdtempSync,
  readdirSync,
  readFileSync,
  rmSync,
  statSync,
  utimesSync,
  writeFileSync,
} from 'node:fs';
import { dirname, join } from 'node:path';
import { filesIn, hashOf } from './files.js';
import { renameWithRetry } from './rename.js';

export const MAX_BUILDS = 10;

/** Names the latest build and the sources that it was made from. It is written last. */
const MANIFEST = 'build.json';

const ENTRY_POINTS = {
  'ringleader.js': (build) => `#!/usr/bin/env node\nimport './${build}/ringleader.js';\n`,
  'electron-main.js': (build) => `import './${build}/electron-main.js';\n`,
  'api.js': (build) => `export * from './${build}/api.js';\n`,
};

/** Null if dist/ holds no whole build. */
export function readManifest(dist) {
  try {
    const manifest = JSON.parse(readFileSync(join(dist, MANIFEST), 'utf8'));
    return manifest.names.every((name) => existsSync(join(dist, name))) ? manifest : null;
  } catch {
    return null;
  }
}

/** An empty folder on the same disk as dist/, to build in. */
export function makeStagingFolder(dist) {
  mkdirSync(dist, { recursive: true });
  return mkdtempSync(join(dist, 'staging-'));
}

/**
 * Makes a finished build the latest. `staging` holds `program`, the files that a node loads, and
 * `top`, the files for the top of dist/.
 */
export async function publish(staging, dist, sources) {
  const [program, top] = [join(staging, 'program'), join(staging, 'top')];
  const build = await moveProgram(program, dist);
  for (const [name, text] of Object.entries(ENTRY_POINTS))
    writeFileSync(join(top, name), text(build), { mode: name === 'ringleader.js' ? 0o755 : 0o644 });

  const names = [build, MANIFEST, ...readdirSync(top)];
  // The npm package gets only the latest build.
  writeFileSync(join(top, '.npmignore'), ['/*', ...names.map((name) => `!/${name}`)].join('\n'));
  for (const file of filesIn(top)) {
    mkdirSync(dirname(join(dist, file)), { recursive: true });
    await renameWithRetry(join(top, file), join(dist, file));
  }
  writeFileSync(join(staging, MANIFEST), JSON.stringify({ sources, build, names }));
  await renameWithRetry(join(staging, MANIFEST), join(dist, MANIFEST));
  removeOldest(dist, [...names, '.npmignore']);
}

/** Gives the name of the build's folder, which depends only on what it holds. */
async function moveProgram(program, dist) {
  const hashOfFolder = (folder) => hashOf(folder, filesIn(folder));
  const hash = hashOfFolder(program);
  const target = join(dist, `build-${hash}`);
  const isInPlace = () => existsSync(target) && hashOfFolder(target) === hash;
  if (existsSync(target) && !isInPlace()) rmSync(target, { recursive: true, maxRetries: 5 });
  // Several PCs that share a checkout may be making the same build at once.
  if (!isInPlace())
    await renameWithRetry(program, target).catch((error) => {
      if (!isInPlace()) throw error;
    });
  utimesSync(target, new Date(), new Date());
  return `build-${hash}`;
}

/** Removes whatever is older than the last `MAX_BUILDS` builds, apart from the names in `keep`. */
function removeOldest(dist, keep) {
  const changedAt = (name) => statSync(join(dist, name), { throwIfNoEntry: false })?.mtimeMs ?? 0;
  const newestFirst = readdirSync(dist).sort((a, b) => changedAt(b) - changedAt(a));
  const oldestKept = newestFirst.filter((name) => name.startsWith('build-'))[MAX_BUILDS - 1];
  if (oldestKept === undefined) return;
  for (const name of newestFirst.slice(newestFirst.indexOf(oldestKept) + 1)) {
    try {
      if (!keep.includes(name)) rmSync(join(dist, name), { recursive: true, force: true });
    } catch {
      // Windows cannot delete a file that is open. The next build tries again.
    }
  }
}

/** For a copy of dist/ that goes into a package. */
export function keepOnlyLatest(dist) {
  const { names } = JSON.parse(readFileSync(join(dist, MANIFEST), 'utf8'));
  for (const name of readdirSync(dist))
    if (!names.includes(name)) rmSync(join(dist, name), { recursive: true });
}
