import { ESLint } from 'eslint';
import { readdirSync } from 'node:fs';
import { expect, it } from 'vitest';
import { IMPURE_LAYERS, PURE_LAYERS } from '../../build/layers.js';
import { inCheckout, root } from '../../build/paths.js';

const eslint = new ESLint({ cwd: root });

const NODE = 'src/node/snapshot.ts';

it.each([
  [NODE, "import 'node:fs';", 'no-restricted-imports'],
  [NODE, 'Date.now();', 'no-restricted-globals'],
  [NODE, 'setTimeout(() => 1);', 'no-restricted-globals'],
  [NODE, 'Math.random();', 'no-restricted-properties'],
  [NODE, "export { LabNode } from './lab-node';", 'import-x/no-cycle'],
  [NODE, "import '../platform/net/sockets';", 'import-x/no-restricted-paths'],
  ['src/problems/election.ts', "import '../model/system';", 'import-x/no-restricted-paths'],
  ['src/checker/check.ts', "import '../simulator/replay';", 'import-x/no-restricted-paths'],
  ['src/server/pages.ts', "await import('../app/application');", 'import-x/no-restricted-paths'],
  [
    'renderer/main.ts',
    "import '../src/node/lab-node';",
    '@typescript-eslint/no-restricted-imports',
  ],
  ['renderer/main.ts', "import '../electron/window';", '@typescript-eslint/no-restricted-imports'],
])('%s may not hold %s', async (filePath, code, rule) => {
  const [{ messages }] = await eslint.lintText(code, { filePath });
  expect(messages.map(({ ruleId }) => ruleId)).toContain(rule);
});

it('every folder of the source has its layer', () => {
  const listed = [...PURE_LAYERS, ...IMPURE_LAYERS].flat();
  expect(readdirSync(inCheckout('src')).sort()).toEqual(listed.sort());
});
