import envPaths from 'env-paths';
import { realpathSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { messageOf, UserError } from '../../base/errors';
import { makeFolder } from './disk';
import { lockFolder } from './folder-lock';
import type { Lease } from './heartbeat-file';
import { findPcFolder } from './pc-folder';

const MAX_FOLDERS = 500;

export interface DataFolder extends Lease {
  /** For the databases. No other node uses it, on this PC or any other. */
  path: string;
  /** For the user's own files, which follow the user from PC to PC. */
  userPath: string;
  /** 0 for the first node on this PC, 1 for the second, and so on. */
  slot: number;
}

/** Takes this PC's first folder that no running node has, so a second launch finds its own again. */
export async function claimDataFolder(
  root = envPaths('ringleader', { suffix: '' }).data,
): Promise<DataFolder> {
  try {
    makeFolder(resolve(root));
    const pc = await findPcFolder(root);
    for (let slot = 0; slot < MAX_FOLDERS; slot++) {
      const subfolder = slot === 0 ? '' : `node-${slot + 1}`;
      const path = join(pc.path, subfolder);
      makeFolder(resolve(path));
      const lease = await lockFolder(realpathSync(path), pc.shared);
      if (lease) return { ...lease, path, userPath: join(root, subfolder), slot };
    }
  } catch (error) {
    throw new UserError(`the data folder ${root} cannot be used: ${messageOf(error)}`);
  }
  throw new UserError(`${MAX_FOLDERS} nodes are using ${root} already`);
}
