import { fileURLToPath } from 'node:url';

/** The absolute path of something in the checkout. */
export const inCheckout = (path) => fileURLToPath(new URL(`../${path}`, import.meta.url));

export const root = inCheckout('');

/** Built-in algorithms import the API by the same name as users' scripts do. */
export const alias = { ringleader: inCheckout('src/sdk/ringleader.ts') };
