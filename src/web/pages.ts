import { Hono } from 'hono';
import { getMimeType } from 'hono/utils/mime';
import { readFile } from 'node:fs/promises';

const HEADERS = {
  'Content-Security-Policy':
    "default-src 'self'; object-src 'none'; base-uri 'none'; form-action 'none'; frame-ancestors 'none'",
  'X-Content-Type-Options': 'nosniff',
  'Referrer-Policy': 'no-referrer',
  'Cache-Control': 'no-cache',
};

/** The built renderer lies beside the built program. */
const FOLDER = new URL(/* @vite-ignore */ './renderer/', import.meta.url);

/** The window's files, for a browser and for the desktop shell alike. */
export const pages = new Hono().get('*', async (context) => {
  const name = context.req.path === '/' ? 'index.html' : context.req.path.slice(1);
  const content =
    /^(assets\/)?\w[\w.-]*$/.test(name) &&
    (await readFile(new URL(name, FOLDER)).catch(() => false as const));
  if (!content) return context.text('Not found', 404);
  return context.body(new Uint8Array(content), 200, {
    ...HEADERS,
    'Content-Type': getMimeType(name) ?? 'text/plain',
  });
});
