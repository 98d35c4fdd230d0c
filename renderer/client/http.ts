import { NO_ANSWER } from '../services/service-client';

/** These add up to about 15 seconds, so that a crashed node has time to restart. */
const RETRY_WAITS_MS = [500, 1000, 2000, 4000, 8000];

const READ_MS = 15_000;

/** Longer than the node lets a request wait for the post office's token. */
const WRITE_MS = 30_000;

/** The node has answered with an error. */
export class HttpError extends Error {
  constructor(
    message: string,
    readonly status: number,
  ) {
    super(message);
  }
}

async function call(path: string, request: RequestInit, limitMs: number): Promise<unknown> {
  let response: Response;
  let json: unknown;
  try {
    response = await fetch(path, { ...request, signal: AbortSignal.timeout(limitMs) });
    json = response.status === 204 ? null : await response.json();
  } catch (cause) {
    throw new Error(NO_ANSWER, { cause });
  }
  if (!response.ok) throw new HttpError((json as { error: string }).error, response.status);
  return json;
}

export function get(path: string, fields: object): Promise<unknown> {
  const given = Object.entries(fields).filter(([, value]) => value !== undefined);
  const query = new URLSearchParams(given.map(([name, value]) => [name, String(value)]));
  return call(given.length > 0 ? `${path}?${query.toString()}` : path, {}, READ_MS);
}

/** Retries only if there is no response. The `requestId` makes a retry safe. */
export async function post(path: string, fields: object): Promise<unknown> {
  const request = {
    method: 'POST',
    headers: { 'Content-Type': 'application/json' },
    body: JSON.stringify(fields),
  };
  for (let attempt = 0; ; attempt++) {
    try {
      return await call(path, request, WRITE_MS);
    } catch (error) {
      if (error instanceof HttpError) throw error;
      const waitMs = RETRY_WAITS_MS[attempt];
      if (waitMs === undefined)
        throw new Error(`${NO_ANSWER}, so the outcome is unknown`, { cause: error });
      await new Promise((resolve) => setTimeout(resolve, waitMs));
    }
  }
}
