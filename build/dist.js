// `npm run dist -- ARGS`: builds this system's installers in release/. ARGS go to electron-builder.
import { attempt, setUp } from './set-up.js';

setUp();
const built = attempt(process.execPath, [
  'node_modules/electron-builder/cli.js',
  '--config=build/electron-builder.yml',
  '--publish=never',
  ...process.argv.slice(2),
]);
process.exit(built ? 0 : 1);
