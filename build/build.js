// Builds dist/: the program and the shell, the preload script, and the window's pages.
import { svelte } from '@sveltejs/vite-plugin-svelte';
import { chmodSync, copyFileSync, rmSync } from 'node:fs';
import { build } from 'vite';
import { writeDeclarations } from './declarations.js';
import { alias, inCheckout, root } from './paths.js';

const outDir = inCheckout('dist');
const common = { root, configFile: false, logLevel: 'warn', resolve: { alias } };

/** The libraries are bundled, so their licences go with each bundle. */
const license = { fileName: 'licenses.md' };

function buildForNode(input, output, options = {}) {
  return build({
    ...common,
    // SQLite's loader looks for its .wasm file in __dirname, which ES modules lack.
    define: { __dirname: 'import.meta.dirname' },
    // The bundle runs without node_modules. Of a library's two builds, the ES one bundles whole.
    ssr: { noExternal: true, resolve: { mainFields: ['module', 'main'] } },
    build: {
      ssr: true,
      target: 'node20',
      outDir,
      emptyOutDir: false,
      rolldownOptions: { input, output, external: ['electron', 'bufferutil', 'utf-8-validate'] },
      ...options,
    },
  });
}

function buildPages(source, target) {
  return build({
    ...common,
    root: inCheckout(source),
    base: './',
    plugins: [svelte({ configFile: false })],
    worker: { format: 'es' },
    // The content security policy allows no data: addresses.
    build: {
      outDir: inCheckout(target),
      emptyOutDir: true,
      assetsInlineLimit: 0,
      license,
      chunkSizeWarningLimit: 1000,
    },
  });
}

rmSync(outDir, { recursive: true, force: true });

await buildForNode(
  {
    ringleader: 'src/cli/main.ts',
    'electron-main': 'electron/main.ts',
    'node-worker': 'electron/node-worker.ts',
    'script-worker': 'src/scripts/worker.ts',
    api: 'src/algorithms/ringleader.ts',
  },
  {
    // Beside the entries, so that paths relative to import.meta.url hold in shared code too.
    chunkFileNames: '[name]-[hash].js',
    banner: ({ name }) => (name === 'ringleader' ? '#!/usr/bin/env node' : ''),
  },
  { license },
);
// A sandboxed preload script cannot be an ES module.
await buildForNode(
  { preload: 'electron/preload.ts' },
  { format: 'cjs', entryFileNames: '[name].cjs' },
);

await buildPages('renderer', 'dist/renderer');
await buildPages('renderer/client', 'dist/client');

writeDeclarations(alias.ringleader, inCheckout('dist/types'));

const wasm = 'node-sqlite3-wasm.wasm';
copyFileSync(inCheckout(`node_modules/node-sqlite3-wasm/dist/${wasm}`), inCheckout(`dist/${wasm}`));
chmodSync(inCheckout('dist/ringleader.js'), 0o755);
