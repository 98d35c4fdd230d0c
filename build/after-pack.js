// electron-builder calls this when the app's files are in place, before it signs them.
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { keepOnlyLatest } from './dist-folder.js';
import { setUuids } from './mach-o.js';

export function afterPack({ appOutDir, electronPlatformName, packager }) {
  const resources = packager.getResourcesDir(appOutDir);
  keepOnlyLatest(join(resources, 'app/dist'));
  if (electronPlatformName !== 'darwin') return;

  // macOS ties the Local Network permission to the executable's UUID, and all apps of one Electron
  // version come with the same. Ours stays the same in each release, so the permission does too.
  const executable = join(resources, '../MacOS', packager.appInfo.productFilename);
  const bytes = readFileSync(executable);
  setUuids(bytes, packager.appInfo.id);
  writeFileSync(executable, bytes);
}
