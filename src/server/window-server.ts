import { Hono } from 'hono';
import { getCookie, setCookie } from 'hono/cookie';
import { randomBytes, timingSafeEqual } from 'node:crypto';
import { createServer, type IncomingMessage } from 'node:http';
import { WebSocketServer, type WebSocket } from 'ws';
import { MAX_REQUEST_BYTES } from '../api/window-contract';
import { LOOPBACK } from '../platform/net/adapters';
import { answerWith, listen } from './listen';
import { pagesOf } from './pages';

const MAX_WINDOWS = 16;
const MAX_CONNECTIONS = 128;

/** More than this unsent means that the browser has stopped reading. */
const MAX_UNSENT_BYTES = 256 * 1024 * 1024;

/** Begins to serve one window, whose updates go to `send`. Null if the node has not started yet. */
type OpenSession = (
  send: (json: string) => void,
) => { receive(json: string): Promise<void>; close(): void } | null;

/**
 * Serves the window to a browser on this PC. The access token keeps other users of the PC out. The
 * checks of Host and Origin keep other web pages out, since a browser lets them reach loopback.
 */
export async function serveWindow(openSession: OpenSession, wantedPort: number) {
  const server = createServer();
  server.maxConnections = MAX_CONNECTIONS;
  const { port, close } = await listen(server, '--ui-port', wantedPort, LOOPBACK);
  const token = randomBytes(24).toString('base64url');
  const hosts = [`${LOOPBACK}:${port}`, `localhost:${port}`];
  const isToken = (given: string | null | undefined) => {
    const bytes = Buffer.from(given ?? '');
    return bytes.length === token.length && timingSafeEqual(bytes, Buffer.from(token));
  };

  // The page's own files cannot carry the token in their addresses, so a cookie does.
  const cookie = `ringleader-${port}`;
  const app = new Hono()
    .use(async (context, next) => {
      const admitted = isToken(context.req.query('token')) || isToken(getCookie(context, cookie));
      if (!admitted || !hosts.includes(context.req.header('host') ?? '')) {
        return context.text('Open the whole address that Ringleader printed, with its token.', 403);
      }
      setCookie(context, cookie, token, { httpOnly: true, sameSite: 'Strict' });
      return next();
    })
    .route('/', pagesOf('renderer'));
  answerWith(server, app);

  const sockets: WebSocketServer = new WebSocketServer({
    server,
    path: '/node',
    maxPayload: MAX_REQUEST_BYTES,
    verifyClient: ({ req: { headers, url = '' } }: { req: IncomingMessage }) =>
      hosts.includes(headers.host ?? '') &&
      headers.origin === `http://${headers.host ?? ''}` &&
      isToken(new URLSearchParams(url.split('?')[1]).get('token')) &&
      sockets.clients.size < MAX_WINDOWS,
  });
  sockets.on('connection', (socket) => serveSocket(openSession, socket));

  return {
    /** It contains the token, so keep it as secret as a password. */
    url: `http://${LOOPBACK}:${port}/?token=${token}`,
    close() {
      for (const socket of sockets.clients) socket.terminate();
      close();
    },
  };
}

function serveSocket(openSession: OpenSession, socket: WebSocket): void {
  socket.on('error', () => socket.terminate());
  const session = openSession((json) => {
    if (socket.bufferedAmount > MAX_UNSENT_BYTES) socket.terminate();
    else socket.send(json);
  });
  // A window that comes before the node has started tries again.
  if (!session) return socket.close();
  socket.on('message', (data: Buffer) => void session.receive(data.toString()));
  socket.on('close', () => session.close());
}
