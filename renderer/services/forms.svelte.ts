import { PAGE_SIZE } from '../../src/protocol/limits';
import { readStored, writeStored } from '../components/browser-storage';
import { notice } from '../components/notice.svelte';
import { FormDraft, newRequestId } from './form-draft.svelte';
import { forgetOldPosts } from './old-inbox';
import type { ServiceClient } from './service-client';
import { timeOf } from './time';

/** The state of the board and post office forms. It survives a switch of tab or screen. */
export class ServiceForms {
  readonly entry: FormDraft;
  readonly post: FormDraft;
  waitingForToken = $state(false);
  /** Counts finished requests. The lists reload whenever it changes. */
  finishedRequests = $state(0);
  #statusText = $state.raw<{ text: string; labKey: string } | null>(null);
  #names = $state.raw(
    readStored('sessionStorage', 'names', { from: readStored('localStorage', 'name', ''), to: '' }),
  );

  constructor(readonly client: ServiceClient) {
    this.entry = new FormDraft('entry', client);
    this.post = new FormDraft('post', client);
  }

  /** The outcome of the latest Send or Receive in this lab. */
  get statusText(): string | null {
    const status = this.#statusText;
    return status && status.labKey === this.client.state?.labKey ? status.text : null;
  }

  get names(): { from: string; to: string } {
    return this.#names;
  }

  setName(field: 'from' | 'to', name: string): void {
    this.#names = { ...this.#names, [field]: name };
    writeStored('sessionStorage', 'names', this.#names);
    this.#statusText = null;
  }

  async add(): Promise<void> {
    if (this.entry.sending) return;
    await this.#attempt(() =>
      this.entry.send({}, (write) => this.client.request({ type: 'add-entry', ...write })),
    );
  }

  send(): Promise<void> {
    return this.#withToken(async () => {
      const { names } = this;
      if (names.to.trim() === '') throw new Error('type the recipient’s name first');
      const isRepeat = this.post.hasFailed(names);
      const { to, at } = await this.post.send(names, (write) =>
        this.client.request({ type: 'send-post', ...names, ...write }),
      );
      // An earlier attempt may have queued it, and it may have been received since.
      return `Your post to ${to} ${isRepeat ? `was queued once, on ${timeOf(at)}` : 'is queued'}.`;
    });
  }

  /** Each press is a new request. If its answer is lost, the node still lists the post as received. */
  receive(): Promise<void> {
    return this.#withToken(async () => {
      const to = this.names.from;
      const write = { requestId: newRequestId(), labKey: await this.client.labKey() };
      const post = await this.client.request({ type: 'receive-post', to, ...write });
      return post ? `A post from ${post.from} has arrived.` : `Nothing is waiting for ${to}.`;
    });
  }

  clear(to: string, posts: readonly { id: string }[]): Promise<void> {
    const ids = posts.map(({ id }) => id);
    return this.#attempt(async () => {
      const labKey = await this.client.labKey();
      // Posts stored only in this browser can make the list too long for one request.
      for (let at = 0; at < ids.length; at += PAGE_SIZE)
        await this.client.request({
          type: 'clear-posts',
          to,
          ids: ids.slice(at, at + PAGE_SIZE),
          labKey,
        });
      forgetOldPosts(ids);
      this.#statusText = null;
    });
  }

  async #withToken(action: () => Promise<string>): Promise<void> {
    if (this.waitingForToken) return;
    this.waitingForToken = true;
    this.#statusText = null;
    await this.#attempt(async () => {
      if (this.names.from.trim() === '') throw new Error('type your name first');
      writeStored('localStorage', 'name', this.names.from);
      const labKey = await this.client.labKey();
      this.#statusText = { text: await action(), labKey };
    });
    this.waitingForToken = false;
  }

  async #attempt(action: () => Promise<unknown>): Promise<void> {
    await notice.attempt(action);
    this.finishedRequests++;
  }
}
