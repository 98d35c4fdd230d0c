import { getRequestListener } from '@hono/node-server';
import type { Hono } from 'hono';
import { once } from 'node:events';
import type { Server } from 'node:http';
import type { AddressInfo } from 'node:net';
import { UserError } from '../base/errors';
import { portTrouble } from '../platform/net/sockets';

export type Listening = Awaited<ReturnType<typeof listen>>;

/** Starts a server. An error names `option`, the flag that asked for the port. */
export async function listen(server: Server, option: string, port: number, host: string) {
  try {
    await once(server.listen(port, host), 'listening');
  } catch (error) {
    const trouble = portTrouble(error);
    throw trouble ? new UserError(`${option}: port ${port} ${trouble}`) : error;
  }
  const close = () => server.close().closeAllConnections();
  return { port: (server.address() as AddressInfo).port, close };
}

export function answerWith(server: Server, app: Pick<Hono, 'fetch'>): void {
  const listener = getRequestListener(app.fetch);
  server.on('request', (request, response) => void listener(request, response));
}
