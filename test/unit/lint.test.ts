import { ESLint } from 'eslint';
import { expect, it } from 'vitest';
import { root } from '../../build/paths.js';

const eslint = new ESLint({ cwd: root });

it.each([
  ["import 'node:fs';", 'no-restricted-imports'],
  ["import '../../platform/net/sockets';", 'no-restricted-imports'],
  ['Date.now();', 'no-restricted-globals'],
  ['setTimeout(() => 1);', 'no-restricted-globals'],
  ['Math.random();', 'no-restricted-properties'],
  ["export { LabNode } from '../lab-node';", 'import-x/no-cycle'],
])('a pure folder may not hold %s', async (code, rule) => {
  const [{ messages }] = await eslint.lintText(code, { filePath: 'src/settings/view.ts' });
  expect(messages.map(({ ruleId }) => ruleId)).toContain(rule);
});
