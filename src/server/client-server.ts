import { getConnInfo } from '@hono/node-server/conninfo';
import { Hono, type Context } from 'hono';
import { bodyLimit } from 'hono/body-limit';
import { createServer } from 'node:http';
import {
  commandSchema,
  type Command,
  type CommandOf,
  type ResultOf,
  type Snapshot,
} from '../api/contract';
import type { ServiceCommand, ServiceState } from '../api/service-contract';
import { Conflict, messageOf, Unavailable, UserError } from '../base/errors';
import { isRecord } from '../base/json';
import { validate } from '../base/validate';
import { MAX_TEXT_LENGTH } from '../protocol/limits';
import { OutcomeUnknown } from '../services/request-id';
import { answerWith, listen } from './listen';
import { pagesOf } from './pages';
import { RateLimit } from './rate-limit';

const MAX_BODY_BYTES = 16 * 1024;
const MAX_CONNECTIONS = 1000;
const REQUEST_MS = 10_000;

/** For each address. A whole class behind one router is still far below it. */
const REQUESTS_PER_SECOND = 200;
const BURST = 1000;

/** Reading the board costs one more request for each time that it has this many entries. */
const ENTRIES_PER_REQUEST = 500;

/** All that the client port can ask of its node. */
interface ServedNode {
  execute<C extends Command>(command: C & ServiceCommand): Promise<ResultOf<C>>;
  snapshot(): Snapshot;
}

class TooLarge extends UserError {}

async function bodyOf(context: Context): Promise<object> {
  const body: unknown = await context.req.json().catch(() => undefined);
  if (!isRecord(body)) throw new UserError('the body must be a JSON object');
  if (typeof body.text === 'string' && body.text.length > MAX_TEXT_LENGTH)
    throw new TooLarge(`text: must have at most ${MAX_TEXT_LENGTH} characters`);
  return body;
}

/** Reads a position in a list from the query of a GET request. */
function queryOf(context: Context, position: 'until' | 'last'): object {
  const text = context.req.query(position);
  return { [position]: text && Number(text) };
}

function statusOf(error: Error): 400 | 409 | 413 | 503 {
  if (error instanceof TooLarge) return 413;
  if (error instanceof Conflict) return 409;
  return error instanceof UserError && !(error instanceof Unavailable) ? 400 : 503;
}

/** Serves the board and the post office to the LAN, and nothing else of the node. */
export async function serveClients(node: ServedNode, wantedPort: number, host: string) {
  const run = <Type extends ServiceCommand['type']>(type: Type, fields: object) =>
    node.execute(validate(commandSchema, { ...fields, type }) as CommandOf<Type>);
  const limit = new RateLimit(REQUESTS_PER_SECOND, BURST);
  const clientOf = (context: Context) => getConnInfo(context).remote.address ?? '';
  const tooMany = (context: Context) =>
    context.json(
      { error: `too many requests; the limit is ${REQUESTS_PER_SECOND} a second` },
      429,
      { 'Retry-After': '1' },
    );

  const app = new Hono()
    .use(async (context, next) => (limit.allows(clientOf(context)) ? next() : tooMany(context)))
    .use(
      bodyLimit({
        maxSize: MAX_BODY_BYTES,
        onError: (context) =>
          context.json({ error: `the body is larger than ${MAX_BODY_BYTES} bytes` }, 413, {
            Connection: 'close',
          }),
      }),
    )
    .get('/state', (context) => {
      const { labKey, board, posts } = node.snapshot();
      return context.json({ labKey, board, posts } satisfies ServiceState);
    })
    .get('/board/page', async (context) =>
      context.json(await run('board-page', queryOf(context, 'until'))),
    )
    .get('/board', async (context) => {
      const entries = await run('board', queryOf(context, 'last'));
      return limit.allows(clientOf(context), Math.floor(entries.length / ENTRIES_PER_REQUEST))
        ? context.json({ entries })
        : tooMany(context);
    })
    .post('/board', async (context) =>
      context.json(await run('add-entry', await bodyOf(context)), 201),
    )
    .post('/posts', async (context) =>
      context.json(await run('send-post', await bodyOf(context)), 201),
    )
    .post('/posts/receive', async (context) => {
      const post = await run('receive-post', await bodyOf(context));
      return post ? context.json(post) : context.body(null, 204);
    })
    .get('/posts/received', async (context) => {
      const query = { to: context.req.query('to'), ...queryOf(context, 'until') };
      return context.json(await run('received-posts', query));
    })
    .post('/posts/clear', async (context) => {
      await run('clear-posts', await bodyOf(context));
      return context.body(null, 204);
    })
    .route('/', pagesOf('client'))
    .notFound((context) => context.json({ error: 'there is no such route' }, 404))
    .onError((error, context) => {
      const unknown = error instanceof OutcomeUnknown && {
        outcome: 'unknown',
        requestId: error.requestId,
      };
      return context.json({ error: messageOf(error), ...unknown }, statusOf(error));
    });

  const server = createServer({
    requestTimeout: REQUEST_MS,
    headersTimeout: REQUEST_MS,
    connectionsCheckingInterval: 1000,
  });
  server.maxConnections = MAX_CONNECTIONS;
  answerWith(server, app);
  return listen(server, '--client-port', wantedPort, host);
}
