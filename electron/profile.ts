import { app, session, type Session } from 'electron';
import { cpSync, existsSync } from 'node:fs';
import { join } from 'node:path';

const STORAGE = 'Local Storage';

/** Version 0.1.0 kept the page's storage in Electron's default profile, which all copies share. */
function inheritStorage(folder: string): void {
  const [from, to] = [join(app.getPath('sessionData'), STORAGE), join(folder, STORAGE)];
  try {
    if (!existsSync(to)) cpSync(from, to, { recursive: true });
  } catch {
    // Usually there is nothing to copy. The page then starts with empty storage.
  }
}

/** Opens the Chromium profile in a folder. With no folder, the profile is kept in memory. */
export function openProfile(folder: string | null): Session {
  if (folder === null) return session.fromPartition('window');
  inheritStorage(folder);
  return session.fromPath(folder, { cache: false });
}
