import { getRequestListener } from '@hono/node-server';
import type { Hono } from 'hono';
import { once } from 'node:events';
import type { Server } from 'node:http';
import type { AddressInfo } from 'node:net';
import { UserError } from '../base/errors';
import { portTrouble } from '../platform/net/sockets';

/** Starts a server, and gives the port that it got. `option` is what asked for that port. */
export async function listen(
  server: Server,
  option: string,
  port: number,
  host: string,
): Promise<number> {
  try {
    await once(server.listen(port, host), 'listening');
  } catch (error) {
    const trouble = portTrouble(error);
    throw trouble ? new UserError(`${option}: port ${port} ${trouble}`) : error;
  }
  return (server.address() as AddressInfo).port;
}

export function answerWith(server: Server, app: Pick<Hono, 'fetch'>): void {
  const listener = getRequestListener(app.fetch);
  server.on('request', (request, response) => void listener(request, response));
}

export function shut(server: Server): void {
  server.close();
  server.closeAllConnections();
}
