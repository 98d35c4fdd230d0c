import type { ResultOf } from '../../src/api/contract';
import type { ServiceState } from '../../src/api/service-contract';
import { NO_ANSWER, type ClientCommand, type ServiceClient } from '../services/service-client';
import { get, HttpError, post } from './http';

const POLL_MS = 2000;

const ROUTES = {
  'board-page': [get, '/board/page'],
  'add-entry': [post, '/board'],
  'send-post': [post, '/posts'],
  'receive-post': [post, '/posts/receive'],
  'received-posts': [get, '/posts/received'],
  'clear-posts': [post, '/posts/clear'],
} as const satisfies Record<ClientCommand['type'], unknown>;

/** Reaches the board and the post office over HTTP, through the node's client port. */
export class HttpServiceClient implements ServiceClient {
  state = $state.raw<ServiceState | null>(null);
  offline = $state(false);

  /** Polls the node's state for as long as the page is open. */
  async follow(): Promise<void> {
    await this.#poll();
    setTimeout(() => void this.follow(), POLL_MS);
  }

  async labKey(): Promise<string> {
    if (this.state === null) await this.#poll();
    if (this.state === null) throw new Error(`${NO_ANSWER}, so nothing was done`);
    return this.state.labKey;
  }

  async request<C extends ClientCommand>({ type, ...fields }: C): Promise<ResultOf<C>> {
    const [method, path] = ROUTES[type];
    try {
      return (await method(path, fields)) as ResultOf<C>;
    } catch (error) {
      // The PC may have changed lab, and the caller has to know which one it is in now.
      if (error instanceof HttpError && error.status === 409) await this.#poll();
      throw error;
    }
  }

  async #poll(): Promise<void> {
    try {
      this.state = (await get('/state', {})) as ServiceState;
      this.offline = false;
    } catch {
      this.offline = true;
    }
  }
}
