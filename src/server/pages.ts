import { Hono } from 'hono';
import { getMimeType } from 'hono/utils/mime';
import { readFile } from 'node:fs/promises';
import { dirname, join } from 'node:path';
import { fileURLToPath } from 'node:url';

const HEADERS = {
  'Content-Security-Policy':
    "default-src 'self'; object-src 'none'; base-uri 'none'; form-action 'none'; frame-ancestors 'none'",
  'X-Content-Type-Options': 'nosniff',
  'Referrer-Policy': 'no-referrer',
  'Cache-Control': 'no-cache',
};

/** The files of the window, or of the client page. They are built beside the program. */
export function pagesOf(site: 'renderer' | 'client'): Hono {
  const folder = join(dirname(fileURLToPath(import.meta.url)), site);
  const app = new Hono();
  app.get('*', async (context, next) => {
    const name = context.req.path === '/' ? 'index.html' : context.req.path.slice(1);
    const content =
      /^(assets\/)?\w[\w.-]*$/.test(name) &&
      (await readFile(join(folder, name)).catch(() => false as const));
    if (!content) return next();
    return context.body(new Uint8Array(content), 200, {
      ...HEADERS,
      'Content-Type': getMimeType(name) ?? 'text/plain',
    });
  });
  return app;
}
