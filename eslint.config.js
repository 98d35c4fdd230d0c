import js from '@eslint/js';
import { createTypeScriptImportResolver } from 'eslint-import-resolver-typescript';
import { importX } from 'eslint-plugin-import-x';
import svelte from 'eslint-plugin-svelte';
import { defineConfig } from 'eslint/config';
import globals from 'globals';
import { builtinModules } from 'node:module';
import ts from 'typescript-eslint';
import { IMPURE_LAYERS, PURE_LAYERS, RENDERER_MAY_USE } from './build/layers.js';
import { root } from './build/paths.js';

const LAYERS = [...PURE_LAYERS, ...IMPURE_LAYERS];
const PURE = PURE_LAYERS.flat();
const IMPURE_PACKAGES = [
  'electron',
  'ws',
  'bonjour-service',
  'dgram-as-promised',
  'node-sqlite3-wasm',
];
const IMPURE_GLOBALS = [
  'Date',
  'setTimeout',
  'setInterval',
  'setImmediate',
  'performance',
  'process',
  'console',
  'crypto',
  'fetch',
  'Buffer',
  'globalThis',
];
const UNUSED = ['error', { argsIgnorePattern: '^_', ignoreRestSiblings: true }];
const message = 'Pure code gets time, randomness, network and storage from its host.';
const notInWindow = 'The window may not use this folder; see build/layers.js.';

/** Each folder may import itself and the earlier rows. A folder that is in no row may not be imported. */
const zones = LAYERS.flatMap((row, at) =>
  row.map((folder) => ({
    target: `src/${folder}`,
    from: 'src',
    except: [folder, ...LAYERS.slice(0, at).flat()],
    message: 'A folder imports only from earlier rows of build/layers.js.',
  })),
);

export default defineConfig(
  { ignores: ['dist', 'release', 'test/fixtures'] },
  js.configs.recommended,
  {
    files: ['**/*.js', 'test/**'],
    languageOptions: { globals: { ...globals.node, ...globals.browser } },
  },
  { files: ['**/*.js'], rules: { 'no-unused-vars': UNUSED } },
  {
    files: ['test/**/*.ts'],
    extends: [ts.configs.recommended],
    rules: { '@typescript-eslint/no-unused-vars': UNUSED },
  },
  {
    files: ['{src,electron,renderer}/**/*.{ts,svelte}'],
    extends: [ts.configs.strictTypeChecked],
    languageOptions: {
      parserOptions: { projectService: true, extraFileExtensions: ['.svelte'] },
    },
    rules: {
      // `return node.decide(id)` is how a rule of an algorithm says "and stop".
      '@typescript-eslint/no-confusing-void-expression': 'off',
      '@typescript-eslint/no-invalid-void-type': 'off',
      '@typescript-eslint/restrict-template-expressions': ['error', { allowNumber: true }],
      '@typescript-eslint/no-unused-vars': UNUSED,
    },
  },
  // The rule asks for a Map, but an algorithm's state must be plain JSON.
  { files: ['src/algorithms/**'], rules: { '@typescript-eslint/no-dynamic-delete': 'off' } },
  {
    files: ['renderer/**/*.svelte', 'renderer/**/*.svelte.ts'],
    extends: [svelte.configs.recommended],
    languageOptions: { globals: globals.browser, parserOptions: { parser: ts.parser } },
  },
  {
    files: ['src/**/*.ts'],
    plugins: { 'import-x': importX },
    settings: {
      'import-x/extensions': ['.ts'],
      'import-x/parsers': { '@typescript-eslint/parser': ['.ts'] },
      'import-x/resolver-next': [createTypeScriptImportResolver()],
    },
    rules: {
      'import-x/no-cycle': ['error', { ignoreExternal: true }],
      'import-x/no-restricted-paths': [
        'error',
        {
          basePath: root,
          zones: [...zones, { target: 'src', from: ['electron', 'renderer', 'test'] }],
        },
      ],
    },
  },
  {
    files: [`src/{${PURE.join()}}/**`],
    rules: {
      'no-restricted-globals': ['error', ...IMPURE_GLOBALS.map((name) => ({ name, message }))],
      'no-restricted-properties': ['error', { object: 'Math', property: 'random', message }],
      'no-restricted-syntax': ['error', { selector: 'ImportExpression', message }],
      'no-restricted-imports': [
        'error',
        {
          paths: [...builtinModules, ...IMPURE_PACKAGES].map((name) => ({ name, message })),
          patterns: [{ regex: '^node:', message }],
        },
      ],
    },
  },
  {
    files: ['renderer/**/*.{ts,svelte}'],
    rules: {
      '@typescript-eslint/no-restricted-imports': [
        'error',
        {
          patterns: [
            { regex: `/src/(?!(${PURE.join('|')})/)|/electron/`, message: notInWindow },
            {
              regex: `/src/(${PURE.filter((folder) => !RENDERER_MAY_USE.includes(folder)).join('|')})/`,
              allowTypeImports: true,
              message: notInWindow,
            },
          ],
        },
      ],
    },
  },
);
