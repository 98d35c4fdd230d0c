import type { BoardEntry } from '../../src/services/board';
import type { ShownPost } from '../../src/services/post-office';
import { ENTRIES_SHOWN, type Desk } from '../services/desk';

/** A node that has crashed gets about a quarter of a minute to come back. */
const RETRY_WAITS_MS = [500, 1000, 2000, 4000, 8000];
const ANSWER_MS = 30_000;

class Refused extends Error {}

async function call<T>(path: string, body?: object): Promise<T | null> {
  const post = body && {
    method: 'POST',
    headers: { 'Content-Type': 'application/json' },
    body: JSON.stringify(body),
  };
  const response = await fetch(path, { ...post, signal: AbortSignal.timeout(ANSWER_MS) });
  if (response.status === 204) return null;
  const json: unknown = await response.json();
  if (!response.ok) throw new Refused((json as { error: string }).error);
  return json as T;
}

/** Repeats a request that got no answer. Its `requestId` makes that safe. */
async function insist<T>(path: string, body: object): Promise<T | null> {
  for (const waitMs of RETRY_WAITS_MS) {
    try {
      return await call<T>(path, body);
    } catch (error) {
      if (error instanceof Refused) throw error;
      await new Promise((resolve) => setTimeout(resolve, waitMs));
    }
  }
  throw new Error('the PC does not answer. Try again later; nothing will be lost or doubled');
}

export const httpDesk: Desk = {
  entries: async () =>
    (await call<{ entries: BoardEntry[] }>(`/board?last=${ENTRIES_SHOWN}`))?.entries ?? [],
  add: (text, requestId) => insist('/board', { text, requestId }),
  send: (letter, requestId) => insist('/posts', { ...letter, requestId }),
  receive: (to, requestId) => insist<ShownPost>('/posts/receive', { to, requestId }),
};
